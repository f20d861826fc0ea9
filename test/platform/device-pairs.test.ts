// Small cases in which libinput by itself aborts, or leaves a device blocked or deaf.
import { describe, expect, onTestFinished, test } from "vitest";
import { presses } from "../seat/support.js";
import { imbalances } from "../support/balance.js";
import { openBench } from "./device-kinds.js";

const DISABLED = { sendEvents: "disabled" };
const ENABLED = { sendEvents: "enabled" };
const UNLESS_MOUSE = { sendEvents: "disabled-on-external-mouse" };

async function open(options?) {
  const bench = await openBench(options);
  onTestFinished(async () => {
    await bench.input.close();
    expect(imbalances(bench.events)).toEqual([]);
  });
  return bench;
}

describe.each([
  ["disabled", (bench, device) => bench.configure(device, DISABLED)],
  ["unplugged", (bench, device) => bench.unplug(device)],
])("a device that is %s no longer suppresses another", (_, end) => {
  const hold = (name) => (device) => device.set(name);
  test.each([
    ["keyboard", "touchpad", hold("KEY_A")],
    ["keyboardWithMouse", "touchpad", hold("KEY_A")],
    ["trackpoint", "touchpad", (device) => device.move()],
    ["switches", "touchpad", hold("SW_LID")],
    ["switches", "touchpad", hold("SW_TABLET_MODE")],
    ["switches", "keyboard", hold("SW_TABLET_MODE")],
    ["switches", "trackpoint", hold("SW_TABLET_MODE")],
    ["screenPen", "touchscreen", (device) => device.touch(2)],
    ["tabletPen", "tabletTouchpad", (device) => device.touch(2)],
  ])("%s and %s (%#)", async (first, second, use) => {
    const bench = await open({ settings: { tap: true } });
    const [suppressor, other] = [bench.plug(first), bench.plug(second)];
    use(suppressor);
    end(bench, suppressor);
    expect(bench.deadParts(other)).toEqual([]);
  });
});

test("a disabled TrackPoint that goes on moving does not block the touchpad", async () => {
  const { plug, configure, wait, events } = await open();
  const [trackpoint, touchpad] = [plug("trackpoint"), plug("touchpad")];
  trackpoint.move();
  configure(trackpoint, DISABLED);
  for (let turn = 0; turn < 10; turn++) trackpoint.move();
  const before = events.length;
  touchpad.touch(1);
  for (let turn = 0; turn < 4; turn++) [trackpoint, touchpad].forEach((it) => it.move());
  wait(0);
  expect(events.slice(before).map((it) => it.type)).toContain("pointer-motion");
});

test("only a mouse that is enabled counts as an external mouse", async () => {
  const { plug, unplug, configure, deadParts, setPaused } = await open();
  const [first, second, touchpad] = [plug("mouse"), plug("twoButtonMouse"), plug("touchpad")];
  configure(first, DISABLED);
  configure(touchpad, UNLESS_MOUSE);
  expect(deadParts(touchpad), "one is enabled").toEqual(["motion", "taps"]);
  configure(second, DISABLED);
  expect(deadParts(touchpad), "both are disabled").toEqual([]);
  for (const paused of [true, false]) setPaused(paused);
  expect(deadParts(touchpad), "after a VT switch").toEqual([]);
  configure(first, ENABLED);
  expect(deadParts(touchpad), "one is enabled again").toEqual(["motion", "taps"]);
  unplug(first);
  expect(deadParts(touchpad), "that one is unplugged").toEqual([]);
});

test("a tablet-mode switch suspends the keyboard only while it is enabled", async () => {
  const { plug, configure, deadParts, wait, events } = await open();
  const switches = plug("switches");
  switches.set("SW_TABLET_MODE");
  configure(switches, DISABLED);
  const keyboard = plug("keyboard");
  expect(deadParts(keyboard), "plugged in meanwhile").toEqual([]);
  configure(switches, ENABLED);
  expect(deadParts(keyboard), "enabled again").toEqual(["keys"]);
  configure(switches, DISABLED);
  switches.set("SW_TABLET_MODE", false);
  configure(switches, ENABLED);
  wait(0);
  expect(events.filter((it) => it.type === "switch").map((it) => it.on)).toEqual([true, false]);
});

test("folding a laptop with a key and a button down leaves everything working", async () => {
  const { plug, deadParts, wait, events } = await open({ settings: { tap: true } });
  const [switches, ...others] = ["switches", "keyboard", "trackpoint", "touchpad"].map(plug);
  others[0].set("KEY_A");
  others[1].set("BTN_RIGHT");
  wait(100);
  switches.set("SW_TABLET_MODE");
  for (const it of others) it.rest();
  switches.set("SW_TABLET_MODE");
  expect(others.toReversed().flatMap(deadParts)).toEqual([]);
  expect(
    events.filter((it) => it.info),
    "no device comes or goes",
  ).toHaveLength(4);
});

test("docking while a touchpad changes hands with both buttons down", async () => {
  const { plug, unplug, configure, wait, events } = await open({ settings: UNLESS_MOUSE });
  const touchpad = plug("touchpadWithButtons");
  for (const name of ["BTN_LEFT", "BTN_RIGHT"]) touchpad.set(name);
  configure(touchpad, { leftHanded: true });
  const mouse = plug("mouse");
  touchpad.rest();
  unplug(mouse);
  touchpad.set("BTN_LEFT");
  wait(100);
  expect(presses(events)).toBe("+LEFT +RIGHT -LEFT -RIGHT +RIGHT");
});

test("a button setting waits for the end of a drag, and leaves the other settings", async () => {
  const { input, plug, configure, wait, events } = await open({ settings: { accelSpeed: 0.5 } });
  const mouse = plug("mouse");
  mouse.set("BTN_LEFT");
  expect(configure(mouse, { middleEmulation: true, scrollButton: 30 })).toMatchObject({
    applied: ["middleEmulation"],
    invalid: [{ name: "scrollButton" }],
  });
  wait(500);
  expect(presses(events)).toBe("+LEFT");
  mouse.set("BTN_LEFT");
  wait(500);
  for (const name of ["BTN_LEFT", "BTN_RIGHT"]) mouse.set(name);
  wait(500);
  expect(presses(events)).toBe("+LEFT -LEFT +MIDDLE");
  expect(input.devices[0].settings()).toMatchObject({ middleEmulation: true, accelSpeed: 0.5 });
});

test.each(["pad", "screenPen", "touchpadWithTopButtons", "mouseWithSwitch"])(
  "a %s that is disabled in use is silent, and works once enabled",
  async (kind) => {
    const { plug, configure, deadParts, wait, events } = await open();
    const device = plug(kind);
    const use = () => (device.touch(3), device.set("BTN_0"), device.set("BTN_LEFT"), wait(1));
    use();
    configure(device, DISABLED);
    device.rest();
    const before = events.length;
    use();
    device.rest();
    wait(500);
    expect(events.slice(before)).toEqual([]);
    configure(device, ENABLED);
    expect(deadParts(device)).toEqual([]);
  },
);

// libinput 1.29 and 1.30 follow a null pointer in these two.
describe("the eraser's settings", () => {
  const ERASER = { eraserButtonMode: "button", eraserButton: 332 };

  test("may be changed after the pen was last on a tablet that has gone", async () => {
    const { plug, unplug, configure, deadParts } = await open();
    const [first, second] = [plug("screenPen"), plug("tabletPen")];
    for (const it of [first, second]) expect(deadParts(it)).toEqual([]);
    unplug(second);
    expect(configure(first, ERASER).invalid).toEqual([]);
    expect(deadParts(first)).toEqual([]);
  });

  test("may be changed by the handler of a removed tablet's last event", async () => {
    const results = [];
    const { input, plug, unplug } = await open({
      onEvent(event) {
        if (event.inProximity === false) results.push(input.devices[0].applySettings(ERASER));
      },
    });
    const pen = plug("screenPen");
    pen.touch(1);
    unplug(pen);
    expect(results).toMatchObject([{ invalid: [] }]);
  });
});
