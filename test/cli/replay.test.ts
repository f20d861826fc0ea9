import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { models } from "../../scripts/fixtures/models.mjs";
import { hasSince } from "../../src/platform/libinput/setting.js";
import { SETTINGS } from "../../src/platform/libinput/settings-table.js";
import { CLI, fixture, follow, scripted, start, tempFile, tsinput } from "../support/helpers.js";

const replay = (name, ...flags) => tsinput("replay", fixture(name), ...flags).ended();
const json = async (name, ...flags) =>
  (await replay(name, "--format=json", ...flags)).messages.filter((it) => !it.info);

describe("output", () => {
  test("text is aligned, masked, and has colour only when that is wanted", async () => {
    expect((await replay("keyboard")).stdout.split("\n").slice(0, 3)).toEqual([
      "          event0   device-added      Scripted Keyboard  [keyboard, alphanumeric]",
      "   0.000  event0   key               pressed   ***",
      "   0.100  event0   key               pressed   ***",
    ]);
    const env = { ...process.env, FORCE_COLOR: "1" };
    const coloured = await start(process.execPath, [CLI, "replay", fixture("keyboard")], {
      env,
    }).ended();
    expect(coloured.stdout).toContain("\x1b[33mkey ");
  });

  test("libinput's text", async () => {
    expect((await replay("wheel.events", "--format", "libinput")).stdout).toMatch(
      new RegExp(
        [
          "^-event0   DEVICE_ADDED            Scripted Wheel Mouse              seat0 default group1  cap:p left scroll-nat scroll-button",
          String.raw` event0   POINTER_MOTION          \+0.000s\t -\d\.\d\d/  0.00 \(-12.00/ \+0.00\)`,
          String.raw` event0   POINTER_SCROLL_WHEEL    \+0.200s\tvert -15.00/-120.0\* horiz 0.00/0.0 \(wheel\)`,
          String.raw` event0   POINTER_BUTTON          \+0.900s\tBTN_LEFT \(272\) pressed, seat count: 1`,
          String.raw` event0   POINTER_BUTTON          \+1.000s\tBTN_LEFT \(272\) released, seat count: 0\n$`,
        ].join("\n"),
      ),
    );
  });

  test("two runs agree to the byte, paced or not, from a file or from standard input", async () => {
    const piped = tsinput("replay", "-", "--format=json", "--enable-tap", "--speed", "50");
    piped.child.stdin.end(readFileSync(fixture("tour")));
    const [first, second] = await Promise.all([
      replay("tour", "--format=json", "--enable-tap"),
      piped.ended(),
    ]);
    expect(first.messages.length).toBeGreaterThan(20);
    expect(second.stdout).toBe(first.stdout);
  });

  test("a line is not held back in a pipe", async () => {
    const run = tsinput("replay", fixture("keyboard"), "--speed", "0.000001");
    await run.until(() => run.stdout.includes("pressed"));
    expect(run.status).toBeUndefined();
  });

  test("a closed pipe ends it quietly, and a full disk does not", async () => {
    const long = scripted(["mouse"], (send) =>
      Array.from({ length: 20_000 }, () => send(1, { REL_X: 1 })),
    );
    const shell = (rest) =>
      start("bash", [
        "-o",
        "pipefail",
        "-c",
        `"$0" "$1" replay "$2" ${rest}`,
        process.execPath,
        CLI,
        long,
      ]).ended();
    expect(await shell("| head -1")).toMatchObject({ status: 0, stderr: "" });
    expect(await shell("| wc -l")).toMatchObject({ status: 0, stdout: "20001\n" });
    expect(await shell("> /dev/full")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("ENOSPC"),
    });
  });

  test("a non-blocking pipe that fills up loses no line", async () => {
    const long = scripted(["mouse"], (send) =>
      Array.from({ length: 20_000 }, () => send(1, { REL_X: 1 })),
    );
    // Node makes the pipe non-blocking for its stream, which gets a listener once the pipe is full.
    const hook = `process.stdout.on("newListener", (name) => name === "drain" && console.error("full"))`;
    const child = spawn(process.execPath, ["-r", tempFile(hook, "hook.cjs"), CLI, "replay", long]);
    await once(child.stderr, "data");
    const { stdout } = await follow(child).ended();
    expect(stdout).toBe((await tsinput("replay", long).ended()).stdout);
  });

  test("logs are pino's, on stderr, and name no key", async () => {
    const { stdout, stderr } = await replay("keyboard", "--verbose", "--quiet");
    const lines = stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(stdout).toBe("");
    expect(lines).toContainEqual(
      expect.objectContaining({
        level: "info",
        name: "tsinput",
        msg: "Platform evdev not chosen: replay was asked for.",
      }),
    );
    expect(stderr).not.toContain("KEY_");
  });

  test("--compress-motion-events keeps the first of a run, and every stop", async () => {
    const types = (await json("touchpad", "--compress-motion-events")).map((it) => it.type);
    expect(types.slice(0, 6)).toEqual([
      "pointer-motion",
      "scroll",
      "scroll",
      "swipe-begin",
      "swipe-update",
      "swipe-end",
    ]);
  });

  test.each(["/dev/input/event1", "Scripted Mouse", "*Mouse"])(
    "--device %s shows one device of several",
    async (wanted) => {
      const events = await json("tour", "--device", wanted);
      expect(new Set(events.map((it) => it.device))).toEqual(new Set([2]));
    },
  );
});

describe("debug-events' settings", () => {
  const buttons = async (name, ...flags) =>
    (await json(name, ...flags))
      .filter((it) => it.type === "pointer-button" && it.pressed)
      .map((it) => it.name);

  test("the last of two opposing flags wins", async () => {
    expect(await buttons("touchpad", "--disable-tap", "--enable-tap")).toEqual(["BTN_LEFT"]);
    expect(await buttons("touchpad", "--enable-tap", "--disable-tap")).toEqual([]);
  });

  test("--apply-to and --disable-sendevents match names", async () => {
    expect(await buttons("tour", "--enable-left-handed", "--apply-to", "*Mo[u]se")).toEqual([
      "BTN_LEFT",
    ]);
    expect(await buttons("tour", "--enable-left-handed", "--apply-to", "*Touchpad")).toEqual([
      "BTN_RIGHT",
    ]);
    expect(await buttons("tour", "--disable-sendevents", "*Mouse")).toEqual([]);
  });

  test("values reach libinput", async () => {
    expect((await json("mouse", "--set-profile=flat", "--set-speed", "-0.5"))[0].dx).toBe(0.5);
    expect((await json("touchscreen", "--set-calibration", "-1 0 1 0 1 0"))[0].x).toBe(0.9);
    expect((await json("trackpoint", "--set-scroll-button=BTN_RIGHT"))[0].name).toBe("BTN_MIDDLE");
  });

  test("every flag is accepted, and one that libinput is too old for says so", async () => {
    const toggles =
      "drag drag-lock natural-scrolling middlebutton dwt dwtp scroll-button-lock".split(" ");
    const flags =
      `--disable-3fg-drag --disable-plugins --grab --udev=seat0 --enable-drag-lock=timeout --set-click-method=buttonareas
      --set-scroll-method=twofinger --set-tap-map=lmr --set-sendevents=enabled --set-custom-points=0;2 --set-custom-step=2
      --set-custom-type=motion --set-clickfinger-map=lmr --set-rotation-angle=0 --set-pressure-range=0:1
      --set-eraser-button-mode=default --set-eraser-button-button=BTN_STYLUS --enable-3fg-drag=3fg`.split(
        /\s+/,
      );
    const all = [
      ...toggles.flatMap((it) => [`--disable-${it}`, `--enable-${it}`]),
      ...flags,
      "--set-area=0/0 1/1",
    ];
    const { status, stderr } = await tsinput(
      "replay",
      ...all,
      "--enable-drag-lock",
      fixture("tour"),
    ).ended();
    expect(status).toBe(0);
    expect(stderr.includes("--enable-3fg-drag is unsupported: it needs libinput 1.28")).toBe(
      !hasSince(SETTINGS.multiFingerDrag.since),
    );
  });
});

describe("failures have a status and a plain message", () => {
  test.each([
    [["nowhere.yml"], 1, "tsinput: nowhere.yml: no such file\n"],
    [
      ["fixtures/mouse.yml", "--set-speed=3"],
      2,
      "tsinput: --set-speed: it must be a number from -1 to 1.\n",
    ],
    [["fixtures/mouse.yml", "--speed=0"], 2, "tsinput: The speed must be above 0, not 0.\n"],
    [
      ["fixtures/mouse.yml", "--device=event7"],
      2,
      "tsinput: The recording has no event7. It has: /dev/input/event0 (Scripted Mouse).\n",
    ],
    [
      ["fixtures/mouse.yml", "--set-tap-map=rml"],
      2,
      expect.stringContaining("Choose from: lrm, lmr."),
    ],
    [
      ["fixtures/mouse.yml", "--enable-tpa"],
      2,
      expect.stringContaining("Did you mean --enable-tap?"),
    ],
  ])("%j", async (args, status, stderr) => {
    expect(await tsinput("replay", ...args).ended()).toMatchObject({ status, stderr });
  });

  test("no device left gives libinput's reason, with the name made safe", async () => {
    const gamepad = { ...models.absolute, name: "Pad\x1b[2J", codes: ["BTN_SOUTH", "BTN_EAST"] };
    const { status, stdout, stderr } = await tsinput(
      "replay",
      scripted([gamepad], () => undefined),
    ).ended();
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toContain(
      String.raw`Pad\u001b[2J (/dev/input/event0) is refused: device is a joystick or a gamepad`,
    );
  });

  test.each([
    [["--device", "/nonexistent"], "/nonexistent: no such file"],
    [["/dev/null"], "/dev/null is not an input device"],
    [["--console", "logind"], "logind: the system bus cannot be reached"],
  ])("monitor %j", async (args, message) => {
    const { status, stderr } = await tsinput("monitor", ...args).ended();
    expect(status).not.toBe(0);
    expect(stderr).toContain(message);
  });
});
