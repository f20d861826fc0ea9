// The tools for debugging a device: record, list and doctor.
import { describe, expect, test } from "vitest";
import { replay, tempFile, tsinput } from "../support/helpers.js";
import { AS_TESTER, useGuest, VT_STATE } from "./support/guest.js";
import { fingerDown, fingerTo, fingerUp, key, KEY } from "./support/input.js";

const guest = useGuest();
const FLAGS = ["--format", "json", "--show-keycodes", "--enable-tap"];
let files = 0;

async function record(...args: string[]) {
  const file = `/tmp/recording-${++files}.yml`;
  const recorder = guest.start("tsinput", "record", "-o", file, ...args);
  await recorder.until(() => recorder.stderr.includes("Ctrl+C ends"));
  const stop = async (signal = "SIGINT") => {
    await recorder.kill(signal);
    await recorder.ended();
    return tempFile(await guest.call("read", file));
  };
  return { recorder, file, stop };
}

/** Makes times relative to the first event. A hold begins on a timer, which runs a little late live. */
function comparable(events) {
  const inputs = events.filter((it) => !it.info);
  return inputs.map((it) => ({
    ...it,
    time: it.type === "hold-begin" ? 0 : it.time - inputs[0].time,
  }));
}

async function monitorOf(devices) {
  const monitor = guest.start("tsinput", "monitor", ...FLAGS, ...devices.map(({ node }) => node));
  await monitor.added(devices.at(-1).node);
  return monitor;
}

describe("record", () => {
  test("a recording replayed outside the guest gives the events that monitor saw live", async () => {
    const devices = [];
    for (const name of [
      "keyboard",
      "mouse",
      "absolute-pointer",
      "touchpad",
      "touchscreen",
      "pen",
      "pad",
    ])
      devices.push(await guest.plug(name));
    const [, , absolute, , screen] = devices;
    // The kernel will not repeat these values, so the recording has to start from them.
    await absolute.send([3, 1, 500]);
    await screen.send(...fingerDown(0, 300, 500), ...fingerDown(1, 1500));
    await screen.send(...fingerUp(1), ...fingerUp(0));

    const monitor = await monitorOf(devices);
    const { stop, recorder } = await record("--show-keycodes", ...devices.map(({ node }) => node));
    for (const device of devices) await device.play();
    await monitor.next({ type: "pad-key", pressed: false });
    const replayed = await tsinput("replay", await stop(), ...FLAGS).ended();

    expect(recorder.status).toBe(0);
    expect(replayed.stderr).toBe("");
    expect(replayed.events.length).toBeGreaterThan(90);
    expect(comparable(replayed.events)).toEqual(comparable(monitor.events));
    const described = ({ events }) =>
      events.filter((it) => it.info).map((it) => ({ ...it.info, stableId: "" }));
    expect(described(replayed)).toEqual(described(monitor));
  });

  test("SIGKILL leaves every device's events, with keys masked, and `libinput replay` plays them", async () => {
    const [keyboard, mouse] = [
      await guest.plug("keyboard", 'A "quoted" one'),
      await guest.plug("mouse"),
    ];
    const { stop, file } = await record(keyboard.node, mouse.node);
    await keyboard.play();
    await mouse.play();
    await guest.until(`grep -q 'REL_HWHEEL_HI_RES' ${file}`);
    const { events, warnings } = await replay(await stop("SIGKILL"));
    expect(events).toHaveLength(15);
    expect(warnings).toEqual([]);
    expect(new Set(events.filter((it) => it.type === "key").map((it) => it.code))).toEqual(
      new Set([KEY.A, 115]),
    );
    expect(await guest.call("read", file)).not.toMatch(/KEY_(H|I|LEFTSHIFT)\b| 42\]/);

    await Promise.all([keyboard.unplug(), mouse.unplug()]);
    const monitor = guest.start("tsinput", "monitor", ...FLAGS);
    await monitor.next({ type: "device-added" });
    const player = guest.start("env", "PYTHONUNBUFFERED=1", "libinput", "replay", file);
    await monitor.next((it) => it.info?.name === "Scripted Mouse");
    await player.until(() => player.stdout.includes("Hit enter"));
    await player.type("\n");
    await monitor.next({ name: "KEY_VOLUMEUP", pressed: false });
    await monitor.next((it) => it.horizontal?.v120 === 120);
    expect(player.stderr).toBe("");
  });

  test("`libinput record`'s own files replay as monitor saw them", async () => {
    const devices = [await guest.plug("keyboard"), await guest.plug("touchpad")];
    const monitor = await monitorOf(devices);
    const theirs = guest.start(
      "libinput",
      "record",
      "--show-keycodes",
      "--with-libinput",
      "-o",
      "/tmp/theirs.yml",
      ...devices.map(({ node }) => node),
    );
    await guest.until("grep -qs events: /tmp/theirs.yml");
    for (const device of devices) await device.play();
    await monitor.next({ name: "BTN_LEFT", pressed: false });
    await theirs.kill("SIGINT");
    await theirs.ended();
    const replayed = await tsinput(
      "replay",
      tempFile(await guest.call("read", "/tmp/theirs.yml")),
      ...FLAGS,
    ).ended();
    expect(comparable(replayed.events)).toEqual(comparable(monitor.events));
  });

  test("--last keeps only the end, also through SIGKILL", async () => {
    const mouse = await guest.plug("mouse");
    const { stop, file } = await record("--last", "2", mouse.node);
    await mouse.repeat(
      Array.from({ length: 20 }, (_, index) => [[2, 0, index + 1]]),
      20,
      450,
    );
    await guest.until(`grep -q ' 20\\] # REL_X' ${file}`);
    expect((await replay(await stop("SIGKILL"))).events.map((it) => it.dxUnaccelerated)).toEqual([
      16, 17, 18, 19, 20,
    ]);
  });

  test("after the kernel drops events, the recording still ends what was held", async () => {
    const screen = await guest.plug("touchscreen");
    const { stop, recorder, file } = await record(screen.node);
    await screen.send(...fingerDown(0, 300));
    await guest.until(`grep -q ABS_MT_TRACKING_ID ${file}`);
    await recorder.kill("SIGSTOP");
    await screen.send(...fingerUp(0));
    await screen.repeat([fingerTo(1, 10), fingerTo(1, 20)], 5000, 0);
    await recorder.kill("SIGCONT");
    await recorder.until(() => recorder.stderr.includes("the kernel dropped events"));
    const { events } = await replay(await stop());
    expect(events.map((it) => it.type)).toEqual([
      "touch-down",
      "touch-frame",
      "touch-up",
      "touch-frame",
    ]);
  });

  test("with no privilege it records through logind, across a VT switch, until Ctrl+C", async () => {
    const mouse = await guest.plug("mouse");
    const recorder = guest.startOnVt(7, "tsinput", "record", mouse.node);
    await recorder.until(() => recorder.stderr.includes("Ctrl+C ends"));
    await mouse.send(key(272, 1));
    await recorder.until(() => recorder.stdout.includes("BTN_LEFT"));
    await guest.chord("ctrl", "alt", "f2");
    await recorder.until(() => /0\] # BTN_LEFT/.test(recorder.stdout));
    await mouse.send(key(272, 0), [2, 0, 9]);
    await mouse.send(key(273, 1));
    await guest.sh("chvt 7");
    await recorder.until(() => recorder.stdout.includes("BTN_RIGHT"));
    // Nothing shows when the keyboard is back, and what is typed before then is not read.
    await guest.sh("loginctl list-sessions");
    await guest.chord("ctrl", "c");
    expect((await recorder.ended()).status).toBe(0);
    expect(recorder.stdout).not.toMatch(/REL_X|KEY_/);
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });

  test("it ends when its last device is unplugged, and says if nothing came", async () => {
    const mouse = await guest.plug("mouse");
    const { recorder } = await record(mouse.node);
    await mouse.unplug();
    expect(await recorder.ended()).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("No events were recorded"),
    });
  });
});

test("list, through logind, says what `libinput list-devices` says", async () => {
  for (const name of ["touchpad", "touchscreen", "pen", "pad", "trackpoint"])
    await guest.plug(name);
  const [{ devices }] = (await guest.startOnVt(7, "tsinput", "list", "--format", "json").ended())
    .messages;
  const theirs = (await guest.sh("libinput list-devices"))
    .split("\n\n")
    .map((block) => Object.fromEntries(block.split("\n").map((line) => line.trim().split(/: */))));
  expect(devices.map((it) => it.node).sort()).toEqual(theirs.map((it) => it.Kernel).sort());

  const TOGGLES = {
    "Tap-to-click": "tap",
    "Tap-and-drag": "tapDrag",
    "Left-handed": "leftHanded",
    "Nat.scrolling": "naturalScroll",
    "Middle emulation": "middleEmulation",
    "Disable-w-typing": "disableWhileTyping",
    "Disable-w-trackpointing": "disableWhileTrackpointing",
  };
  for (const { node, name, seat, logicalSeat, sizeMm, defaults, choices, pad } of devices) {
    const methods = (setting) =>
      (choices[setting] ?? [])
        .filter((it) => it !== "none")
        .map((it) => (it === defaults[setting] ? `*${it}` : it))
        .join(" ") || "none";
    const state = (value) => (value === undefined ? "n/a" : value ? "enabled" : "disabled");
    expect(theirs.find((it) => it.Kernel === node)).toMatchObject({
      Device: name,
      Seat: `${seat}, ${logicalSeat}`,
      ...(sizeMm && { Size: `${Math.round(sizeMm.width)}x${Math.round(sizeMm.height)}mm` }),
      ...(pad && { Rings: `${pad.rings}`, Strips: `${pad.strips}`, Buttons: `${pad.buttons}` }),
      ...Object.fromEntries(
        Object.entries(TOGGLES).map(([label, setting]) => [label, state(defaults[setting])]),
      ),
      Calibration: defaults.calibration ? "identity matrix" : "n/a",
      "Scroll methods": methods("scrollMethod"),
      "Click methods": methods("clickMethod"),
    });
  }
});

describe("doctor", () => {
  test("on a text console it finds logind and each device, and leaves the VT as it was", async () => {
    const { status, stdout } = await guest.startOnVt(7, "tsinput", "doctor").ended();
    expect(stdout).toMatch(/ok +session +\d+ \(tty\), on seat0, VT 7, active/);
    expect(stdout).toMatch(/note +direct +no permission.*\n +ok +logind +would be used/);
    expect(stdout).toMatch(/ok +event0 +AT Translated Set 2 keyboard: readable through logind/);
    expect(stdout).toMatch(/PC Speaker: libinput does not use it: not tagged/);
    expect(status).toBe(0);
    expect(await guest.vtState(7)).toBe(VT_STATE.normal);
  });

  test("without access it gives a command that really mends that", async () => {
    const doctor = () => guest.start(...AS_TESTER, "tsinput", "doctor", "--format", "json").ended();
    const before = await doctor();
    expect(before.status).toBe(1);
    const fix = before.messages[0].console.at(-1).fixes.find((it) => it.includes("usermod"));
    await guest.sh(`USER=tester; ${fix.replace("sudo ", "")}`);
    try {
      expect((await doctor()).status).toBe(0);
    } finally {
      await guest.sh("gpasswd -d tester input");
    }
  });
});
