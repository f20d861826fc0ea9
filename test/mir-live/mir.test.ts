// Live input into Mir, on the guest's real kernel, udev and logind. The guest's own release has no
// suitable Mir, so it runs the one in the Debian 13 root that `npm run test:mir-live` prepares.
import { homedir } from "node:os";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { AS_TESTER, useGuest, VT_STATE } from "../system/support/guest.js";
import { key, KEY } from "../system/support/input.js";

const { TSINPUT_GUEST_CACHE, XDG_CACHE_HOME = path.join(homedir(), ".cache") } = process.env;
const cache = TSINPUT_GUEST_CACHE ?? path.join(XDG_CACHE_HOME, "tsinput");
// Starting Mir and its software renderer under emulation takes minutes on a busy host.
const guest = useGuest({
  realTime: true,
  timeoutMs: 400_000,
  share: path.join(cache, "root-trixie"),
});
const SERVICE = "$(pgrep -f 'mir --servic[e]')";
const [B, C, F8] = [48, 46, 66];

beforeAll(() =>
  guest.sh(`set -e; mkdir /trixie
    mount -t 9p -o ro,cache=loose,msize=512000 share /trixie
    for it in dev proc run sys tmp; do mount --rbind /$it /trixie/$it; done
    install -m 4755 /usr/sbin/chroot /usr/local/bin/chroot-as-user`),
);

const client = (...command) =>
  guest.start(
    ...[...AS_TESTER, "env", "XDG_RUNTIME_DIR=/run/user/1000", "WAYLAND_DISPLAY=wayland-0"],
    ...command,
  );

/** Starts Mir as a user who cannot open /dev/input. */
const startMir = (console) =>
  guest.startOnVt(
    7,
    ...["chroot-as-user", "--userspec=1000:1000", "/trixie", "env", "XDG_CACHE_HOME=/var/cache"],
    ...["HOME=/tmp", "/opt/node/bin/node", "/tsinput/dist/cli/main.cjs", "mir", "--"],
    ...["miral-shell", `--console-provider=${console}`, "--platform-display-libs=mir:virtual"],
    ...["--virtual-output=320x240", "--add-wayland-extensions=ext_session_lock_manager_v1"],
    "--mouse-handedness=left",
  );

/** Starts Mir in charge of its logind session, with wev in it and a keyboard plugged in. */
async function open() {
  const mir = startMir("logind");
  const count = (text) => mir.stdout.split(text).length - 1;
  const logged = (text, times = 1) => mir.until(() => count(text) >= times);
  await logged("Added AT Translated Set 2 keyboard");
  const keyboard = await guest.plug("keyboard", "Plugged Keyboard");
  await logged("Added Plugged Keyboard");
  const wev = client("stdbuf", "-oL", "wev");
  await wev.until(() => /wl_keyboard\] enter/.test(wev.stdout));
  const keys = () =>
    [...wev.stdout.matchAll(/key: (\d+); state: (\d)/g)]
      .map(([, code, state]) => `${state === "1" ? "+" : "-"}${Number(code) - 8}`)
      .join(" ");
  return {
    mir,
    logged,
    keyboard,
    wev,
    keys,
    hasKeys: (wanted) => wev.until(() => keys() === wanted),
    tap: (code) => keyboard.repeat([[key(code, 1)], [key(code, 0)]], 2, 10),
  };
}

test("devices come from Mir's logind session, with hotplug, settings and LEDs", async () => {
  const { logged, keyboard, wev, hasKeys, tap } = await open();
  await expect(guest.sh(`${AS_TESTER.join(" ")} cat ${keyboard.node}`)).rejects.toThrow(/denied/);
  await guest.chord("b");
  await hasKeys("+48 -48");
  await tap(58);
  await guest.until(
    `grep -q 1 /sys/class/input/${path.basename(keyboard.node)}/device/*::capslock/brightness`,
  );
  await keyboard.send(key(KEY.A, 1));
  await hasKeys("+48 -48 +58 -58 +30");
  await keyboard.unplug();
  await hasKeys("+48 -48 +58 -58 +30 -30");

  // It gets the node that has just been freed, which Mir lends only once it has been given back.
  const mouse = await guest.plug("mouse", "Plugged Mouse");
  await logged("Added Plugged Mouse");
  for (let step = 0; step < 20 && !/wl_pointer\] enter/.test(wev.stdout); step++)
    await guest.sh("sleep 0.2").then(() => mouse.send([2, 0, 20], [2, 1, 15]));
  await mouse.repeat([[key(272, 1)], [key(272, 0)]], 2, 50);
  await wev.until(() => /button: 273 \(right\), state: 0/.test(wev.stdout));
});

test("a killed service and a VT switch release the keys, and input comes back", async () => {
  const { mir, logged, keyboard, keys, wev, hasKeys, tap } = await open();
  await keyboard.send(key(KEY.A, 1));
  await hasKeys("+30");
  await guest.sh(`kill -KILL ${SERVICE}`);
  await hasKeys("+30 -30");
  await logged("Added Plugged Keyboard", 2);
  await keyboard.send(key(KEY.A, 0));
  await keyboard.send(key(KEY.CTRL, 1), key(KEY.ALT, 1));
  await hasKeys("+30 -30 +29 +56");

  await keyboard.send(key(F8, 1));
  await logged("Removed Plugged Keyboard", 2);
  await guest.until(`[ -z "${SERVICE}" ]`);
  await keyboard.send(key(KEY.CTRL, 0), key(KEY.ALT, 0), key(F8, 0));
  await tap(C);
  await guest.sh("chvt 7");
  await logged("Added Plugged Keyboard", 3);
  await tap(B);
  await wev.until(() => keys().endsWith("-48"));
  // Mir consumes the press of F8, but not its release.
  expect(keys().replace(" -66", "")).toMatch(/^\+30 -30 \+29 \+56 (-29 -56|-56 -29) \+48 -48$/);
  expect(wev.stdout, "Ctrl is up again").toContain("utf8: 'b'");

  await guest.sh("kill $(pgrep -x miral-shell)");
  expect(await mir.ended()).toMatchObject({ status: 0 });
  expect(await guest.vtState(7)).toBe(VT_STATE.normal);
});

test("Mir's lock screen gets its keys while logind says locked, and the service is private", async () => {
  const { hasKeys, tap } = await open();
  const locker = client("node", "test/system/guest/lock-client.mjs");
  await locker.next({ focused: true });
  // A shell may set this hint, on which `tsinput serve` would stop its input.
  await guest.setLockedHint(true);
  await tap(C);
  await locker.next({ code: C, pressed: false });
  const fds = `ls -l /proc/${SERVICE}/fd/`;
  expect(await guest.sh(fds)).toContain("/dev/input/event");
  await expect(guest.sh(`${AS_TESTER.join(" ")} ${fds}`)).rejects.toThrow(/Permission denied/);

  await locker.type("\n");
  await locker.ended();
  await tap(B);
  await hasKeys("+48 -48");
});

test("if Mir's console can open no device, Mir ends with the reason", async () => {
  const { status, stderr } = await startMir("none").ended();
  expect(status).toBe(1);
  expect(stderr).toMatch(/Mir refuses it: .*Permission denied/);
  expect(stderr).toContain("tsinput's service does not start.");
});
