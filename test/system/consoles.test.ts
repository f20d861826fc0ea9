// Tests the consoles against the real logind and seatd.
import { describe, expect, test } from "vitest";
import { imbalances } from "../support/balance.js";
import { DRIVER } from "./support/guest-process.js";
import { AS_TESTER, useGuest, VT_STATE } from "./support/guest.js";
import { beginSwipe, fingerDown, key, KEY } from "./support/input.js";

const guest = useGuest();
const RULES = "/etc/udev/rules.d/72-seat-test.rules";
const COMPOSITOR = "{ keepTerminal: false }";
const session = () => guest.sh("loginctl show-seat seat0 --property=ActiveSession --value");

async function driverOn(vt: number, options = COMPOSITOR) {
  const driver = guest.startOnVt(vt, ...DRIVER, options);
  await driver.ready();
  return driver;
}

async function expectWorks(keyboard, driver) {
  await keyboard.send(key(KEY.A, 1));
  await keyboard.send(key(KEY.A, 0));
  await driver.next({ code: KEY.A, pressed: false });
}

describe.each([
  ["logind", (run) => run(), 7],
  // seatd leaves a VT that it has used unfit for a later test.
  ["seatd", (run) => guest.withSeatd(run), 8],
])("a VT switch under %s", (kind, around, vt) => {
  test("ends what is held, hides what is typed elsewhere, and brings settings, lights and modifiers back", () =>
    around(async () => {
      await guest.sh(`chvt ${vt}`);
      const [keyboard, screen, touchpad] = [
        await guest.plug("keyboard"),
        await guest.plug("touchscreen"),
        await guest.plug("touchpad"),
      ];
      const driver = await driverOn(vt, `{ console: "${kind}", keepTerminal: false }`);
      await driver.added(touchpad.node);
      expect(await guest.vtState(vt)).toBe(VT_STATE.taken);
      const TOUCHPAD = `input.devices.find((it) => it.info.node === "${touchpad.node}")`;
      await driver.evaluate(
        `(${TOUCHPAD}.applySettings({ accelSpeed: 0.5 }), input.setLeds({ capsLock: true }))`,
      );
      await keyboard.send(key(KEY.SHIFT, 1));
      await screen.send(...fingerDown(0, 500));
      await beginSwipe(touchpad);
      await driver.next({ type: "swipe-begin" });

      await driver.evaluate("input.console.switchTo(2)");
      await driver.next({ notice: "switchedAway" });
      expect(await driver.evaluate("input.devices")).toEqual([]);
      expect(imbalances(driver.events)).toEqual([]);
      expect(driver.events).toContainEqual(expect.objectContaining({ type: "touch-cancel" }));
      expect(driver.events).toContainEqual(
        expect.objectContaining({ type: "swipe-end", cancelled: true }),
      );
      expect(await keyboard.lit("capslock")).toBe(false);

      const KEY_P = 25;
      await keyboard.send(key(KEY.SHIFT, 0), key(KEY.CTRL, 1), key(KEY_P, 1));
      await guest.sh(`chvt ${vt}`);
      await driver.next({ notice: "switchedBack" });
      await driver.until(
        () =>
          driver.events.filter((it) => it.type === "device-added" && it.info.node === touchpad.node)
            .length === 2,
      );
      await driver.until(() => driver.events.some((it) => it.code === KEY.CTRL && it.pressed));
      expect(await driver.evaluate(`${TOUCHPAD}.settings().accelSpeed`)).toBe(0.5);
      expect(await keyboard.lit("capslock")).toBe(true);
      await keyboard.send(key(KEY_P, 0), key(KEY.CTRL, 0));
      await expectWorks(keyboard, driver);
      expect(imbalances(driver.events)).toEqual([]);
      expect(driver.events.filter((it) => it.code === KEY_P)).toEqual([]);

      await driver.evaluate("input.close()");
      expect(await driver.ended()).toMatchObject({ status: 0, stderr: "" });
      expect(await guest.vtState(vt)).toBe(VT_STATE.normal);
    }));
});

describe("logind", () => {
  test("on an inactive VT the input starts empty, and devices come with the switch", async () => {
    const keyboard = await guest.plug("keyboard");
    await guest.sh("chvt 2");
    const driver = await driverOn(7);
    expect(driver.events).toEqual([]);
    await guest.sh("chvt 7");
    await driver.added(keyboard.node);
    await expectWorks(keyboard, driver);
  });

  test("a device plugged in or out while away is right on return", async () => {
    const mouse = await guest.plug("mouse");
    const driver = await driverOn(7);
    await guest.sh("chvt 2");
    await driver.next({ notice: "switchedAway" });
    await mouse.unplug();
    const keyboard = await guest.plug("keyboard");
    await guest.sh("chvt 7");
    await driver.next((it) => it.type === "device-added" && it.info.name === "Scripted Keyboard");
    await expectWorks(keyboard, driver);
    expect(await driver.evaluate("input.devices.map((it) => it.info.name)")).not.toContain(
      "Scripted Mouse",
    );
  });

  test("switches too fast to follow leave input working", async () => {
    const keyboard = await guest.plug("keyboard");
    const driver = await driverOn(7);
    await guest.sh("for round in $(seq 15); do chvt 2; chvt 7; done");
    await guest.until(`loginctl show-session ${await session()} | grep -q Active=yes`);
    await driver.evaluate("input.console.setLockedHint(false)");
    await expectWorks(keyboard, driver);
    expect(driver.stderr).toBe("");
  });

  test("a device that is released and taken again at once works", async () => {
    const keyboard = await guest.plug("keyboard");
    const driver = await driverOn(
      7,
      `{ keepTerminal: false, options: { device: ["/dev/input/event0"] } }`,
    );
    const notices = await driver.evaluate(`{
      const { rdev } = fs.statSync("${keyboard.node}");
      const notices = [];
      const observer = Object.fromEntries(["activated", "suspended", "removed"].map((it) => [it, () => notices.push(it)]));
      const acquire = () => input.console.acquireDevice(rdev >> 8, rdev & 255, observer);
      (await acquire()).release();
      await acquire();
      await input.console.setLockedHint(false);
      return notices;
    }`);
    expect(notices).toEqual(["activated", "activated"]);
  });

  test("a session that has a controller is left to it, and a user service finds the session", async () => {
    const keyboard = await guest.plug("keyboard");
    const first = await driverOn(7);
    const second = await guest.startUserService("tsinput", "monitor").ended();
    expect(second.status).toBe(1);
    expect(second.stderr).toContain(`logind: session ${await session()} already has a controller`);
    await expectWorks(keyboard, first);

    await first.evaluate("(setInterval(() => {}, 1e6), input.close())");
    const service = guest.startUserService(...DRIVER, COMPOSITOR);
    expect((await service.ready()).ready).toMatchObject({ kind: "logind", vt: 7 });
    await expectWorks(keyboard, service);
  });

  test("after a restart of logind, input, hotplug and pausing all still work", async () => {
    const keyboard = await guest.plug("keyboard");
    const driver = await driverOn(7);
    const awayAndBack = async () => {
      await guest.sh("chvt 2");
      await driver.next({ notice: "switchedAway" });
      expect(await driver.evaluate("input.devices")).toEqual([]);
      await guest.sh("chvt 7");
      await driver.added(keyboard.node);
    };
    // From the first switch on, logind no longer keeps the fds where its successor looks for them.
    await awayAndBack();
    await guest.sh("systemctl restart systemd-logind");
    await driver.added(keyboard.node);
    await expectWorks(keyboard, driver);
    await driver.added((await guest.plug("mouse")).node);
    await awayAndBack();
    await expectWorks(keyboard, driver);
  });

  test("after a crash of logind, the VT's keyboard stays off and is given back at the end", async () => {
    const keyboard = await guest.plug("keyboard");
    const driver = await driverOn(7);
    await driver.added(keyboard.node);
    await guest.restart("systemd-logind", { crash: true });
    await driver.added(keyboard.node);
    // The kernel resets a VT on a switch if the process that manages its switches is gone.
    await guest.sh("chvt 2");
    await driver.next({ notice: "switchedAway" });
    await guest.sh("chvt 7");
    await driver.added(keyboard.node);
    expect(await guest.vtState(7), "after a switch").toBe(VT_STATE.taken);

    await guest.restart("systemd-logind", { crash: true });
    await driver.added(keyboard.node);
    await driver.evaluate("(setInterval(() => {}, 1e6), input.close())");
    expect(await guest.vtState(7), "after closing").toBe(VT_STATE.normal);
  });

  test("a device that is plugged in as logind dies works once logind is back", async () => {
    const driver = await driverOn(7);
    await guest.sh("systemctl reset-failed; systemctl kill -s STOP systemd-logind");
    // One script does all this, since the guest's clock would rush past the call's timeout.
    await guest.sh(`udevadm trigger -c remove /sys/class/input/event0; udevadm settle
      udevadm trigger -c add /sys/class/input/event0; udevadm settle
      sleep 1; systemctl kill -s KILL systemd-logind`);
    await driver.next((it) => it.type === "device-removed" && it.info.node === "/dev/input/event0");
    await driver.added("/dev/input/event0");
    await guest.chord("up");
    await driver.next({ code: 103, pressed: false });
    expect(driver.stderr).toBe("");
  });

  test("being forced out of the session is a clear failure", async () => {
    const driver = await driverOn(7);
    const path = await guest.sh(
      `busctl --json=short call org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager GetSession s ${await session()}`,
    );
    await guest.sh(
      `busctl call org.freedesktop.login1 ${JSON.parse(path).data[0]} org.freedesktop.login1.Session TakeControl b true`,
    );
    expect((await driver.ended()).stderr).toContain("The logind session was lost");
  });

  test("naming devices without a keyboard is refused, since nothing could then end the program", async () => {
    const mouse = await guest.plug("mouse");
    const { stderr } = await guest
      .startOnVt(7, ...DRIVER, `{ options: { device: "${mouse.node}" } }`)
      .ended();
    expect(stderr).toContain("No keyboard is among the devices");
  });

  test("a worker that is terminated gives the VT back", async () => {
    const code = `import("tsinput").then((it) => it.openInput()).then(() => require("node:worker_threads").parentPort.postMessage(0))`;
    const program = `const worker = new (require("node:worker_threads").Worker)(process.argv[1], { eval: true });
      worker.on("message", () => worker.terminate()).on("exit", () => console.log("{}"));
      setInterval(() => {}, 1e6);`;
    await guest.startOnVt(7, "node", "-e", program, code).next({});
    await guest.sh("loginctl list-sessions");
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });

  test("Lock, Unlock and the locked hint", async () => {
    const driver = await driverOn(7);
    const id = await session();
    await guest.sh(`loginctl lock-session ${id}`);
    await driver.next({ notice: "lockRequested" });
    await driver.evaluate("input.console.setLockedHint(true)");
    expect(await guest.sh(`loginctl show-session ${id} -p LockedHint`)).toBe("LockedHint=yes");
    await guest.sh(`loginctl unlock-session ${id}`);
    await driver.next({ notice: "unlockRequested" });
  });

  test("sleep waits for an inhibitor, and every device works after waking", async () => {
    const keyboard = await guest.plug("keyboard");
    const driver = await driverOn(7);
    await driver.evaluate(`{
      const allow = await input.console.delaySleep("To lock first");
      input.console.observe({ sleeping: () => setTimeout(() => {
        print({ sleptEarly: fs.readFileSync("/sys/power/suspend_stats/success", "utf8") !== "0\\n" });
        allow();
      }, 1000) });
    }`);
    expect(await guest.sh("systemd-inhibit --list")).toMatch(
      /tsinput .* sleep +To lock first +delay/,
    );
    // The kernel then suspends and resumes every device, and wakes by itself.
    await guest.sh(
      "echo 0 >/sys/module/suspend/parameters/pm_test_delay; echo s2idle >/sys/power/mem_sleep; echo devices >/sys/power/pm_test; systemctl suspend",
    );
    expect(await driver.next((it) => "sleptEarly" in it)).toEqual({ sleptEarly: false });
    await driver.next({ notice: "woke" });
    expect(await guest.sh("cat /sys/power/suspend_stats/success")).toBe("1");
    expect(await guest.sh("systemd-inhibit --list")).not.toContain("tsinput");
    await expectWorks(keyboard, driver);
    await guest.chord("up");
    await driver.next({ code: 103, pressed: false });
  });

  test.each([
    ["SIGTERM", `process.kill(process.pid, "SIGTERM")`, "143"],
    ["an uncaught error", `setImmediate(() => { throw new Error("boom"); })`, "1"],
  ])("the VT is given back on %s, while the session goes on", async (_, code, status) => {
    const program = `import("tsinput").then(async (it) => { await it.openInput({ keepTerminal: false }); ${code} })`;
    const shell = guest.startOnVt(
      7,
      "bash",
      "-c",
      'node -e "$0"; echo $?; sleep infinity',
      program,
    );
    await shell.until(() => shell.stdout === `${status}\n`);
    await guest.sh("loginctl list-sessions");
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });
});

describe("choosing", () => {
  test("seatd is taken when logind has no session for us, and its end is a clear failure", () =>
    guest.withSeatd(async () => {
      await guest.sh("chvt 9");
      const keyboard = await guest.plug("keyboard");
      const driver = guest.start(...AS_TESTER, ...DRIVER, "{}");
      expect((await driver.ready()).ready).toEqual({
        kind: "seatd",
        seat: "seat0",
        vt: 9,
        keyboardOff: true,
      });
      expect(await driver.evaluate("input.console.passedOver")).toMatchObject([{ kind: "logind" }]);
      await expect(driver.evaluate("input.console.setLockedHint(true)")).rejects.toMatchObject({
        code: "UNSUPPORTED",
      });
      await driver.added((await guest.plug("mouse")).node);
      await keyboard.send(key(KEY.A, 1));
      await driver.next({ code: KEY.A, pressed: true });

      await guest.sh("systemctl stop seatd");
      expect((await driver.ended()).stderr).toContain("The connection to seatd was lost");
      expect(imbalances(driver.events)).toEqual([]);
    }));

  test("seats are kept apart, also when a device is moved", async () => {
    const keyboard = await guest.plug("keyboard");
    const [first, second] = [
      await driverOn(7),
      guest.start(...DRIVER, `{ options: { seat: "seat1" } }`),
    ];
    expect((await second.ready()).ready).toMatchObject({ kind: "direct", seat: "seat1" });
    expect(second.events).toEqual([]);
    const device = await first.added(keyboard.node);
    try {
      const rule = 'ATTRS{name}=="Scripted Keyboard", ENV{ID_SEAT}="seat1"';
      await guest.sh(
        `echo '${rule}' >${RULES}; udevadm control --reload; udevadm trigger -s input`,
      );
      await first.next({ type: "device-removed", device });
      await second.added(keyboard.node);
      await expectWorks(keyboard, second);
      await guest.chord("up");
      await first.next({ code: 103, pressed: false });
      expect(new Set(first.events.map((it) => it.code))).not.toContain(KEY.A);
      expect(new Set(second.events.map((it) => it.code))).not.toContain(103);
    } finally {
      await guest.sh(`rm ${RULES}; udevadm control --reload`);
    }
  });
});
