// `tsinput quirks`, `tsinput measure`, and the stand-in for the `libinput` command.
import { cpSync } from "node:fs";
import path from "node:path";
import { describe, expect, test, vi, afterEach } from "vitest";
import { gestures, models, stroke } from "../../scripts/fixtures/models.mjs";
import { loadQuirks } from "../../src/platform/replay/quirks.js";
import {
  fixture,
  memoryLogger,
  replay,
  scratch,
  scripted,
  start,
  tempFile,
  tsinput,
} from "../support/helpers.js";

const run = (...args) => tsinput(...args).ended();
const nothing = () => undefined;
afterEach(() => vi.unstubAllEnvs());

function useQuirksFile(name, text) {
  const folder = scratch();
  cpSync(loadQuirks("").paths.data, folder, { recursive: true });
  vi.stubEnv("LIBINPUT_QUIRKS_DIR", folder);
  return tempFile(text, name, folder);
}

describe("quirks", () => {
  const APPLE = { ...models.touchpad, name: "bcm5974", id: [3, 0x5ac, 0x249, 1] };
  const quirksOf = async (...args) =>
    (await run("quirks", "--format=json", ...args)).messages[0].devices.map((it) => it.quirks);

  test("each has its source, and a later one overrides an earlier", async () => {
    const mine = useQuirksFile(
      "99-mine.quirks",
      "# Mine\n[Mine]\nMatchBus=usb\nAttrSizeHint=1x1\n",
    );
    const file = scripted([{ ...APPLE, quirks: ["AttrSizeHint=2x2"] }, "keyboard"], nothing);
    const [touchpad, keyboard] = await quirksOf(file, "--quirk", "AttrSizeHint=3x3");
    expect(touchpad.filter((it) => it.name === "AttrSizeHint")).toMatchObject([
      { source: expect.stringContaining("50-system-apple.quirks"), overridden: true },
      { value: "1x1", source: mine, line: 4, section: "Mine", overridden: true },
      { value: "2x2", source: "the recording", line: null, overridden: true },
      { value: "3x3", source: "--quirk", overridden: false },
    ]);
    expect(keyboard.map((it) => it.source)).not.toContain(mine);
  });

  test("the models are those that libinput says it applied", async () => {
    const file = scripted([{ ...models.touchpad, id: [0x11, 2, 7, 1] }], nothing);
    const logger = { ...memoryLogger(), isLevelEnabled: () => true };
    await replay(file, { logger });
    const logged = logger.lines.debug.flatMap((it) => /tagged as (Model\w+)/.exec(it)?.[1] ?? []);
    const [quirks] = await quirksOf(file);
    expect(logged).toContain("ModelSynapticsSerialTouchpad");
    expect(quirks.map((it) => it.name).filter((it) => it.startsWith("Model"))).toEqual(logged);
  });

  test("a file that libinput cannot parse is an error, since then none applies", async () => {
    useQuirksFile("99-broken.quirks", "[Broken]\nMatchName=*\nAttrNonsense=1\n");
    expect(await run("quirks", fixture("mouse"))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("applies no quirks at all"),
    });
  });

  test("a device with none says so, and its name stays text", async () => {
    const file = scripted([{ ...models.mouse, name: "\x1b[2J" }], nothing);
    expect((await run("quirks", file)).stdout).toMatch(
      /^event0 {2}\\u001b\[2J\n {2}No quirks apply.\n$/,
    );
  });
});

describe("measure", () => {
  /** Returns the report, its last paragraph, and the flags that it says to try. */
  async function measured(...args) {
    const { stdout, status, stderr } = await run("measure", ...args);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    const flags = /give tsinput replay: (.*)/.exec(stdout)?.[1].split(" ");
    return { stdout, flags, entry: stdout.split("\n\n").at(-1) };
  }

  /** A touchpad with a further axis, on which each touch moves with one of `values`. */
  function touchesWith(axis, values, name = models.touchpad.name) {
    const axes = {
      ...models.touchpad.axes,
      [axis]: [0, 255],
      ...(axis.includes("PRESSURE") && { ABS_PRESSURE: [0, 255] }),
    };
    return scripted([{ ...models.touchpad, name, axes }], (send) => {
      for (const value of values) {
        const pressing = (delay, ...changes) => send(delay, ...changes, { [axis]: value });
        stroke(pressing, (t) => [[1200 + 800 * t, 1200]]);
      }
    });
  }
  const strokesIn = async (file, ...flags) => {
    const { events } = await run("replay", file, "--format=json", ...flags);
    const motion = events.filter((it) => it.type === "pointer-motion");
    return motion.filter((it, at) => !(it.time - motion[at - 1]?.time < 100_000)).length;
  };

  test("the pressure quirk makes a light finger count and a palm not, tried or pasted", async () => {
    const file = touchesWith("ABS_MT_PRESSURE", [20, 40, 45, 50, 120], "Odd [#1] \x1b Touchpad");
    const { stdout, flags, entry } = await measured("touchpad-pressure", file);
    expect(stdout).toMatch(/20 +too light\n/);
    expect(stdout).not.toContain("\x1b");
    expect(entry).toMatch(/\nAttrPressureRange=12:10\nAttrPalmPressureThreshold=85\n$/);
    const firstMotion = async (...more) =>
      (await run("replay", file, "--format=json", ...more)).events.find((it) => it.dx).time - 1e9;
    expect(await firstMotion(), "the light finger without it").toBeGreaterThan(500_000);
    expect(await firstMotion(...flags), "the light finger with it").toBeLessThan(500_000);
    expect(await strokesIn(file, ...flags), "the strokes with the flags").toBe(4);
    useQuirksFile("local-overrides.quirks", entry);
    expect(await firstMotion(), "the light finger with the entry").toBeLessThan(500_000);
  });

  test("the touch size quirk leaves out noise", async () => {
    const { stdout, entry } = await measured(
      "touch-size",
      touchesWith("ABS_MT_TOUCH_MAJOR", [4, 50, 60, 55]),
    );
    expect(stdout).toContain("3 as a finger, 1 as noise");
    expect(entry).toMatch(/\nAttrTouchSizeRange=30:25\n$/);
  });

  test("the size entry gives the touchpad its real size", async () => {
    const file = scripted(["touchpad"], (send) =>
      stroke(send, (t) => [[200 + 3600 * t, 100 + 2500 * t]]),
    );
    const { flags, entry } = await measured("touchpad-size", file, "--size", "120x50");
    expect(entry).toContain(
      "evdev:name:Scripted Touchpad:*\n EVDEV_ABS_00=200:3800:30\n EVDEV_ABS_01=100:2600:50\n",
    );
    expect((await run("list", file, ...flags)).stdout).toContain("120×50 mm");
  });

  test("a short stroke leaves the stated range alone", async () => {
    const { entry } = await measured("touchpad-size", scripted(["touchpad"], gestures.move));
    expect(entry).toContain("EVDEV_ABS_35=0:4000:40\n");
  });

  test("the fuzz entry stops a resting finger from moving the pointer", async () => {
    const file = scripted(["touchpad"], (send) =>
      stroke(send, (t) => [[2000 + 6 * (Math.round(t * 40) % 2), 1200]], { steps: 40 }),
    );
    const { flags, entry } = await measured("fuzz", file);
    expect(entry).toContain(" EVDEV_ABS_35=:::6\n EVDEV_ABS_36=:::0\n");
    expect(await strokesIn(file), "without it").toBeGreaterThan(0);
    expect(await strokesIn(file, ...flags), "with it").toBe(0);
  });

  test("a mouse's rate is found although it skips reports", async () => {
    const file = scripted(["keyboard", "mouse"], (_, send) => {
      for (let step = 0; step < 30; step++) send([2, 4, 6][step % 3], { REL_X: 1 });
    });
    expect((await measured("report-rate", file)).entry).toBe(
      "mouse:usb:v1209p0001:name:Scripted Mouse:*\n MOUSE_DPI=1000@500\n",
    );
  });

  test("each device that cannot be measured has its reason", async () => {
    const file = scripted(["mouse", "touchpad"], nothing);
    const { status, stderr } = await run("measure", "touchpad-pressure", file);
    expect(status).toBe(1);
    expect(stderr).toContain("Scripted Mouse is not a touchpad.");
    expect(stderr).toContain("Scripted Touchpad does not report pressure.");
  });
});

describe("compat/libinput", () => {
  const libinput = (recording, ...args) =>
    start(path.resolve("compat/libinput"), args, {
      env: { ...process.env, TSINPUT_RECORDING: recording },
    }).ended();

  test("answers what a gesture daemon asks, from a recording", async () => {
    const recording = path.join(scratch(), "-a swipe; $HOME.yml");
    cpSync(scripted(["touchpad"], gestures.swipe), recording);
    expect((await libinput(recording, "--version")).stdout).toBe("1.22.1\n");
    expect((await libinput(recording, "list-devices")).stdout).toMatch(
      /^Device: {11}Scripted Touchpad\nKernel: {11}\/dev\/input\/event0\n[^]*\nNat.scrolling: {4}disabled\n[^]*n\/a\n\n$/,
    );
    const events = await libinput(recording, "debug-events", "--device", "/dev/input/event0");
    expect(events.stdout).toMatch(/GESTURE_SWIPE_BEGIN[^]*GESTURE_SWIPE_END +\+[\d.]+s\t3\n/);
  });

  test("refuses another of libinput's tools", async () => {
    expect((await libinput("", "debug-gui")).status).toBe(2);
  });
});
