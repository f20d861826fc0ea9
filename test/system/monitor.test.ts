import { describe, expect, test } from "vitest";
import { AS_TESTER, useGuest, VT_STATE } from "./support/guest.js";

const guest = useGuest();
const MONITOR = ["tsinput", "monitor", "--format", "json"];
const isQemuKeyboard = (it) =>
  it.type === "device-added" && it.info.name.startsWith("AT Translated");

describe("as a user who cannot open /dev/input", () => {
  test("the nodes really are closed to that user", async () => {
    const run = await guest.startOnVt(7, "head", "-c1", "/dev/input/event0").ended();
    expect(run.stderr).toContain("Permission denied");
  });

  test("monitor prints the kernel's events through logind, with ordinary keys masked", async () => {
    const monitor = guest.startOnVt(7, ...MONITOR, "--verbose");
    const { device } = await monitor.next(isQemuKeyboard);
    expect(monitor.stderr).toContain("Using the logind console on seat0");

    await guest.chord("p");
    await guest.chord("up");
    await monitor.next({ name: "KEY_UP", pressed: false });
    expect(monitor.events.filter((it) => it.type === "key")).toMatchObject([
      { v: 1, device, code: -1, name: "***", pressed: true },
      { code: -1, name: "***", pressed: false },
      { code: 103, pressed: true },
      { code: 103, pressed: false },
    ]);
    expect(monitor.stdout + monitor.stderr).not.toContain("KEY_P");
  });

  test("monitor keeps the text visible, provides Ctrl+Alt+Fn and Ctrl+C, and restores the VT", async () => {
    const monitor = guest.startOnVt(7, ...MONITOR);
    await monitor.next(isQemuKeyboard);
    await guest.chord("up");
    await monitor.next({ name: "KEY_UP", pressed: false });
    expect(await guest.vtState(7)).toBe(VT_STATE.keyboardOff);

    await guest.chord("ctrl", "alt", "f2");
    await guest.until("[ $(fgconsole) = 2 ]");
    await monitor.next({ type: "device-removed" });
    await guest.sh("chvt 7");
    await monitor.next(isQemuKeyboard);

    await guest.chord("ctrl", "c");
    expect((await monitor.ended()).status).toBe("SIGINT");
    await guest.until("! loginctl list-sessions | grep -q tester");
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });

  test.each([
    ["--device leaves the keyboard out", (node) => ["--device", node]],
    ["--disable-sendevents matches the keyboard", () => ["--disable-sendevents", "AT Trans*"]],
  ])("Ctrl+C still works when %s", async (_, flags) => {
    const mouse = await guest.plug("mouse");
    const monitor = guest.startOnVt(7, ...MONITOR, "--show-keycodes", ...flags(mouse.node));
    await monitor.added(mouse.node);
    await guest.chord("a");
    await mouse.send([2, 0, 5]);
    await monitor.next({ type: "pointer-motion", dxUnaccelerated: 5 });
    await guest.chord("ctrl", "c");
    expect((await monitor.ended()).status).toBe("SIGINT");
    expect(monitor.events.filter((it) => it.type === "key")).toEqual([]);
  });

  test("monitor follows a USB keyboard that is plugged in and out", async () => {
    const monitor = guest.startOnVt(7, ...MONITOR, "--show-keycodes");
    await monitor.next(isQemuKeyboard);
    await guest.qmp("device_add", { driver: "usb-kbd", id: "extra" });
    const { device, info } = await monitor.next((it) => it.info?.name.includes("USB Keyboard"));
    expect(info).toMatchObject({
      bus: 3,
      vendor: 0x627,
      capabilities: ["keyboard", "alphanumeric"],
    });
    await guest.keys(true, "x");
    await monitor.next({ device, name: "KEY_X", pressed: true });
    await guest.qmp("device_del", { id: "extra" });
    await monitor.next({ device, name: "KEY_X", pressed: false });
    await monitor.next({ device, type: "device-removed" });
  });

  test("the five-line example reads keys, and Ctrl+C ends it", async () => {
    const example = guest.startOnVt(7, "TSINPUT_LOG=info", "node", "examples/print-keys.mjs");
    await example.until(() =>
      example.stderr.includes("AT Translated Set 2 keyboard: device is a keyboard"),
    );
    await guest.chord("q");
    await example.until(() => example.stdout === "KEY_Q\n");
    await guest.chord("ctrl", "c");
    expect((await example.ended()).status).toBe("SIGINT");
  });

  test("without a session, monitor says why each way failed and what to do", async () => {
    const run = await guest.start(...AS_TESTER, "tsinput", "monitor").ended();
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(/direct: no permission to open \/dev\/input\/event\d/);
    expect(run.stderr).toContain("logind: this process belongs to no login session");
    expect(run.stderr).toContain("usermod -aG input");
  });

  test("a closed pipe ends monitor quietly and restores the VT", async () => {
    const mouse = await guest.plug("mouse");
    const script = `set -o pipefail; tsinput monitor --format json | { grep -m1 ${mouse.node}; exec <&-; echo {}; }`;
    const run = guest.startOnVt(7, "bash", "-c", script);
    await run.until(() => run.stdout.includes("{}\n"));
    await mouse.send([2, 0, 5]);
    expect(await run.ended()).toMatchObject({ status: 0, stderr: "" });
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });
});

describe("with the right to open the nodes", () => {
  test("monitor opens them directly and leaves the VT alone", async () => {
    await guest.sh("usermod -aG input tester");
    try {
      const monitor = guest.startOnVt(7, ...MONITOR, "--verbose");
      await monitor.next(isQemuKeyboard);
      expect(monitor.stderr).toContain("Using the direct console");
      expect(await guest.vtState(7)).toBe(VT_STATE.normal);
    } finally {
      await guest.sh("gpasswd -d tester input");
    }
  });

  test("a device's name cannot send escapes to the terminal", async () => {
    const mouse = await guest.plug("mouse", "Evil\x1b]0;x\x07\u009b2J\nmouse");
    const monitor = guest.start("tsinput", "monitor", "--verbose", mouse.node);
    await monitor.until(() => monitor.stdout.includes("device-added"));
    expect(monitor.stdout).toContain(String.raw`Evil\u001b]0;x\u0007\u009b2J\u000amouse`);
    expect(monitor.stdout + monitor.stderr).not.toMatch(/(?!\n)\p{Cc}/u);
  });

  test("--grab keeps events from other readers, but only once held keys are up", async () => {
    const keyboard = await guest.plug("keyboard");
    const other = guest.start(...MONITOR, "--show-keycodes", keyboard.node);
    await other.added(keyboard.node);
    await keyboard.send([1, 28, 1]);
    const grabber = guest.start(...MONITOR, "--show-keycodes", "--grab", keyboard.node);
    await grabber.added(keyboard.node);
    await keyboard.send([1, 28, 0]);
    await other.next({ name: "KEY_ENTER", pressed: false });
    await guest.until(`! perl -e 'open D, "${keyboard.node}"; exit !ioctl(D, 0x40044590, 1)'`);

    await keyboard.send([1, 29, 1], [1, 46, 1]);
    expect((await grabber.ended()).status).toBe("SIGINT");
    await keyboard.send([1, 30, 1]);
    await other.next({ name: "KEY_A" });
    expect(other.stdout).not.toContain("KEY_C");
  });

  test("--device follows its device through a replug, and names a refusal", async () => {
    const first = await guest.plug("mouse");
    const monitor = guest.start(...MONITOR, first.node);
    await monitor.added(first.node);
    await first.unplug();
    await monitor.next({ type: "device-removed" });
    await guest.sh("udevadm settle");
    const second = await guest.plug("mouse");
    await monitor.added(second.node);

    const speaker = await guest.sh(
      "basename $(dirname $(dirname $(grep -l 'PC Speaker' /sys/class/input/event*/device/name)))",
    );
    const refused = await guest.start("tsinput", "monitor", `/dev/input/${speaker}`).ended();
    expect(refused.status).toBe(1);
    expect(refused.stderr).toContain("is refused: not tagged as supported input device");
  });
});
