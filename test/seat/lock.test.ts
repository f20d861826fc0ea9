import { expect, test } from "vitest";
import { InputStateTracker } from "../../src/devices/index.js";
import { imbalances } from "../support/balance.js";
import { lockWithHolder, ofType, openSeat, presses, textOf, typesOf } from "./support.js";

// The finger and the pen are tested separately, since newer libinput cancels a touch when a pen
// comes into proximity.
test.each([
  ["finger", ["touch-cancel", "touch-frame"]],
  ["pen", ["tablet-button", "tablet-tip", "tablet-proximity"]],
])(
  "locking ends all that is held, a %s too, and what remains of it reaches nobody",
  async (tool, endings) => {
    const { seat, rig, events } = await openSeat();
    const keyboard = rig.keyboard().press("leftshift", "a");
    const mouse = rig.mouse().press("left");
    const screen = tool === "finger" ? rig.touchscreen().touch([0.5, 0.5]) : undefined;
    const touchpad = rig.touchpad();
    const three = (y) => [0.3, 0.45, 0.6].map((x) => [x, y]);
    for (let step = 0; step < 10; step++) touchpad.touch(...three(0.2 + step / 30));
    const pen = tool === "pen" ? rig.pen() : undefined;
    pen?.moveTo(0.5, 0.5).moveTo(0.5, 0.51, { pressure: 0.5 }).frame({ BTN_STYLUS: 1 });
    const before = events.length;
    const { received } = lockWithHolder(seat);
    expect(typesOf(events.slice(before))).toEqual([
      ...["key", "key", "pointer-button", "swipe-end"],
      ...[...endings, "modifiers", "lock"],
    ]);
    expect(imbalances(events)).toEqual([]);

    received.length = events.length = 0;
    pen?.frame({ BTN_STYLUS: 0 }).leave();
    touchpad.touch(...three(0.8)).touch();
    screen?.touch([0.6, 0.6]).touch();
    mouse.release("left");
    keyboard.release("a").tap("b").release("leftshift");
    expect(events).toEqual([]);
    expect(received).toMatchObject([{ text: "b" }, { keysym: "b", pressed: false }]);
  },
);

test("with both down, the pen is ended before the finger", () => {
  const tracker = new InputStateTracker();
  const pen = { time: 0, device: 2, tool: { type: "pen" }, axes: {} };
  tracker.admit({ type: "touch-down", time: 0, device: 1, slot: 0, seatSlot: 0 });
  tracker.admit({ ...pen, type: "tablet-proximity", inProximity: true });
  tracker.admit({ ...pen, type: "tablet-tip", down: true });
  expect(typesOf(tracker.synthesizeReleases(1))).toEqual([
    "tablet-tip",
    "tablet-proximity",
    "touch-cancel",
    "touch-frame",
  ]);
});

test("the key that locks and the key that unlocks each stay on their own side", async () => {
  const { seat, rig, drain } = await openSeat();
  const [second, held] = [[], []];
  let lock;
  const onHeld = (event) => held.push(event) && event.keysym === "Return" && lock.unlock();
  seat.addConsumer((event) => event.keysym === "F1" && event.pressed && (lock = seat.lock(onHeld)));
  seat.addConsumer((event) => second.push(event));
  rig.keyboard().tap("f1").type("pw\nok");
  expect(presses(drain())).toBe("+F1 -F1 +O -O +K -K");
  expect(presses(second)).toBe("+O -O +K -K");
  expect(presses(held)).toBe("+P -P +W -W +ENTER -ENTER");
});

test("only the holder unlocks, abandoning leaves it locked, and another may take over", async () => {
  const { seat, rig, drain } = await openSeat();
  const keyboard = rig.keyboard();
  const first = lockWithHolder(seat);
  expect(() => seat.lock()).toThrow(expect.objectContaining({ code: "LOCKED" }));
  keyboard.press("a");
  expect(first.lock.abandon()).toBe(true);
  expect(first.lock.unlock()).toBe(false);
  expect(seat.locked).toBe(true);
  keyboard.type("bc");
  const second = lockWithHolder(seat);
  keyboard.release("a").type("d");
  expect(first.lock.unlock()).toBe(false);
  expect(second.lock.unlock()).toBe(true);
  expect(second.lock.unlock()).toBe(false);
  expect(presses(first.received)).toBe("+A -A");
  expect(presses(second.received)).toBe("+D -D");
  expect(drain()).toMatchObject([
    { type: "lock", locked: true },
    { type: "lock", locked: false },
  ]);
});

test("a seat that starts locked, with no outputs, sends nothing until it is unlocked", async () => {
  const { seat, rig, events } = await openSeat({}, { locked: true, outputs: [] });
  rig.keyboard().type("secret").tap("capslock");
  rig.mouse().move(5, 5).unplug();
  rig.switches().set("lid", true);
  expect(events).toEqual([]);
  seat.lock().unlock();
  expect(events).toMatchObject([
    { type: "lock", locked: false },
    { type: "device-added", info: { name: "Scripted Keyboard" } },
    { type: "device-added", info: { name: "Scripted Switches" } },
    { type: "switch", on: true },
    { type: "modifiers", active: ["CapsLock"] },
  ]);
});

test("keys that were still queued when the lock changed are dropped", async () => {
  const { seat, rig, drain } = await openSeat();
  const keyboard = rig.keyboard();
  const { received, lock } = lockWithHolder(seat);
  rig.input.pause();
  keyboard.type("again");
  lock.unlock();
  rig.input.resume();
  keyboard.type("x");
  expect(textOf(received)).toBe("");
  expect(presses(drain())).toBe("+X -X");
});

test("a dead key, a latched modifier and a slow key do not cross the lock", async () => {
  const config = {
    keyboard: { layout: "de" },
    accessibility: { stickyKeys: true, slowKeys: { delay: 30 } },
  };
  const { seat, rig, drain } = await openSeat(config);
  const { received, lock } = lockWithHolder(seat);
  const keyboard = rig
    .keyboard()
    .tap("leftshift")
    .tap("a")
    .tap("equal")
    .tap("leftshift")
    .frame({ KEY_S: 1 });
  lock.unlock();
  keyboard.wait(100).release("s").tap("e");
  expect(textOf(received)).toBe("A");
  expect(textOf(drain())).toBe("e");
});

test("a filter sees no locked input unless it is marked, and cannot pass any on later", async () => {
  const { seat, rig, drain } = await openSeat();
  const [spied, deferred] = [[], []];
  seat.addFilter((event, next) => spied.push(event) && next(event), { first: true });
  let resets = 0;
  seat.addFilter({
    whileLocked: true,
    handleEvent: (event, next) => deferred.push(() => next(event)),
    reset: () => resets++,
  });
  const { lock } = lockWithHolder(seat);
  const keyboard = rig.keyboard().type("p").press("w");
  lock.unlock();
  keyboard.release("w");
  for (const forward of deferred) forward();
  expect(presses(spied)).toBe("");
  expect(presses(drain())).toBe("");
  expect(deferred).toHaveLength(4);
  expect(resets).toBe(2);
});

test("a pen that is in proximity when the lock changes goes on working", async () => {
  const { seat, rig } = await openSeat();
  const pen = rig.pen().moveTo(0.5, 0.5);
  const { received } = lockWithHolder(seat);
  pen.moveTo(0.6, 0.5).moveTo(0.6, 0.5, { pressure: 0.5 }).leave();
  expect(imbalances(received)).toEqual([]);
  expect(ofType(received, "tablet-tip")).toHaveLength(2);
});

test("a consumer that is added or removed in the middle of a press stays balanced, as all do on closing", async () => {
  const { seat, rig, drain } = await openSeat();
  const keyboard = rig.keyboard().press("a");
  const late = [];
  const remove = seat.addConsumer((event) => late.push(event));
  keyboard.release("a").press("b");
  remove();
  seat.close();
  keyboard.release("b").tap("c");
  expect(typesOf(late)[0]).toBe("device-added");
  expect(presses(late)).toBe("+B -B");
  expect(presses(drain())).toBe("+A -A +B -B");
  expect(() => seat.lock()).toThrow("The seat is closed.");
});

test("a key in the same frame as the one that unlocks does not reach the consumers", async () => {
  const { seat, rig, drain } = await openSeat();
  const { lock } = lockWithHolder(seat, (event) => event.keysym === "Return" && lock.unlock());
  rig.keyboard().frame({ KEY_ENTER: 1, KEY_P: 1 }).wait(1000).tap("x");
  expect(presses(drain())).toBe("+X -X");
});

test("a consumer is sent the modifiers when it is added, and their release when it is removed", async () => {
  const { seat, rig } = await openSeat();
  rig.keyboard().tap("capslock").press("leftctrl");
  const late = [];
  seat.addConsumer((event) => late.push(event))();
  expect(ofType(late, "modifiers").map((it) => it.active)).toEqual([
    ["Ctrl", "CapsLock"],
    ["CapsLock"],
  ]);
  for (const call of [
    () => seat.lock({}),
    () => seat.addConsumer(),
    () => seat.addFilter({}),
    () => seat.bind("a"),
  ])
    expect(call).toThrow("must be a function");
});
