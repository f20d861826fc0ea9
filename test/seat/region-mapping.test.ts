import { describe, expect, onTestFinished, test } from "vitest";
import { createSeat, openInput } from "../../src/index.js";
import { MODELS } from "../../src/testing/models.js";
import { RigDriver } from "../../src/testing/rig-driver.js";
import { VirtualPen } from "../../src/testing/tablet.js";
import { ofType, openSeat } from "./support.js";

const DIRECT = 1;
const SQUARE = { name: "DP-1", width: 1200, height: 1200 };
const WIDE = { name: "DP-2", x: 1200, width: 2000, height: 1000 };
const RIGHT_HALF = { x: 0.5, y: 0, width: 0.5, height: 1 };

const place = ({ x, y }) => [Math.floor(x + 0.1), Math.floor(y + 0.1)];

/**
 * Opens a seat with a tablet of 200 by 120 mm, which libinput can calibrate and turn for the left
 * hand. `penAt` returns where the pen is shown for a position on the tablet in millimetres.
 */
async function openTablet(rule, outputs = [SQUARE, WIDE]) {
  const events = [];
  const seat = createSeat({
    config: { device: [rule] },
    outputs,
    onEvent: (it) => events.push(it),
  });
  const driver = new RigDriver();
  const input = await openInput({ platform: driver.platform, sink: seat });
  onTestFinished(async () => {
    await input.close();
    seat.close();
  });
  const wacomIntuos4 = { vendor: 0x056a, product: 0x00b9 };
  const pen = new VirtualPen(driver, { ...MODELS.pen, properties: [DIRECT] }, wacomIntuos4);
  const axesAt = (x, y) => {
    events.length = 0;
    pen.moveTo(x / 200, y / 120).leave();
    return ofType(events, "tablet-proximity")[0].axes;
  };
  return { seat, axesAt, penAt: (x, y) => place(axesAt(x, y)) };
}

describe("output-region", () => {
  test.each([
    ["one output", { output: "DP-2" }, [SQUARE, WIDE], [2450, 500]],
    ["all outputs", { output: "*" }, [SQUARE, WIDE], [2000, 600]],
    ["all outputs if its own is missing", { output: "DP-9" }, [SQUARE, WIDE], [2000, 600]],
    ["a scaled output", { output: "DP-2" }, [{ ...WIDE, scale: 2 }], [1825, 250]],
    [
      "a rotated output as it is shown",
      { output: "DP-2" },
      [{ ...WIDE, transform: "90" }],
      [1950, 500],
    ],
  ])("maps a tablet to a part of %s", async (_, rule, outputs, expected) => {
    const { penAt } = await openTablet({ ...rule, outputRegion: RIGHT_HALF }, outputs);
    expect(penAt(50, 60)).toEqual(expected);
  });

  test("maps a touchscreen too, which keep-aspect leaves alone", async () => {
    const { rig, drain } = await openSeat({
      device: [{ outputRegion: RIGHT_HALF }, { keepAspect: true }],
    });
    rig.touchscreen().tap(0.75, 0.5);
    expect(place(ofType(drain(), "touch-down")[0])).toEqual([1680, 540]);
  });

  test("must lie inside the output", () => {
    const device = [{ outputRegion: { ...RIGHT_HALF, width: 0.6 } }];
    expect(() => createSeat({ config: { device } })).toThrow("x + width and y + height must be");
  });
});

describe("keep-aspect", () => {
  const square = { output: "DP-1" };
  const wide = { output: "DP-2" };

  test.each([
    ["a narrower output", square, [SQUARE], [400, 400]],
    ["a wider output", wide, [WIDE], [400, 400]],
    ["all outputs", { output: "*" }, [SQUARE, WIDE], [640, 640]],
    ["a scaled output", wide, [{ ...WIDE, scale: 2 }], [200, 200]],
    ["a rotated output", wide, [{ ...WIDE, transform: "90" }], [-400, 400]],
    ["a region", { ...wide, outputRegion: { ...RIGHT_HALF, height: 0.9 } }, [WIDE], [300, 300]],
    ["a left-handed tablet", { ...wide, leftHanded: true }, [WIDE], [-400, -400]],
    [
      "a tablet turned by calibration",
      { ...square, calibration: [0, -1, 1, 1, 0, 0] },
      [SQUARE],
      [-400, 400],
    ],
    [
      "a tablet cropped by calibration",
      { ...square, calibration: [2, 0, 0, 0, 1, 0] },
      [SQUARE],
      [480, 480],
    ],
  ])("keeps a square of 40 mm square on %s", async (_, rule, outputs, sides) => {
    const { axesAt } = await openTablet({ ...rule, keepAspect: true }, outputs);
    const [from, to] = [axesAt(30, 30), axesAt(70, 70)];
    expect([to.x - from.x, to.y - from.y].map(Math.round)).toEqual(sides);
  });

  test("keeps the pen and the cursor on the output while the pen is in the unused strip", async () => {
    const { seat, axesAt } = await openTablet({ ...square, keepAspect: true });
    expect(Math.floor(axesAt(190, 60).x)).toBe(1199);
    expect(Math.floor(seat.pointer.x)).toBe(1199);
  });

  test("follows a change of the outputs", async () => {
    const { seat, penAt } = await openTablet({ ...square, keepAspect: true });
    seat.setOutputs([{ ...SQUARE, width: 4000 }]);
    expect(penAt(50, 30)).toEqual([1000, 600]);
  });

  test("follows a reload", async () => {
    const { seat, penAt } = await openTablet(square);
    seat.configure({ device: [{ ...square, keepAspect: true }] });
    expect(penAt(50, 30)).toEqual([500, 300]);
    seat.configure({ device: [square] });
    expect(penAt(50, 30)).toEqual([300, 300]);
  });

  test("does nothing in a seat without outputs", async () => {
    const { axesAt } = await openTablet({ keepAspect: true }, []);
    expect(axesAt(150, 60).x).toBeCloseTo(0.75);
  });
});
