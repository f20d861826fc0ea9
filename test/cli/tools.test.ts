import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { gestures, models, stroke } from "../../scripts/fixtures/models.mjs";
import { fixture, replay, scratch, scripted, tempFile, tsinput } from "../support/helpers.js";

const GAMEPAD = { ...models.absolute, name: "Gamepad", codes: ["BTN_SOUTH", "BTN_EAST"] };

describe("list", () => {
  test("a recording's devices, with their settings and those refused", async () => {
    const file = scripted(
      ["touchpad", "pad", GAMEPAD, { ...models.mouse, name: "\x1b[2J" }],
      () => undefined,
    );
    const { stdout, stderr, status } = await tsinput("list", file).ended();
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).toMatch(
      /^NODE +NAME +ID +CAPABILITIES\nevent0 +Scripted Touchpad +0002:0098 +pointer, gesture, touchpad\n/,
    );
    expect(stdout).toMatch(
      / {2}size +100×70 mm\n[^]* {2}scrollMethod +two-finger {2}\(or none, edge\)\n/,
    );
    expect(stdout).toMatch(/mode group 0 +modes: 1, buttons 0 1 2, rings 0, strips 0/);
    expect(stdout).toContain("Gamepad (/dev/input/event2) is refused: device is a joystick");
    expect(stdout).not.toContain("\x1b");
  });

  test("its JSON has the library's device info", async () => {
    const { messages } = await tsinput("list", fixture("tour"), "--format", "json").ended();
    expect(messages).toEqual([
      { v: 1, devices: (await replay(fixture("tour"))).devices, refused: [] },
    ]);
  });
});

describe("replay --svg", () => {
  /** Parses the picture as XML, and gives its strokes' classes and its texts. */
  async function picture(recording, ...flags) {
    const file = path.join(scratch(), "picture.svg");
    expect(await tsinput("replay", recording, "--svg", file, ...flags).ended()).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining(`Wrote ${file}.`),
    });
    const parse = `import json, sys, xml.etree.ElementTree as tree
all = list(tree.parse(sys.argv[1]).iter())
print(json.dumps({"strokes": [it.get("class") for it in all if it.get("class")], "texts": [it.text for it in all if it.tag.endswith("text")]}))`;
    expect(readFileSync(file, "utf8")).not.toMatch(/NaN|Infinity|undefined/);
    return JSON.parse(execFileSync("python3", ["-c", parse, file], { encoding: "utf8" }));
  }

  test("each finger's stroke is named for what libinput made of it", async () => {
    const { strokes, texts } = await picture(fixture("touchpad"), "--enable-tap");
    expect(strokes.join(" ")).toBe(
      "motion scroll scroll swipe swipe swipe pinch pinch hold hold tap",
    );
    expect(texts).toEqual(
      expect.arrayContaining(["3-finger swipe", "2-finger pinch to 2.40×", "tap, BTN_LEFT"]),
    );
    expect((await picture(scripted(["touchpad"], gestures.tap))).strokes).toEqual(["ignored"]);
  });

  test("a tap that is long enough to begin a hold is listed only as a tap", async () => {
    const tap = (send) => stroke(send, () => [[2000, 1200]], { steps: 0, rest: 100 });
    const { texts } = await picture(scripted(["touchpad"], tap), "--enable-tap");
    expect(texts.filter((it) => /tap|hold/.test(it))).toEqual(["tap, BTN_LEFT"]);
  });

  test("touchscreens, pens and mice are drawn, and keys are not named", async () => {
    expect((await picture(fixture("touchscreen"))).strokes).toEqual([
      "touch",
      "touch",
      "cancelled",
    ]);
    expect((await picture(fixture("pen"))).strokes).toEqual(["hover", "pen", "hover"]);
    const { texts } = await picture(fixture("tour"), "--show-keycodes");
    expect(texts).toEqual(expect.arrayContaining(["click, BTN_RIGHT", "wheel scroll"]));
    expect(texts.join()).not.toContain("KEY_");
  });

  test("a device's name stays text", async () => {
    const { texts } = await picture(
      scripted([{ ...models.mouse, name: '</text><script>&"\x01' }], () => undefined),
    );
    expect(texts[0]).toBe(String.raw`</text><script>&"\u0001 (event0)`);
  });

  test("it never writes over the recording", async () => {
    const file = tempFile(readFileSync(fixture("pen")));
    expect((await tsinput("replay", file, "--svg", file).ended()).status).toBe(2);
    expect(readFileSync(file)).toEqual(readFileSync(fixture("pen")));
  });
});

test.each([
  [["-o", "package.json"], "package.json exists. Give --force to replace it."],
  [["-o", "/nonexistent/out.yml"], "/nonexistent/out.yml cannot be written: no such folder"],
  [["--last", "0"], "--last must be above 0, not 0."],
  [["/dev/null"], "/dev/null is not an input device (/dev/input/event*)"],
])("record %j fails before it opens a device", async (args, message) => {
  expect(await tsinput("record", ...args).ended()).toMatchObject({
    status: 2,
    stderr: `tsinput: ${message}\n`,
  });
});

test("doctor names the libraries, and what to do when no console works", async () => {
  const { status, stdout } = await tsinput("doctor", "--console", "logind").ended();
  expect(status).toBe(1);
  const version = execFileSync("pkg-config", ["--modversion", "libinput"], {
    encoding: "utf8",
  }).trim();
  expect(stdout).toMatch(new RegExp(`ok +libinput +${version}\n`));
  expect(stdout).toMatch(/ok +libpixman-1 +\d/);
  expect(stdout).toMatch(/problem +none +no console gives the devices\n +fix: sudo chvt 3/);
});
