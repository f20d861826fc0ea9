// Tests the bindings on switches, a pad's ring and strip, and the gestures beyond swipe and pinch.
import { describe, expect, test } from "vitest";
import { imbalances } from "../support/balance.js";
import { FULL_HD, ofType, openSeat, openWithBindings, typesOf } from "./support.js";

/** Returns three fingers in a row, moved from the touchpad's middle by fractions of it. */
const three = (dx, dy = 0) => [-0.12, 0, 0.12].map((gap) => [0.5 + gap + dx, 0.5 + dy]);

describe("switches", () => {
  const ALL = ["lid-closed", "lid-open", "tablet-mode-on", "tablet-mode-off"];

  test("each change fires, whatever modifier is held, and still reaches the consumers", async () => {
    const { rig, fired, drain } = await openWithBindings(ALL);
    const switches = rig.switches();
    rig.keyboard({ vendor: 1 }).press("leftshift");
    for (const name of ["lid", "tablet-mode"]) switches.set(name, true).set(name, false);
    expect(fired).toEqual(ALL);
    expect(ofType(drain(), "switch")).toHaveLength(4);
  });

  test("while locked, only a marked binding fires, and none catches up afterwards", async () => {
    const { seat, rig, fired } = await openWithBindings([
      { on: "lid-closed", whileLocked: true },
      "tablet-mode-on",
    ]);
    const switches = rig.switches();
    const lock = seat.lock();
    switches.set("tablet-mode", true).set("lid", true);
    lock.unlock();
    expect(fired).toEqual(["lid-closed"]);
  });
});

describe("a pad", () => {
  test("a ring fires for each 15 degrees, also across its top, and reaches no consumer", async () => {
    const [forth, back] = ["pad-ring-0-clockwise", "pad-ring-0-anticlockwise"];
    const { rig, fired, drain } = await openWithBindings([forth, back]);
    rig.pad().ring(340, 350, 0, 10, 20).ring(180, 175).ring(90, 75);
    expect(fired).toEqual([forth, forth, back]);
    expect(ofType(drain(), "pad-ring")).toEqual([]);
  });

  test("a strip fires for each threshold, and an unbound ring still works", async () => {
    const { rig, fired, drain } = await openWithBindings([
      { on: "pad-strip-0-down", threshold: 0.25 },
      "pad-strip-0-up",
    ]);
    rig.pad().strip(0.25, 0.5, 0.75, 0.6).ring(0, 90);
    expect(fired).toEqual(["pad-strip-0-down", "pad-strip-0-down", "pad-strip-0-up"]);
    expect(typesOf(drain())).toEqual(["pad-ring", "pad-ring", "pad-ring"]);
  });

  test("a dial fires for each notch", async () => {
    const { seat, rig, fired } = await openWithBindings(["pad-dial-1-up"]);
    // The oldest supported libinput has no dials, so the rig's pad has none.
    const dial = { type: "pad-dial", device: rig.pad().id, number: 1, modeGroup: 0, mode: 0 };
    for (const v120 of [-60, -60, -120, 120])
      seat.handleEvent({ ...dial, time: rig.input.now(), v120 });
    expect(fired).toEqual(["pad-dial-1-up", "pad-dial-1-up"]);
  });
});

describe("a touchpad", () => {
  test("a hold fires once it has lasted, and is then cancelled for the consumers", async () => {
    const { rig, fired, drain } = await openWithBindings(["hold-3"]);
    const touchpad = rig.touchpad().hold({ fingers: 3, duration: 400 });
    touchpad.hold({ fingers: 2, duration: 900 }).swipe("left");
    expect(fired).toEqual([]);
    drain();
    touchpad.hold({ fingers: 3, duration: 900 });
    expect(fired).toEqual(["hold-3"]);
    expect(drain()).toMatchObject([{ type: "hold-begin" }, { type: "hold-end", cancelled: true }]);
  });

  test.each([
    [["swipe-3-up-left", "swipe-3-up", "swipe-3-left"], -0.2, -0.3, "swipe-3-up-left"],
    [["swipe-3-down-right", "swipe-3-up-left"], 0.2, 0.3, "swipe-3-down-right"],
    [["swipe-3-up-left", "swipe-3-left"], -0.3, -0.08, "swipe-3-left"],
    [["swipe-3-left"], -0.25, -0.3, "swipe-3-left"],
  ])("with %j, a swipe by %d, %d fires %s", async (bindings, dx, dy, expected) => {
    const { rig, fired } = await openWithBindings(bindings);
    rig.touchpad().stroke((progress) => three(dx * progress, dy * progress));
    expect(fired).toEqual([expected]);
  });

  test.each([{}, { naturalScroll: true }, { scrollFactor: 0.1 }])(
    "two fingers fire in their own direction with %j, and their scroll is stopped",
    async (rule) => {
      const bindings = ["swipe-2-left", "swipe-2-right"];
      const { rig, fired, drain } = await openWithBindings(bindings, { device: [rule] });
      rig.touchpad().scroll("left", { distance: 30 }).scroll("right", { distance: 8 });
      expect(fired).toEqual(["swipe-2-left"]);
      expect(imbalances(drain())).toEqual([]);
    },
  );

  test("scrolling that drifts sideways stays scrolling", async () => {
    const { rig, fired, drain } = await openWithBindings(["swipe-2-left"]);
    rig.touchpad().stroke((progress) => {
      const y = 0.2 + 0.6 * Math.sin(Math.PI * progress);
      return [0.5, 0.62].map((x) => [x - 0.25 * progress, y]);
    }, 40);
    expect(fired).toEqual([]);
    expect(ofType(drain(), "scroll").length).toBeGreaterThan(30);
  });
});

describe("a swipe from a touchscreen's edge", () => {
  const EDGES = ["left", "right", "top", "bottom"].map((edge) => `swipe-from-${edge}`);

  test.each([
    [[0.01, 0.5], [0.3, 0.5], "swipe-from-left"],
    [[0.99, 0.5], [0.7, 0.5], "swipe-from-right"],
    [[0.5, 0.01], [0.5, 0.3], "swipe-from-top"],
    [[0.01, 0.99], [0.05, 0.6], "swipe-from-bottom"],
  ])("from %j to %j fires %s, and cancels the touch", async (from, to, expected) => {
    const { rig, fired, drain } = await openWithBindings(EDGES);
    rig.touchscreen().drag(from, to);
    expect(fired).toEqual([expected]);
    expect(typesOf(drain()).slice(-2)).toEqual(["touch-cancel", "touch-frame"]);
  });

  test("a tap there, a drag along it, one from inside and a pinch are the application's", async () => {
    const { rig, fired, drain } = await openWithBindings(EDGES);
    const screen = rig.touchscreen().tap(0.01, 0.5);
    screen.drag([0.01, 0.2], [0.15, 0.8]).drag([0.1, 0.5], [0.6, 0.5]);
    screen.stroke((progress) => [0.01, 0.5].map((x) => [x + 0.3 * progress, 0.5]));
    expect(fired).toEqual([]);
    expect(ofType(drain(), "touch-up")).toHaveLength(5);
  });

  test.each([
    ["no outputs", [], "swipe-from-left"],
    ["a rotated output", [{ ...FULL_HD, transform: "90" }], "swipe-from-top"],
    ["a second output", [FULL_HD, { ...FULL_HD, name: "eDP-1", x: 1920 }], "swipe-from-left"],
  ])("the edge is that of the picture, with %s", async (_, outputs, expected) => {
    const { rig, fired } = await openWithBindings(EDGES, {}, { outputs });
    rig.touchscreen().drag([0.01, 0.5], [0.3, 0.5]);
    expect(fired).toEqual([expected]);
  });
});

describe("following a gesture", () => {
  async function follow(trigger = "swipe-3-left") {
    const opened = await openSeat();
    const steps = [];
    const unbind = opened.seat.bind(trigger, () => steps.push({ phase: "fired" }), {
      onProgress: (step) => steps.push(step),
    });
    const phases = () => [...new Set(steps.map(({ phase }) => phase))].join(" ");
    return { ...opened, steps, phases, unbind };
  }

  test("progress grows with the fingers, and the binding fires when they lift", async () => {
    const { rig, steps, phases, drain } = await follow();
    rig.touchpad().swipe("left");
    const progress = steps.slice(0, -1).map((it) => it.progress);
    expect(phases()).toBe("begin update end fired");
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress[0]).toBeLessThan(0.5);
    expect(progress.at(-1)).toBeGreaterThan(2);
    expect(drain().at(-1)).toMatchObject({ type: "swipe-end", cancelled: true });
  });

  test("turning back cancels it", async () => {
    const { rig, phases } = await follow();
    rig.touchpad().stroke((progress) => three(-0.25 * Math.sin(Math.PI * progress)), 40);
    expect(phases()).toBe("begin update cancel");
  });

  test.each([
    ["pinch-2-in", (rig) => rig.touchpad().pinch(0.5)],
    ["swipe-2-up", (rig) => rig.touchpad().scroll("up")],
    ["swipe-from-top", (rig) => rig.touchscreen().drag([0.5, 0], [0.5, 0.3])],
  ])("%s can be followed too", async (trigger, make) => {
    const { rig, phases } = await follow(trigger);
    make(rig);
    expect(phases()).toBe("begin update end fired");
  });

  test.each([
    ["the lock", ({ seat }) => seat.lock()],
    ["closing the seat", ({ seat }) => seat.close()],
    ["removing the binding", ({ unbind }) => unbind()],
  ])("%s cancels it, once", async (_, disturb) => {
    const followed = await follow();
    const touchpad = followed.rig.touchpad();
    for (let step = 0; step < 20; step++) {
      touchpad.touch(...three(-step / 70));
      if (step === 15) disturb(followed);
    }
    touchpad.touch();
    const ends = followed.steps.filter(({ phase }) => phase !== "update");
    expect(ends.map(({ phase }) => phase)).toEqual(["begin", "cancel"]);
  });
});
