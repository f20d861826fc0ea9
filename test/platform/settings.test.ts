import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { models, stroke } from "../../scripts/fixtures/models.mjs";
import { openInput } from "../../src/index.js";
import { SETTINGS } from "../../src/platform/libinput/settings-table.js";
import { fixture, memoryLogger, replay, scripted } from "../support/helpers.js";
import { libinputIsAtLeast } from "../support/libinput-version.js";

/** The libinput release that added each newer setting, from libinput's own src/libinput.sym. */
const ADDED_IN = {
  disableWhileTrackpointing: "1.21",
  accelCurves: "1.23",
  clickfingerButtonMap: "1.26",
  pressureRange: "1.26",
  area: "1.27",
  multiFingerDrag: "1.28",
  eraserButton: "1.29",
  eraserButtonMode: "1.29",
  disableWhileTypingTimeout: "1.31",
  disableWhileTrackpointingTimeout: "1.31",
};
const libinputHas = (name: string) => libinputIsAtLeast(ADDED_IN[name] ?? "1");

const trackball = {
  ...models.mouse,
  udev: ["ID_INPUT=1", "ID_INPUT_MOUSE=1", "ID_INPUT_TRACKBALL=1"],
};

async function deviceOf(model) {
  const recording = scripted([model], () => undefined);
  const input = await openInput({ recording, dispatch: "manual", logger: memoryLogger() });
  onTestFinished(() => input.close());
  return input.devices[0];
}

/** Each setting has here a device that offers it, and a value that is not its default. */
const CASES = {
  accelProfile: ["mouse", "flat"],
  accelSpeed: ["mouse", -0.5],
  accelCurves: ["mouse", { motion: { step: 1, points: [0, 3] } }],
  leftHanded: ["mouse", true],
  naturalScroll: ["mouse", true],
  middleEmulation: ["mouse", true],
  scrollMethod: ["touchpad", "edge"],
  scrollButton: ["mouse", 275],
  scrollButtonLock: ["mouse", true],
  rotation: [trackball, 90],
  tap: ["touchpad", true],
  tapButtonMap: ["touchpad", "lmr"],
  tapDrag: ["touchpad", false],
  tapDragLock: ["touchpad", "timeout"],
  multiFingerDrag: ["touchpad", "three-finger"],
  clickMethod: ["touchpad", "clickfinger"],
  clickfingerButtonMap: ["touchpad", "lmr"],
  disableWhileTyping: ["touchpad", false],
  disableWhileTypingTimeout: ["touchpad", 900],
  disableWhileTrackpointing: ["touchpad", false],
  disableWhileTrackpointingTimeout: ["touchpad", 900],
  calibration: ["touchscreen", [0, -1, 1, 1, 0, 0.5]],
  output: ["touchscreen", "DP-1"],
  area: ["pen", { x1: 0.25, y1: 0, x2: 0.75, y2: 0.5 }],
  pressureRange: ["pen", { minimum: 0.2, maximum: 0.6 }],
  eraserButton: ["pen", 329],
  eraserButtonMode: ["pen", "button"],
  sendEvents: ["touchpad", "disabled-on-external-mouse"],
};

test.each(Object.keys(SETTINGS))(
  "%s is applied and read back, or libinput is said to be too old",
  async (name) => {
    const [model, value] = CASES[name];
    const device = await deviceOf(model);
    const result = device.applySettings({ [name]: value });
    if (libinputHas(name)) {
      expect(result).toEqual({ applied: [name], unsupported: [], invalid: [] });
      expect(device.info.defaults[name]).toBeDefined();
      expect(device.info.defaults[name]).not.toEqual(value);
      expect(device.settings()[name]).toEqual(value);
    } else {
      expect(result.unsupported).toEqual([{ name, reason: `it needs libinput ${ADDED_IN[name]}` }]);
      expect(device.settings()).not.toHaveProperty(name);
    }
  },
);

test("each name gets one verdict, and a bad one does not stop the rest", async () => {
  const device = await deviceOf("mouse");
  expect(
    device.applySettings({
      accelSpeed: 2,
      tap: true,
      scrollMethod: "edge",
      leftHanded: true,
      tapp: true,
    }),
  ).toEqual({
    applied: ["leftHanded"],
    unsupported: [
      { name: "scrollMethod", reason: "the device offers only none, button" },
      { name: "tap", reason: "the device does not have it" },
    ],
    invalid: [
      { name: "tapp", reason: "there is no such setting" },
      { name: "accelSpeed", reason: "it must be a number from -1 to 1" },
    ],
  });
  expect(device.applySettings({ scrollButton: 300 }).invalid).toHaveLength(1);
});

test("no value at all can throw or crash", async () => {
  const devices = await Promise.all(["mouse", "touchpad", "touchscreen", "pen"].map(deviceOf));
  const value = fc.oneof(
    fc.anything(),
    fc.double(),
    fc.constantFrom(...Object.values(CASES).map(([, it]) => it)),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...devices),
      fc.constantFrom(...Object.keys(SETTINGS)),
      value,
      (device, name, given) => {
        const { applied, unsupported, invalid } = device.applySettings({ [name]: given });
        expect(applied.length + unsupported.length + invalid.length).toBe(
          given === undefined ? 0 : 1,
        );
      },
    ),
    { numRuns: 1500 },
  );
});

describe("settings change the events", () => {
  const first = async (name, settings, type) =>
    (await replay(fixture(name), { settings })).events.find((it) => it.type === type);

  test("of a mouse", async () => {
    expect((await first("mouse", { leftHanded: true }, "pointer-button")).code).toBe(273);
    expect((await first("mouse", { naturalScroll: true }, "scroll")).vertical.v120).toBe(-120);
    expect(
      (await first("mouse", { accelProfile: "flat", accelSpeed: 1 }, "pointer-motion")).dx,
    ).toBe(2);
    expect(await first("mouse", { sendEvents: "disabled" }, "pointer-motion")).toBeUndefined();
  });

  test("of a touchscreen", async () => {
    const touch = await first("touchscreen", { calibration: [-1, 0, 1, 0, 1, 0] }, "touch-down");
    expect(touch).toMatchObject({ x: 0.9, y: 0.25 });
  });

  test("from the next frame on, when the sink itself changes them", async () => {
    const codes = [];
    const input = await openInput({
      recording: fixture("keyboard"),
      onEvent(event) {
        if (event.type !== "key") return;
        codes.push([event.code, event.pressed]);
        if (event.code === 35 && event.pressed)
          input.devices[0].applySettings({ sendEvents: "disabled" });
      },
    });
    await input.closed;
    expect(codes).toEqual([
      [42, true],
      [35, true],
      [35, false],
      [42, false],
    ]);
  });

  test("where libinput has curves, areas, pressure ranges and drags; and nowhere else", async () => {
    const changes = async (file, type, read, name, value) => {
      const all = async (settings) =>
        (await replay(file, { settings })).events
          .filter((it) => it.type === type)
          .map(read)
          .join();
      expect((await all({})) !== (await all({ [name]: value })), name).toBe(libinputHas(name));
    };
    await changes(
      fixture("mouse"),
      "pointer-motion",
      (it) => it.dx,
      "accelCurves",
      CASES.accelCurves[1],
    );
    await changes(fixture("pen"), "tablet-axis", (it) => it.axes.x, "area", {
      x1: 0,
      y1: 0,
      x2: 0.5,
      y2: 0.75,
    });
    // From 1.31, a drag begins as a swipe and stays one if it is fast, so the button tells them apart.
    const slowSwipe = scripted(["touchpad"], (send) =>
      stroke(send, (t) => [0, 600, 1200].map((x) => [800 + x + 900 * t, 1200]), { steps: 60 }),
    );
    await changes(slowSwipe, "pointer-button", (it) => it.code, "multiFingerDrag", "three-finger");
  });
});

test("lights are written to the device", async () => {
  const raw = [];
  const observer = { deviceAdded: (device) => device.setLeds({ capsLock: true }) };
  await replay(fixture("keyboard"), {
    observer,
    report: { kernelEvent: (...it) => raw.push(it.slice(2)) },
  });
  expect(raw.filter(([type]) => type === 17)).toEqual([[17, 1, 1]]);
});
