import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Cursor } from "../../src/seat/pointer/cursor.js";
import { FULL_HD, ofType, openSeat, presses } from "./support.js";

const flat = { device: [{ accelProfile: "flat" }] };
const place = ({ x, y }) => [Math.floor(x + 1e-3) + 0, Math.floor(y + 1e-3) + 0];
const area = (x, y, width = 100, height = 100) => ({ x, y, width, height });

describe("the cursor", () => {
  test("two mice move one cursor, which stops at the edges of a scaled and turned output", async () => {
    const outputs = [{ ...FULL_HD, scale: 2, transform: "90" }];
    const { seat, rig, drain } = await openSeat(flat, { outputs });
    rig.mouse().move(100, 20);
    rig.mouse().move(5, 5).click();
    expect(drain().map(place)).toEqual([
      [100, 20],
      [105, 25],
      [105, 25],
      [105, 25],
    ]);
    rig.mouse().move(5000, 5000);
    expect(place(seat.pointer)).toEqual([539, 959]);
  });

  test.each([
    ["crosses to a neighbour", [area(0, 0), area(100, 0)], [90, 50], [20, 0], [110, 50]],
    ["jumps a gap, however slowly", [area(0, 0), area(500, 0)], [99.5, 50], [1, 0], [500, 50]],
    ["jumps back", [area(0, 0), area(500, 0)], [500, 50], [-10, 0], [90, 50]],
    [
      "crosses several at once",
      [area(0, 0), area(0, 150), area(0, 250)],
      [5, 90],
      [0, 120],
      [5, 260],
    ],
    ["slides along an edge", [area(0, 0), area(100, 60)], [90, 10], [50, 20], [99, 30]],
    [
      "reaches one that lies diagonally",
      [area(0, 0), area(200, 200)],
      [99, 50],
      [5, 0],
      [204, 200],
    ],
    [
      "takes no short cut round a corner",
      [area(0, 0), area(0, 100), area(100, 100)],
      [99, 50],
      [5, 0],
      [99, 50],
    ],
    ["passes through overlapping ones", [area(0, 0), area(50, 0)], [90, 50], [30, 0], [120, 50]],
  ])("it %s", (_, areas, from, delta, to) => {
    const cursor = new Cursor();
    cursor.setOutputs(areas);
    cursor.warp(...from);
    cursor.move(...delta);
    expect(place(cursor)).toEqual(to);
  });

  test("whatever the layout and the motion, it is on an output, and never goes backwards", () => {
    const number = (min, max) => fc.integer({ min, max });
    const areas = fc.array(
      fc.tuple(number(-300, 300), number(-300, 300), number(1, 200), number(1, 200)),
      { minLength: 1, maxLength: 5 },
    );
    const moves = fc.array(fc.tuple(number(-900, 900), fc.boolean()), { maxLength: 30 });
    fc.assert(
      fc.property(areas, moves, (tuples, steps) => {
        const layout = tuples.map((it) => area(...it));
        const cursor = new Cursor();
        cursor.setOutputs(layout);
        for (const [step, isAcross] of steps) {
          const axis = isAcross ? "x" : "y";
          const before = cursor[axis];
          cursor.move(isAcross ? step / 3 : 0, isAcross ? 0 : step / 3);
          const { x, y } = cursor;
          expect(
            layout.some(
              (it) => x >= it.x && x < it.x + it.width && y >= it.y && y < it.y + it.height,
            ),
          ).toBe(true);
          expect((cursor[axis] - before) * step).toBeGreaterThanOrEqual(-0);
        }
      }),
      { numRuns: 300 },
    );
  });

  test("it survives the removal of its output, and of all outputs", async () => {
    const { seat, rig } = await openSeat(flat, {
      outputs: [FULL_HD, { ...FULL_HD, name: "DP-2", x: 1920 }],
    });
    seat.pointer.warp(3000, 500);
    seat.setOutputs([FULL_HD]);
    expect(place(seat.pointer)).toEqual([1919, 500]);
    seat.setOutputs([]);
    rig.mouse().move(-50, -50);
    seat.setOutputs([FULL_HD]);
    expect(place(seat.pointer)).toEqual([1919, 500]);
    expect(() => seat.setOutputs([{ ...FULL_HD, scale: 0 }])).toThrow('"DP-1" needs numbers');
    expect(() => seat.setOutputs([{ ...FULL_HD, transform: 45 }])).toThrow(
      "needs a transform among",
    );
    expect(() => seat.setOutputs([FULL_HD, FULL_HD])).toThrow("same name");
  });

  test("a confinement holds it, jumps no gap, and ends by its function, by the next or by the lock", async () => {
    const { seat, rig, drain } = await openSeat(flat);
    const mouse = rig.mouse();
    const ended = [];
    const release = seat.pointer.confine([area(100, 100), area(200, 100), area(400, 100)], () =>
      ended.push(1),
    );
    expect(place(seat.pointer)).toEqual([100, 100]);
    mouse.move(900, 900);
    expect(place(seat.pointer)).toEqual([299, 199]);
    seat.pointer.confine([area(50, 60, 0, 0)], () => ended.push(2));
    release();
    drain();
    mouse.move(7, 7);
    expect(drain()).toMatchObject([{ x: 50, y: 60, dx: 7 }]);
    seat.lock();
    seat.pointer.confine([area(0, 0)], () => ended.push(3));
    mouse.move(500, 0);
    expect(place(seat.pointer)).toEqual([550, 60]);
    expect(ended).toEqual([1, 2, 3]);
  });

  test("a button is down for as long as any device holds it", async () => {
    const { seat, rig, drain } = await openSeat();
    const [first, second] = [rig.mouse().press("left"), rig.mouse().press("left", "right")];
    first.release("left");
    expect(seat.pointer.buttons).toEqual([272, 273]);
    second.unplug();
    expect(presses(drain())).toMatch(/^\+LEFT \+RIGHT (-LEFT -RIGHT|-RIGHT -LEFT)$/);
    expect(seat.pointer.buttons).toEqual([]);
  });
});

describe("absolute devices", () => {
  const panel = { name: "eDP-1", x: 1920, width: 2000, height: 1000, scale: 2 };
  const touchAt = (screen, drain, x = 0.1, y = 0.2) => {
    screen.tap(x, y);
    return place(ofType(drain(), "touch-down")[0]);
  };

  test.each([
    ["normal", 100, 100],
    ["90", 400, 100],
    ["180", 900, 400],
    ["270", 100, 900],
    ["flipped", 900, 100],
    ["flipped-90", 100, 100],
    ["flipped-180", 100, 400],
    ["flipped-270", 400, 900],
  ])("a touchscreen follows the built-in panel's transform %s", async (transform, x, y) => {
    const { rig, drain } = await openSeat({}, { outputs: [FULL_HD, { ...panel, transform }] });
    expect(touchAt(rig.touchscreen(), drain)).toEqual([1920 + x, y]);
  });

  test("identical touchscreens are told apart by their stable ids, and calibrated", async () => {
    const { seat, rig, drain } = await openSeat({}, { outputs: [FULL_HD, panel] });
    const screens = [rig.touchscreen(), rig.touchscreen(), rig.touchscreen()];
    const [, second, third] = rig.input.devices.map(({ info }) => ({ stableId: info.stableId }));
    seat.configure({
      device: [
        { match: second, output: "DP-1", calibration: [0.5, 0, 0.25, 0, 1, 0] },
        { match: third, output: "*" },
      ],
    });
    expect(screens.map((it) => touchAt(it, drain, 0.1, 0.5))).toEqual([
      [2020, 250],
      [576, 540],
      [292, 540],
    ]);
  });

  test("a pen that moves along one axis of a turned output keeps the other, and moves the cursor", async () => {
    const outputs = [FULL_HD, { ...panel, transform: "90" }];
    const { seat, rig, drain } = await openSeat({ device: [{ output: "eDP-1" }] }, { outputs });
    const pen = rig.pen().moveTo(0.1, 0.2, { tiltX: 30 });
    for (let step = 1; step <= 8; step++) pen.moveTo(0.1 + step / 100, 0.2, { tiltX: 30 });
    const moves = ofType(drain(), "tablet-axis").map((it) => it.axes);
    expect(new Set(moves.map((it) => place(it)[0]))).toEqual(new Set([2320]));
    expect(moves.at(-1)).toMatchObject({ changed: ["y"], x: seat.pointer.x, y: seat.pointer.y });
    expect(moves.at(-1).dy).toBeGreaterThan(0);
    expect(Math.round(moves.at(-1).tiltY)).toBe(30);
  });
});
