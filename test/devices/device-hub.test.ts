import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { openInput } from "../../src/index.js";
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
/** The builder's method and fields that begin or end each thing that can be held. */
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

test("keys told as state on attaching are released too", async () => {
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

test("the latest settings and lights come back with a device, and with no other", async () => {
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

test("a late observer is told of the devices present, until it withdraws", async () => {
  const { platform, input } = await open();
  const first = platform.plug();
  const told = [];
  const withdraw = input.observeDevices({
    deviceAdded: (it) => told.push(`+${it.info.id}`),
    deviceRemoved: (it) => told.push(`-${it.info.id}`),
  });
  first.unplug();
  withdraw();
  platform.plug();
  expect(told).toEqual(["+1", "-1"]);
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
    "touch-cancel",
    "touch-frame",
    "swipe-end",
    "touch-down",
    "touch-motion",
  ]);
  expect(events[2].cancelled).toBe(true);
  expect(eventsLost).toHaveBeenCalledOnce();
});

test("the seat's lights reach every keyboard: present, absent and new", async () => {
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
