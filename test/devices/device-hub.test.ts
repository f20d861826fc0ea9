import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { defaultBuilder, openInput } from "../../src/index.js";
import { imbalances } from "../support/balance.js";
import { handPlatform } from "../support/helpers.js";

async function open(options = {}) {
  const events = [];
  const platform = handPlatform();
  const input = await openInput({ platform, onEvent: (it) => events.push(it), ...options });
  return { events, platform, input };
}

const PEN = { type: "pen" };
const axis = (on) => ({ value: Number(on), v120: 0, stop: !on });
/** Each returns the builder's method and fields that begin or end one thing that can be held. */
const HOLDABLE = [
  (on) => ["key", 30, on, 1],
  (on) => ["key", 42, on, 1],
  (on) => ["pointerButton", 272, on, 1],
  (on) => ["padKey", 579, on],
  (on) => ["padButton", 2, 0, 0, on, false],
  (on) => ["tabletButton", PEN, 331, on, 1],
  (on) => ["tabletProximity", PEN, {}, on],
  (on) => ["tabletTip", PEN, {}, on],
  (on) => (on ? ["touchDown", 0, 0, 0, 0, 0, 0] : ["touchUp", 0, 0]),
  (on) => (on ? ["touchDown", 1, 1, 0, 0, 0, 0] : ["touchCancel", 1, 1]),
  (on) => ["scroll", "finger", axis(on), null],
  (on) => ["scroll", "continuous", null, axis(on)],
  ...["swipe", "pinch", "hold"].map(
    (kind) => (on) => (on ? [`${kind}Begin`, 3] : [`${kind}End`, 3, false]),
  ),
];

test("whatever a platform leaves held or loses, each beginning gets exactly one end", async () => {
  const step = fc.tuple(
    fc.nat(2),
    fc.option(fc.integer({ min: -1, max: HOLDABLE.length - 1 }), { freq: 8 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 60, size: "max" }), async (steps) => {
      const { events, platform, input } = await open();
      const ports = [];
      for (const [port, action] of steps) {
        const { device, held } = (ports[port] ??= { device: platform.plug(), held: [] });
        if (action === null) {
          device.unplug();
          device.emit("key", 99, true, 1);
          ports[port] = undefined;
        } else if (action < 0) {
          platform.context.registry.interruptDevice(device, { eventsLost: true });
        } else {
          device.emit(...HOLDABLE[action]((held[action] = !held[action])));
        }
      }
      await input.close();
      expect(imbalances(events)).toEqual([]);
    }),
  );
});

test("a key that another keyboard holds keeps its seat count when one goes", async () => {
  const { events, platform } = await open();
  const [first, second] = [platform.plug(), platform.plug()];
  first.emit("key", 29, true, 1);
  second.emit("key", 29, true, 2);
  first.unplug();
  expect(events.at(-2)).toMatchObject({
    device: first.info.id,
    code: 29,
    pressed: false,
    seatCount: 1,
  });
});

test("keys reported through keyState are released too", async () => {
  const sink = { handleEvent: vi.fn(), keyState: vi.fn() };
  const { platform } = await open({ onEvent: undefined, sink });
  const device = platform.plug();
  device.sink.keyState(1, [56]);
  device.unplug();
  expect(sink.keyState).toHaveBeenCalledWith(1, [56]);
  expect(sink.handleEvent.mock.calls[1][0]).toMatchObject({
    type: "key",
    code: 56,
    pressed: false,
  });
});

test("the latest settings and LEDs come back with a device, and with no other", async () => {
  const { platform, input } = await open({ settings: { tap: true, accelSpeed: 0.1 } });
  const plug = (stableId) => {
    const state = { settings: {}, leds: undefined };
    const applySettings = (given) => {
      Object.assign(state.settings, given);
      return { applied: Object.keys(given), unsupported: [], invalid: [] };
    };
    return {
      state,
      device: platform.plug({ stableId }, { applySettings, setLeds: (it) => (state.leds = it) }),
    };
  };
  const first = plug("port 1");
  input.devices[0].applySettings({ accelSpeed: 0.9 });
  input.devices[0].setLeds({ capsLock: true });
  first.device.unplug();

  expect(plug("port 2").state).toEqual({
    settings: { tap: true, accelSpeed: 0.1 },
    leds: undefined,
  });
  expect(plug("port 1").state).toEqual({
    settings: { tap: true, accelSpeed: 0.9 },
    leds: { capsLock: true },
  });
});

test("a late observer is notified of the devices present, until it is removed", async () => {
  const { platform, input } = await open();
  const first = platform.plug();
  const notified = [];
  const removeObserver = input.observeDevices({
    deviceAdded: (it) => notified.push(`+${it.info.id}`),
    deviceRemoved: (it) => notified.push(`-${it.info.id}`),
  });
  first.unplug();
  removeObserver();
  platform.plug();
  expect(notified).toEqual(["+1", "-1"]);
  expect(input.device(2).applySettings({ tap: true }).unsupported).toHaveLength(1);
});

test("after a loss, touches and gestures are cancelled and stay silent until they begin again", async () => {
  const eventsLost = vi.fn();
  const { events, platform } = await open({ observer: { eventsLost } });
  const device = platform.plug();
  const emitAll = (...kinds) => kinds.forEach((kind) => device.emit(kind, 0, 0));
  emitAll("touchDown", "swipeBegin");
  events.length = 0;
  platform.context.registry.interruptDevice(device, { eventsLost: true });
  emitAll("touchMotion", "swipeUpdate", "touchUp", "swipeEnd", "touchDown", "touchMotion");
  expect(events.map((it) => it.type)).toEqual([
    "swipe-end",
    "touch-cancel",
    "touch-frame",
    "touch-down",
    "touch-motion",
  ]);
  expect(events[0].cancelled).toBe(true);
  expect(eventsLost).toHaveBeenCalledOnce();
});

test("the seat's LEDs reach every keyboard: present, absent and new", async () => {
  const { platform, input } = await open();
  const lit = {};
  const plug = (stableId, capability = "keyboard") =>
    platform.plug(
      { stableId, capabilities: [capability] },
      { setLeds: (it) => (lit[stableId] = it) },
    );
  plug("present");
  const absent = plug("absent");
  input.setLeds({ numLock: true });
  absent.unplug();
  const capsLock = { capsLock: true };
  input.setLeds(capsLock);
  plug("absent");
  plug("new");
  plug("mouse", "pointer");
  expect(lit).toEqual({ present: capsLock, absent: capsLock, new: capsLock });
});

test.each(HOLDABLE.slice(0, 6).map((hold) => [hold(true)[0], hold]))(
  "a %s is never released unless it is down, nor pressed while it is",
  async (_, hold) => {
    const { events, platform, input } = await open();
    const device = platform.plug();
    for (const pressed of [false, true, true, false, false]) device.emit(...hold(pressed));
    await input.close();
    expect(events.filter((it) => !it.info).map((it) => it.pressed)).toEqual([true, false]);
  },
);

describe("releases that are synthesized for a removed device", () => {
  const AXES = { x: 0.5, y: 0.5, pressure: 0.7, changed: ["pressure"] };
  const HELD = [
    ["touchDown", 0, 0, 0, 0, 0, 0],
    ["touchDown", 1, 1, 0, 0, 0, 0],
    ["touchFrame"],
    ["tabletProximity", PEN, AXES, true],
    ["tabletButton", PEN, 331, true, 1],
    ["tabletTip", PEN, AXES, true],
    ["pinchBegin", 2],
    ["scroll", "finger", axis(true), axis(true)],
    ["padButton", 2, 1, 3, true, true],
    ["padKey", 579, true],
    ["pointerButton", 272, true, 1],
    ["key", 30, true, 1],
  ];
  async function releases(options = {}) {
    const { events, platform } = await open(options);
    const device = platform.plug();
    for (const fields of HELD) device.emit(...fields);
    events.length = 0;
    platform.context.registry.removeDevice(device, 7);
    return events.slice(0, -1);
  }

  test("come in libinput's order, with one frame for all the touches", async () => {
    expect((await releases()).map((it) => it.type)).toEqual([
      ...["key", "pointer-button", "pad-key", "pad-button", "scroll", "pinch-end"],
      ...["tablet-button", "tablet-tip", "tablet-proximity"],
      ...["touch-cancel", "touch-cancel", "touch-frame"],
    ]);
  });

  test("are made by a custom builder, from the same fields", async () => {
    const calls = Object.keys(defaultBuilder).map((name) => [name, (...it) => [name, ...it]]);
    const resting = expect.objectContaining({ x: 0.5, pressure: 0, changed: [] });
    expect(await releases({ builder: Object.fromEntries(calls) })).toEqual([
      ["key", 1, 7, 30, false, 0],
      ["pointerButton", 1, 7, 272, false, 0],
      ["padKey", 1, 7, 579, false],
      ["padButton", 1, 7, 2, 1, 3, false, true],
      ["scroll", 1, 7, "finger", axis(false), axis(false)],
      ["pinchEnd", 1, 7, 2, true],
      ["tabletButton", 1, 7, PEN, 331, false, 0],
      ["tabletTip", 1, 7, PEN, resting, false],
      ["tabletProximity", 1, 7, PEN, resting, false],
      ["touchCancel", 1, 7, 1, 1],
      ["touchCancel", 1, 7, 0, 0],
      ["touchFrame", 1, 7],
    ]);
  });

  test("are not affected by a sink that changes its events", async () => {
    const codes = [];
    const { platform } = await open({ onEvent: (it) => it.code && codes.push(it.code++) });
    const device = platform.plug();
    device.emit("key", 30, true, 1);
    device.unplug();
    expect(codes).toEqual([30, 30]);
  });

  test("number one for each masked key that is down", async () => {
    const { events, platform } = await open();
    const device = platform.plug();
    for (const pressed of [false, true, true, true, false]) device.emit("key", -1, pressed, 1);
    device.unplug();
    const states = events.filter((it) => it.type === "key").map((it) => it.pressed);
    expect(states).toEqual([true, true, true, false, false, false]);
  });
});

test("until a device is interrupted, its touches, gestures and scrolls pass unchecked", async () => {
  const { events, platform } = await open();
  const device = platform.plug();
  for (const kind of ["touchFrame", "touchMotion", "touchUp", "swipeUpdate", "swipeEnd"])
    device.emit(kind, 0, 0);
  device.emit("scroll", "finger", axis(false), null);
  expect(events.slice(1).map((it) => it.type)).toEqual([
    ...["touch-frame", "touch-motion", "touch-up"],
    ...["swipe-update", "swipe-end", "scroll"],
  ]);
});
