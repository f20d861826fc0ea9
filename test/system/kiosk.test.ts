// The shipped unit, installed as docs/how-to/set-up-a-kiosk.md says, in a guest that then boots with it.
import { expect, test, vi } from "vitest";
import { useGuest, VT_STATE } from "./support/guest.js";

const guest = useGuest({ realTime: true });
const TERMINAL = 0x102030;
const compositor = () => guest.sh("systemctl show -P MainPID tsinput-kiosk");
const read = (name) => guest.call("read", `/home/kiosk/${name}`);

/** Retries `check`, and adds the guest's journal to its last failure. */
const eventually = (check) =>
  vi.waitFor(check, { timeout: 300_000, interval: 1000 }).catch(async (cause) => {
    throw new Error(await guest.sh("journalctl -b -n 50"), { cause });
  });

/** Waits for a terminal that is not `earlier` to fill the screen, and returns its pid. */
const terminal = (earlier?) =>
  eventually(async () => {
    const pid = Number(await read("pid"));
    expect([0, earlier]).not.toContain(pid);
    expect((await guest.screen()).pixels.at(-1)).toBe(TERMINAL);
    return pid;
  });

async function type(line) {
  await guest.type(`${line}\n`);
  await eventually(async () => expect(await read("typed")).toContain(`${line}\n`));
}

test("the guest boots into a kiosk that keeps its application running and its VT in front", async () => {
  // This guest runs in real time, where a busy host can turn a tap into a hold, so repeat is off.
  await guest.sh(`useradd --create-home kiosk; mkdir /etc/tsinput; ln -s /payload/bin/* /usr/local/bin/
    cp systemd/tsinput-kiosk.service /etc/systemd/system/; cp pam/tsinput-kiosk /etc/pam.d/
    printf '[keyboard]\\nrepeat-rate = 0\\n' >/etc/tsinput/kiosk.toml
    echo 'echo $PPID >pid; exec cat >typed' >/etc/tsinput/application.sh
    echo 'KIOSK_FLAGS=--config /etc/tsinput/kiosk.toml' >/etc/tsinput/kiosk.env
    echo 'KIOSK_COMMAND=foot -o colors.background=102030 sh /etc/tsinput/application.sh' >>/etc/tsinput/kiosk.env
    systemctl enable tsinput-kiosk`);
  await guest.reboot();

  const first = await terminal();
  const main = await compositor();
  for (const pid of [main, first]) {
    expect(await guest.sh(`ps -o user=,supgrp= ${pid} | xargs`)).toBe("kiosk kiosk");
    expect(await guest.sh(`grep CapEff /proc/${pid}/status`)).toMatch(/\s0+$/);
  }
  expect(await guest.sh("fgconsole")).toBe("7");
  expect(await guest.vtState(7)).toBe(VT_STATE.taken);
  await type("first");

  await guest.sh(`kill -KILL ${first}`);
  const second = await terminal(first);
  await guest.chord("ctrl", "alt", "f2");
  await guest.chord("ctrl", "alt", "backspace");
  // Keys arrive in order, so the chords have been handled once this line has arrived.
  await type("second");
  expect(await guest.sh("fgconsole")).toBe("7");
  expect(await compositor(), "the compositor is still the first").toBe(main);

  await guest.sh(`kill -KILL ${main}`);
  const third = await terminal(second);
  await type("third");

  await guest.sh("systemctl stop tsinput-kiosk");
  await guest.until(`! test -e /proc/${third}`);
  expect(await guest.sh("systemctl show -P Result tsinput-kiosk")).toBe("success");
}, 1_500_000);
