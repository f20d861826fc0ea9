import { readdirSync, readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { once } from "node:events";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { click, gestures, models, stroke } from "../../scripts/fixtures/models.mjs";
import { defaultBuilder, openInput } from "../../src/index.js";
import { imbalances } from "../support/balance.js";
import { fixture, memoryLogger, openFds, replay, scripted, tempFile } from "../support/helpers.js";

const T0 = 1_000_000_000;
const TAP = { settings: { tap: true } };
const ofType = (events, type) => events.filter((it) => it.type === type);

describe("events", () => {
  test("the fixtures give every kind that libinput 1.22 has, and leave nothing held", async () => {
    const seen = new Set();
    for (const file of readdirSync("fixtures").filter((it) => it.endsWith(".yml"))) {
      const { all } = await replay(fixture(file), TAP);
      expect(imbalances(all), file).toEqual([]);
      for (const event of all)
        seen.add(event.type === "scroll" ? `scroll ${event.source}` : event.type);
    }
    const kinds = Object.values(defaultBuilder).map((build) => build().type);
    const expected = kinds.filter((it) => it !== "pad-dial" && it !== "scroll");
    expect([...seen].sort()).toEqual(
      [...expected, "scroll wheel", "scroll finger", "scroll continuous"].sort(),
    );
  });

  test("keys have their recorded times, and repeats are not events", async () => {
    const { events } = await replay(fixture("keyboard"));
    expect(events).toMatchObject([
      { time: T0, code: 42, pressed: true },
      { time: T0 + 100_000, code: 35, pressed: true },
      { time: T0 + 180_000, code: 35, pressed: false },
      { time: T0 + 230_000, code: 42, pressed: false },
      { time: T0 + 280_000, code: 23, pressed: true },
      { time: T0 + 550_000, code: 23, pressed: false },
      { time: T0 + 650_000, code: 115, pressed: true },
      { time: T0 + 730_000, code: 115, pressed: false },
    ]);
  });

  test("motion comes accelerated and not, and wheels in v120", async () => {
    const { events } = await replay(fixture("mouse"));
    const motion = ofType(events, "pointer-motion");
    expect(motion.map((it) => it.dxUnaccelerated)).toEqual([1, 3, 6, 3]);
    expect(motion[2].dx).toBeGreaterThan(6);
    expect(ofType(events, "scroll")).toMatchObject([
      { vertical: { value: 15, v120: 120, stop: false }, horizontal: null },
      { vertical: { v120: 30 } },
      { vertical: null, horizontal: { v120: 120 } },
    ]);
  });

  test("a finger scroll stops both axes in one event", async () => {
    const { events } = await replay(fixture("touchpad"));
    expect(ofType(events, "scroll").at(-1)).toMatchObject({
      vertical: { stop: true },
      horizontal: { stop: true },
    });
  });

  test("a pen comes with its tool and all its axes", async () => {
    const { events } = await replay(fixture("pen"));
    expect(events[0]).toMatchObject({
      type: "tablet-proximity",
      inProximity: true,
      tool: {
        type: "pen",
        serial: 0x1234,
        features: ["distance", "pressure", "tilt"],
        buttons: [331, 332],
      },
      axes: { x: 0.25, y: 0.25, xMm: 50, yMm: 30, pressure: 0 },
    });
    expect(events[0].axes.tiltX).toBeCloseTo(10, 0);
    expect(events[0].axes.tiltY).toBeCloseTo(-5, 0);
    expect(ofType(events, "tablet-axis").at(-1).axes.changed).toEqual(["x", "y", "pressure"]);
  });

  test("the seat count spans devices", async () => {
    const file = scripted(["keyboard", "keyboard"], (first, second) => {
      first(0, { KEY_A: 1 });
      second(10, { KEY_A: 1 });
      first(10, { KEY_A: 0 });
      second(10, { KEY_A: 0 });
    });
    const { events, devices } = await replay(file);
    expect(events).toMatchObject([
      { device: 1, seatCount: 1 },
      { device: 2, seatCount: 2 },
      { device: 1, seatCount: 1 },
      { device: 2, seatCount: 0 },
    ]);
    expect(devices[0].stableId).not.toBe(devices[1].stableId);
  });

  test("absolute positions follow the sink's rectangle, or the device's output", async () => {
    const first = async (settings) => {
      const events = [];
      const sink = {
        handleEvent: (it) => events.push(it),
        boundingRectangle: () => ({ x: 100, y: 0, width: 2000, height: 1000 }),
        outputInfo: (name) =>
          name === "turned"
            ? { width: 800, height: 600, toScene: [0, -1, 600, 1, 0, 50] }
            : undefined,
      };
      await replay(fixture("absolute-pointer"), { onEvent: undefined, sink, settings });
      return events[1];
    };
    expect(await first({})).toMatchObject({ x: 600, y: 500 });
    expect(await first({ output: "turned" })).toMatchObject({ x: 300, y: 250 });
    expect(await first({ output: "unplugged" })).toMatchObject({ x: 600, y: 500 });
  });

  test("a report gets the kernel's events, with keys and scan codes masked unless it asks", async () => {
    const trace = async (showKeycodes) => {
      const raw = [];
      await replay(fixture("keyboard"), {
        report: {
          showKeycodes,
          kernelEvent: (device, time, type, code, value) =>
            raw.push({ device, time, type, code, value }),
        },
      });
      return raw;
    };
    expect((await trace(true)).slice(0, 3)).toEqual([
      { device: 1, time: T0, type: 4, code: 4, value: 42 },
      { device: 1, time: T0, type: 1, code: 42, value: 1 },
      { device: 1, time: T0, type: 0, code: 0, value: 0 },
    ]);
    const masked = await trace(undefined);
    expect(masked[0]).toEqual({ device: 1, time: T0, type: 4, code: 4, value: -1 });
    expect(new Set(masked.filter((it) => it.type === 1).map((it) => it.code))).toEqual(
      new Set([-1, 115]),
    );
  });
});

describe("the virtual clock", () => {
  test("a tap's release comes from a timer after the last event", async () => {
    const file = scripted(["touchpad"], gestures.tap);
    const times = [];
    const input = await openInput({
      recording: file,
      ...TAP,
      onEvent: (it) =>
        it.code &&
        times.push({ pressed: it.pressed, now: input.now() - T0, closing: input.closing }),
    });
    await input.closed;
    expect(times).toEqual([
      { pressed: true, now: 20_000, closing: false },
      { pressed: false, now: 200_000, closing: false },
    ]);
  });

  test("a bouncing button is debounced", async () => {
    const file = scripted(["mouse"], (send) => {
      for (const [delay, BTN_LEFT] of [
        [0, 1],
        [3, 0],
        [3, 1],
        [200, 0],
      ])
        send(delay, { BTN_LEFT });
    });
    expect((await replay(file)).events.map((it) => it.pressed)).toEqual([true, false]);
  });

  test("typing on one device disables the touchpad for a while", async () => {
    const tapsAfter = async (pause, settings = {}) => {
      const file = scripted(["keyboard", "touchpad"], (keyboard, touchpad) => {
        click(keyboard, "KEY_A");
        stroke(touchpad, () => [[2000, 1200]], { steps: 0, delay: pause });
      });
      return ofType(
        (await replay(file, { settings: { tap: true, ...settings } })).events,
        "pointer-button",
      ).length;
    };
    expect(await tapsAfter(50)).toBe(0);
    expect(await tapsAfter(600)).toBe(2);
    expect(await tapsAfter(50, { disableWhileTyping: false })).toBe(2);
  });

  test("tablet mode closes the touchpad, and leaving it opens it again", async () => {
    const file = scripted(["touchpad", "switches"], (touchpad, switches) => {
      switches(0, { SW_TABLET_MODE: 1 });
      gestures.tap(touchpad);
      switches(500, { SW_TABLET_MODE: 0 });
      gestures.tap(touchpad);
    });
    const { events } = await replay(file, TAP);
    expect(events.map((it) => it.type)).toEqual([
      "switch",
      "switch",
      "pointer-button",
      "pointer-button",
    ]);
  });

  test("a year under a held key, with a timer re-arming itself, is crossed", async () => {
    const YEAR = 365 * 86_400_000;
    const file = scripted(["keyboard", "touchpad"], (keyboard) => {
      keyboard(0, { KEY_A: 1 });
      keyboard(YEAR, { KEY_A: 0 });
    });
    expect((await replay(file)).events.map((it) => it.time - T0)).toEqual([0, YEAR * 1000]);
  });

  test("pacing waits, and changes no event", async () => {
    const started = performance.now();
    const paced = await replay(fixture("keyboard"), { options: { speed: 4 } });
    expect(performance.now() - started).toBeGreaterThan(730 / 4);
    expect(paced.all).toEqual((await replay(fixture("keyboard"))).all);
  });

  test("an operation changes the speed on the way", async () => {
    const input = await openInput({
      recording: fixture("keyboard"),
      options: { speed: 1e-6 },
      onEvent: () => undefined,
    });
    const data = new Uint8Array(Float64Array.of(Infinity).buffer);
    const reply = await input.operation({ type: "replay:set-speed", data });
    expect(Buffer.from(reply.data).readDoubleLE()).toBe(1e-6);
    await expect(input.operation({ type: "replay:set-speed" })).rejects.toThrow(
      "takes 8 bytes and 0 fds, not 0 and 0",
    );
    await expect(input.operation({ type: "toString" })).rejects.toMatchObject({
      code: "UNSUPPORTED",
    });
    await input.closed;
  });

  test("replays at once, and in a worker, do not disturb each other", async () => {
    const alone = await replay(fixture("tour"), TAP);
    const code = `import("tsinput").then(async ({ openInput }) => {
      const events = [];
      for await (const it of await openInput({ recording: "fixtures/tour.yml", settings: { tap: true } })) events.push(it);
      require("node:worker_threads").parentPort.postMessage(events);
    })`;
    const worker = new Worker(code, { eval: true });
    const [[inWorker], [exitCode], first, , second] = await Promise.all([
      once(worker, "message"),
      once(worker, "exit"),
      replay(fixture("tour"), TAP),
      replay(fixture("pen")),
      replay(fixture("tour"), TAP),
    ]);
    expect(first.all, "the first replay").toEqual(alone.all);
    expect(second.all, "the second replay").toEqual(alone.all);
    expect(inWorker, "the worker's replay").toEqual(alone.all);
    expect(exitCode, "the worker's exit code").toBe(0);
  });
});

describe("what libinput learns of a device", () => {
  const move = (send) => [0, 1, 2, 3].forEach(() => send(8, { REL_X: 10 }));
  const bounce = (send) => [1, 0, 1, 0].forEach((BTN_LEFT) => send(2, { BTN_LEFT }));
  const TAGS = ["ID_INPUT=1", "ID_INPUT_MOUSE=1"];

  test("its own quirks apply, matched by name", async () => {
    const vmware = { ...models.mouse, name: "VirtualPS/2 VMware VMMouse" };
    expect((await replay(scripted([vmware], bounce))).events).toHaveLength(4);
    expect((await replay(scripted(["mouse"], bounce))).events).toHaveLength(2);
  });

  test("recorded quirks apply to their device alone, and one that is unknown costs only itself", async () => {
    const quirky = {
      ...models.mouse,
      name: " Odd [#1] * ",
      quirks: ["AttrFromTheFuture=1", "ModelBouncingKeys=1", "x\\n[Section]"],
    };
    const { events, warnings } = await replay(
      scripted([quirky, "mouse"], (first, second) => [first, second].forEach(bounce)),
    );
    const eventsOf = (id) => events.filter((it) => it.device === id);
    expect(eventsOf(1), "the mouse with the quirk").toHaveLength(4);
    expect(eventsOf(2), "the debounced mouse").toHaveLength(2);
    expect(warnings).toEqual([
      expect.stringContaining("quirk AttrFromTheFuture=1"),
      expect.stringContaining("[Section]"),
    ]);
  });

  test("recorded udev properties apply, and replace the derived tags", async () => {
    const dx = async (udev) =>
      (
        await replay(scripted([{ ...models.mouse, udev }], move), {
          settings: { accelProfile: "adaptive" },
        })
      ).events.at(-1).dx;
    expect(await dx([...TAGS, "MOUSE_DPI=4000@125"])).toBeLessThan((await dx(TAGS)) / 3);
    await expect(dx(["ID_INPUT=1"])).rejects.toThrow("not tagged as supported input device");
  });

  test("a recording that disagrees with its own description is pointed out", async () => {
    const odd = { ...models.mouse, udev: ["ID_INPUT=1", "ID_INPUT_POINTINGSTICK=1"] };
    const { warnings } = await replay(scripted([odd], (send) => click(send, "BTN_TASK")));
    expect(warnings).toEqual([
      expect.stringContaining(
        "recorded as ID_INPUT_POINTINGSTICK, which applies, but its capabilities suggest ID_INPUT_MOUSE",
      ),
      expect.stringContaining("its description lacks BTN_TASK"),
    ]);
  });

  test("modifiers that were already down are reported and released, and other keys are not", async () => {
    const written = scripted(["keyboard", "mouse"], (keyboard, mouse) => {
      keyboard(0, { KEY_LEFTCTRL: 0, KEY_P: 0 });
      mouse(10, { BTN_LEFT: 0 });
    });
    const states = ["[[1, 29, 1], [1, 25, 1]]", "[[1, 272, 1]]"];
    const file = tempFile(
      readFileSync(written, "utf8").replaceAll(
        "  events:",
        (it) => `  initial-state: ${states.shift()}\n${it}`,
      ),
    );
    expect((await replay(file)).events).toMatchObject([
      { code: 29, pressed: true, seatCount: 1 },
      { code: 29, pressed: false, seatCount: 0 },
    ]);

    const received = [];
    const sink = {
      keyState: (_, keyState) => received.push({ keyState }),
      pointerState: (_, pointerState) => received.push({ pointerState }),
      handleEvent: (it) => it.code && received.push(it),
    };
    await replay(file, { onEvent: undefined, sink });
    expect(received).toMatchObject([
      { keyState: [29] },
      { pointerState: [272] },
      { code: 29, pressed: false, seatCount: 0 },
      { code: 272, pressed: false, seatCount: 0 },
    ]);
  });

  test("libwacom finds a tablet that it knows", async () => {
    // Only libwacom knows that the first is reversible for left-handed use and the second is not.
    const tablets = [0x2a, 0x93].map((product) => ({ ...models.pen, id: [3, 0x56a, product, 1] }));
    const { devices } = await replay(scripted(tablets, () => undefined));
    expect(devices).toHaveLength(2);
    expect(devices[0].defaults).toHaveProperty("leftHanded");
    expect(devices[1].defaults).not.toHaveProperty("leftHanded");
  });

  test("a refused device gets libinput's reason, and the others go on", async () => {
    const flat = { ...models.absolute, axes: { ABS_X: [0, 0], ABS_Y: [0, 9] } };
    const refusals = [];
    const observer = { deviceRefused: (it) => refusals.push(it) };
    const { events, warnings } = await replay(
      scripted([flat, "mouse"], (_, mouse) => move(mouse)),
      { observer },
    );
    expect(events).toHaveLength(4);
    expect(refusals).toMatchObject([
      { code: "DEVICE_REFUSED", reason: "kernel bug: device has min == max on ABS_X" },
    ]);
    expect(warnings).toHaveLength(1);
    await expect(replay(scripted([flat], () => undefined))).rejects.toMatchObject({
      code: "NO_DEVICES",
    });
  });

  test.each([
    [{ ABS_X: [9, 0] }, "its axis ABS_X has a minimum (9) above its maximum (0)"],
    [{ ABS_Y: [0, 9, -1] }, "its axis ABS_Y has a negative resolution"],
    [{ ABS_MT_SLOT: [0, 99_999] }, "has 100000 slots, and the limit is 256"],
  ])("a device that no kernel could have is refused: %j", async (axes, reason) => {
    const model = { ...models.touchpad, axes: { ...models.touchpad.axes, ...axes } };
    await expect(replay(scripted([model], () => undefined))).rejects.toThrow(reason);
  });
});

describe("ending", () => {
  test("events that abort libinput end that replay alone, with its keys released", async () => {
    const totem = {
      ...models.touchscreen,
      codes: ["BTN_0"],
      axes: {
        ...models.touchscreen.axes,
        ABS_MT_TOUCH_MAJOR: [0, 99, 10],
        ABS_MT_TOUCH_MINOR: [0, 99, 10],
        ABS_MT_ORIENTATION: [-89, 89],
        ABS_MT_TOOL_TYPE: [0, 10],
      },
      udev: ["ID_INPUT=1", "ID_INPUT_TABLET=1"],
      quirks: ["ModelDellCanvasTotem=1"],
    };
    const file = scripted(["keyboard", totem], (type, send) => {
      type(0, { KEY_A: 1 });
      // The totem comes and goes within one frame.
      send(5, { ABS_MT_TRACKING_ID: 1 }, { ABS_MT_TRACKING_ID: -1 });
    });
    const events = [];
    await expect(replay(file, { onEvent: (it) => events.push(it) })).rejects.toMatchObject({
      code: "LIBINPUT_ABORTED",
      message: expect.stringContaining("gave up on the events at 0.005 s"),
    });
    expect(ofType(events, "key").map((it) => it.pressed)).toEqual([true, false]);
    expect(ofType((await replay(fixture("keyboard"))).events, "key")).toHaveLength(8);
  });

  test("a recording cut anywhere leaves nothing held", async () => {
    const names = ["keyboard", "mouse", "trackpoint", "touchpad", "touchscreen", "pen", "pad"];
    const cutAfter = async (name, count) => {
      const events = [];
      const input = await openInput({
        recording: fixture(name),
        logger: memoryLogger(),
        ...TAP,
        onEvent: (it) => events.push(it) === count && input.close(),
      });
      await input.closed;
      expect(imbalances(events)).toEqual([]);
      expect(events.at(-1).type).toBe("device-removed");
    };
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...names), fc.integer({ min: 2, max: 40 }), cutAfter),
      { numRuns: 120 },
    );
  });

  test.each(["swipe", "pinch", "hold"])(
    "a %s in progress is cancelled, not completed",
    async (kind) => {
      const ends = [];
      const input = await openInput({
        recording: fixture("touchpad"),
        onEvent(event) {
          if (event.type === `${kind}-begin`) void input.close();
          if (event.type === `${kind}-end`) ends.push(event.cancelled);
        },
      });
      await input.closed;
      expect(ends).toEqual([true]);
    },
  );

  test("opening and closing leaves no fd behind, even when it fails", async () => {
    const bad = scripted([{ ...models.mouse, udev: ["ID_INPUT=1"] }], () => undefined);
    const cycle = async () => {
      await replay(fixture("tour"));
      await replay(fixture("pad"));
      await expect(replay(bad)).rejects.toThrow();
    };
    await cycle();
    const before = openFds();
    for (let round = 0; round < 5; round++) await cycle();
    await expect.poll(openFds).toBeLessThanOrEqual(before);
  });
});
