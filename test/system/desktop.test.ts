// The whole stack as an unprivileged user: real logind, KMS and pam_unix, QEMU's own keyboard, pointer and screen.
import { expect, test, vi } from "vitest";
import { AS_TESTER, useGuest, VT_STATE } from "./support/guest.js";

const guest = useGuest({ realTime: true });
const COLOURS = {
  panel: 0xaa5500,
  terminal: 0x102030,
  desktop: 0x1c2430,
  lock: 0x151a23,
  wrong: 0xff6b6b,
  typed: 0x7ddba3,
  cleared: 0xe8c468,
};
const UNLOCKED = [COLOURS.panel, COLOURS.terminal, COLOURS.desktop];
const AS_USER = [...AS_TESTER, "env", "XDG_RUNTIME_DIR=/run/user/1000"];
const LOCKER = "pgrep -u tester -f '^node [^ ]+ lock'";

const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 200 });
const shows = (...colours) =>
  eventually(async () => {
    const { pixels } = await guest.screen();
    expect(colours.filter((it) => !pixels.includes(it))).toEqual([]);
  });
const lockedHint = () =>
  guest.sh(
    "loginctl show-session $(loginctl show-user tester -p Sessions --value) -p LockedHint --value",
  );
const session = (verb) =>
  guest.sh(`loginctl ${verb}-session $(loginctl show-user tester -p Sessions --value)`);
/** The card is drawn last, so by then the locker takes keys. */
const showsLocker = () => shows(COLOURS.lock, 0xeef1f6);

/** Captures the screen as often as it can while `work` runs, and counts the unlocked frames. */
async function watching(work) {
  let [over, frames, unlocked] = [false, 0, 0];
  const done = work().finally(() => (over = true));
  for (; !over; frames++) {
    const { pixels } = await guest.screen();
    if (UNLOCKED.some((it) => pixels.filter((pixel) => pixel === it).length > 5000)) unlocked++;
  }
  await done;
  return { sawMany: frames > 3, unlocked };
}

async function boot(...flags) {
  // This guest runs in real time, where a busy host can turn a tap into a hold, so repeat is off.
  await guest.sh(`echo tester:sesame | chpasswd; cp pam/tsinput /etc/pam.d/; cd /home/tester; rm -f typed
    echo '{ "layer": "top", "height": 30, "modules-left": ["wlr/taskbar"], "wlr/taskbar": { "format": "{title}" } }' >bar.json
    echo '* { background: #aa5500; color: white; }' >bar.css
    printf '[keyboard]\\nrepeat-rate = 0\\n' >config.toml`);
  const clients =
    "cd; waybar -c bar.json -s bar.css & exec foot -o colors.background=102030 script -qf -I typed -c sh";
  const compositor = guest.startOnVt(
    7,
    "LANG=C.UTF-8",
    "XCURSOR_THEME=DMZ-White",
    "tsinput",
    "compositor",
    "--config=/home/tester/config.toml",
    "--locker",
    "tsinput lock",
    ...flags,
    "--",
    "sh",
    "-c",
    clients,
  );
  await shows(COLOURS.panel, COLOURS.terminal);
  await guest.until("test -e /home/tester/typed");
  /** Waits until the terminal has been sent exactly this text. */
  const typed = (text) =>
    eventually(async () =>
      expect(await guest.sh("tail -n +2 /home/tester/typed | tr '\\r' '|'")).toBe(text),
    );
  return { compositor, typed };
}

test("a day at the desk", async () => {
  await guest.qmp("device_add", { driver: "usb-tablet", id: "tablet" });
  const { compositor, typed } = await boot("--allow", "keys");
  const monitor = guest.start(
    ...AS_USER,
    "tsinput",
    "monitor",
    "--format",
    "json",
    "--show-keycodes",
  );
  await monitor.next({ type: "device-added" });
  await guest.type("touch made\n");
  await typed("touch made|");
  await guest.until("test -e /home/tester/made");
  await guest.click(0.125, 0.5);
  await monitor.next({ type: "pointer-button", pressed: false });
  // The white arrow of the user's theme.
  await eventually(async () => {
    const { pixels, width, height } = await guest.screen();
    expect(pixels[(height / 2 + 8) * width + width / 8 + 3] & 0xe0e0e0).toBe(0xe0e0e0);
  });

  const beforeLock = await watching(() => shows(COLOURS.terminal));
  expect(beforeLock.unlocked, "the watch recognises an unlocked frame").toBeGreaterThan(0);

  await session("lock");
  await showsLocker();
  expect(await lockedHint()).toBe("yes");
  const received = monitor.events.length;
  const whileLocked = await watching(async () => {
    await guest.type("hidden");
    await shows(COLOURS.typed);
    await guest.type("⎋");
    await shows(COLOURS.cleared);
    await session("unlock");

    await guest.chord("ctrl", "alt", "f2");
    await guest.until("test $(fgconsole) = 2");
    await guest.sh("chvt 7");
    await showsLocker();

    await guest.qmp("device_add", { driver: "usb-kbd", id: "second" });
    await guest.until("grep -q 'USB Keyboard' /proc/bus/input/devices && udevadm settle");
    await guest.until(
      `ls -l /proc/$(pgrep -u tester -f '^node .*tsinput compositor')/fd | grep -q $(readlink -f /dev/input/by-id/*USB_Keyboard*-kbd)`,
    );

    const first = await guest.sh(LOCKER);
    await guest.sh(`kill -KILL ${first}`);
    await guest.until(`${LOCKER} | grep -qvx ${first}`);
    await showsLocker();
    await guest.type("wrong\n");
    await shows(COLOURS.wrong);
  });
  expect(whileLocked).toEqual({ sawMany: true, unlocked: 0 });
  expect(monitor.events.slice(received)).toEqual([]);

  await guest.type("sesame\n");
  await shows(COLOURS.panel, COLOURS.terminal);
  await guest.type("echo back\n");
  await typed("touch made|echo back|");
  const letters = () => monitor.events.filter((it) => it.type === "key");
  await monitor.until(() => letters().length >= 2 * 21);
  expect(letters()).toHaveLength(2 * 21);
  expect(await lockedHint()).toBe("no");

  await guest.type("exit\n");
  expect((await compositor.ended()).status).toBe(0);
  await eventually(async () => expect(await guest.vtState(7)).toBe(VT_STATE.normal));
  for (const id of ["tablet", "second"]) await guest.qmp("device_del", { id });
});

test("it locks on another VT and before sleep, with no unlocked frame on coming back, and logind may unlock if that is allowed", async () => {
  const { typed } = await boot("--obey-unlock");
  await guest.sh("chvt 2");
  await session("lock");
  await guest.until(LOCKER);
  const back = await watching(async () => {
    await guest.sh("chvt 7");
    await showsLocker();
  });
  expect(back.unlocked).toBe(0);
  await session("unlock");
  await shows(COLOURS.terminal);
  await guest.until(`! ${LOCKER}`);

  // The real logind runs the real unit, which first waits for the test to look. The kernel then wakes by itself.
  await guest.sh(`mkdir -p /etc/systemd/system/systemd-suspend.service.d; mkfifo /run/wake
    printf '[Service]\\nExecStart=\\nExecStart=/bin/sh -c "touch /run/asleep; cat /run/wake"\\nExecStart=/lib/systemd/systemd-sleep suspend\\n' >/etc/systemd/system/systemd-suspend.service.d/test.conf
    printf '[Login]\\nInhibitDelayMaxSec=600\\n' >/etc/systemd/logind.conf.d/slow.conf; systemctl daemon-reload; systemctl kill -s HUP systemd-logind`);
  await guest.sh(
    "echo 0 >/sys/module/suspend/parameters/pm_test_delay; echo s2idle >/sys/power/mem_sleep; echo devices >/sys/power/pm_test; systemctl suspend",
  );
  await guest.until("test -e /run/asleep");
  const asleep = new Set((await guest.screen()).pixels);
  expect(asleep.has(COLOURS.lock), "the lock is shown").toBe(true);
  expect(asleep.has(COLOURS.panel), "the panel is shown").toBe(false);
  expect(asleep.has(COLOURS.terminal), "the terminal is shown").toBe(false);
  await guest.sh("echo >/run/wake");
  await guest.until("systemd-inhibit --list | grep -q 'Locking the screen'");
  await showsLocker();
  await guest.type("sesame\n");
  await shows(COLOURS.terminal);
  await guest.type("awake");
  await typed("awake");
});

test("a monitor that is unplugged and comes back shows the lock, and a failed password is nowhere in memory", async () => {
  const { typed } = await boot();
  const setMonitor = (status) =>
    guest.sh(
      `echo ${status} >/sys/class/drm/card0-Virtual-1/status; udevadm trigger -w -c change /sys/class/drm/card0`,
    );
  await setMonitor("off");
  await eventually(async () =>
    expect(await guest.sh("cat /sys/class/drm/card0-Virtual-1/enabled")).toBe("disabled"),
  );
  await guest.chord("meta_l", "l");
  await guest.until(LOCKER);
  await guest.type("blind");
  await setMonitor("detect");
  await showsLocker();

  const scan = async (pid) =>
    JSON.parse(
      await guest.sh(
        `node test/system/guest/scan-memory.mjs ${pid} qzjxvkwy 16,44,36,45,47,37,17,21`,
      ),
    );
  const locker = await guest.sh(LOCKER);
  // The scan must first find a half-typed password. The locker is stopped, since it would wipe it.
  await guest.type("qzjxvkwy⇪");
  // The Caps Lock warning has this colour too.
  await shows(COLOURS.cleared);
  await guest.sh(`kill -STOP ${locker}`);
  const halfTyped = await scan(locker);
  expect(halfTyped.text).toBe(1);
  expect(halfTyped.keyCodes).toBeGreaterThan(0);
  await guest.sh(`kill -CONT ${locker}`);

  // pam_exec holds the attempt after it has the password, until the FIFO is written.
  await guest.sh(`mkfifo -m 666 /run/pam-gate
    sed -i '1i auth optional pam_exec.so expose_authtok /bin/cat /run/pam-gate' /etc/pam.d/tsinput`);
  await guest.type("⇪⎋qzjxvkwy\n");
  await guest.until("pgrep -f '^/bin/cat /run/pam-gate'");
  const helper = await guest.sh("ps -o ppid= $(pgrep -f '^/bin/cat /run/pam-gate')");
  expect((await scan(helper)).text, "copies in the helper that runs PAM").toBeGreaterThan(0);
  await guest.sh("cp pam/tsinput /etc/pam.d/; echo >/run/pam-gate");
  await shows(COLOURS.wrong);
  expect(await guest.sh(`ps -o comm= ${helper} || true`), "that helper has exited").toBe("");
  expect(await scan(locker)).toEqual({ text: 0, keyCodes: 0 });

  await guest.type("sesame\n");
  await shows(COLOURS.panel, COLOURS.terminal);
  await guest.type("seen");
  await typed("seen");
});
