// A replay depends on the recording and the installed libraries, and on nothing else of the machine.
import { cpSync, mkdirSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { models } from "../../scripts/fixtures/models.mjs";
import { otherSpelling } from "../../src/platform/replay/quirk-spellings.js";
import { loadQuirks } from "../../src/platform/replay/quirks.js";
import { fixture, replay, scratch, scripted, tempFile } from "../support/helpers.js";
import { libinputIsAtLeast } from "../support/libinput-version.js";

afterEach(() => vi.unstubAllEnvs());

const bounce = (send) => [1, 0, 1, 0].forEach((BTN_LEFT) => send(2, { BTN_LEFT }));
const bothButtons = (send) =>
  ["BTN_LEFT", "BTN_RIGHT"].forEach((name) => [1, 0].forEach((it) => send(100, { [name]: it })));
const mouseWith = (quirks, write = bothButtons) => scripted([{ ...models.mouse, quirks }], write);
const countOf = async (file, options?) => (await replay(file, { options })).events.length;
const NO_DEBOUNCE = "[Any]\nMatchName=*\nModelBouncingKeys=1\n";

function copyOfInstalledQuirks() {
  const folder = scratch();
  cpSync(loadQuirks("").paths.data, folder, { recursive: true });
  return folder;
}

describe("the machine's configuration", () => {
  test("quirks in XDG_RUNTIME_DIR do not apply", async () => {
    const runtime = scratch();
    mkdirSync(path.join(runtime, "libinput"));
    tempFile(NO_DEBOUNCE, "libinput/mine.quirks", runtime);
    vi.stubEnv("XDG_RUNTIME_DIR", runtime);
    expect(await countOf(mouseWith([], bounce))).toBe(2);
  });

  test("the variable of libinput's test suite changes nothing", async () => {
    const udev = ["ID_INPUT=1", "ID_INPUT_MOUSE=1", "LIBINPUT_TEST_DEVICE=1"];
    vi.stubEnv("LIBINPUT_RUNNING_TEST_SUITE", "1");
    await expect(replay(scripted([{ ...models.mouse, udev }], bounce))).rejects.toThrow(
      "is refused",
    );
  });
});

describe("a device's place in sysfs", () => {
  const udev = ["ID_INPUT=1", "ID_INPUT_MOUSE=1"];
  // libinput debounces a virtual device like any other before 1.29.
  const VIRTUAL_COUNT = libinputIsAtLeast("1.29") ? 4 : 2;

  test.each([
    ["says nothing", {}, 2],
    ["says that it is physical", { udev, virtual: false, id: [6, 1, 1, 1] }, 2],
    ["says that it is virtual", { udev, virtual: true }, VIRTUAL_COUNT],
    ["has the virtual bus", { id: [6, 1, 1, 1] }, VIRTUAL_COUNT],
  ])("decides the debouncing of a mouse whose recording %s", async (_, model, count) => {
    expect(await countOf(scripted([{ ...models.mouse, ...model }], bounce))).toBe(count);
  });
});

describe("LIBINPUT_QUIRKS_DIR", () => {
  test("leaves the recording's own quirks in force", async () => {
    vi.stubEnv("LIBINPUT_QUIRKS_DIR", copyOfInstalledQuirks());
    expect(await countOf(mouseWith(["ModelBouncingKeys=1"], bounce))).toBe(4);
  });

  test("has files that apply", async () => {
    const folder = copyOfInstalledQuirks();
    tempFile(NO_DEBOUNCE, "60-mine.quirks", folder);
    vi.stubEnv("LIBINPUT_QUIRKS_DIR", folder);
    expect(await countOf(mouseWith([], bounce))).toBe(4);
  });

  test("has a local-overrides.quirks that wins over the recording", async () => {
    const folder = copyOfInstalledQuirks();
    tempFile(NO_DEBOUNCE, "local-overrides.quirks", folder);
    vi.stubEnv("LIBINPUT_QUIRKS_DIR", folder);
    expect(await countOf(mouseWith(["ModelBouncingKeys=0"], bounce))).toBe(4);
  });

  test.each([
    ["is missing", () => path.join(scratch(), "absent"), "no such"],
    ["is empty", scratch, "no .quirks file"],
    [
      "has broken overrides",
      () => path.dirname(tempFile("[A]\nnonsense\n", "local-overrides.quirks")),
      "cannot parse",
    ],
  ])("gives a warning if it %s, and the recorded quirks apply", async (_, folder, cause) => {
    vi.stubEnv("LIBINPUT_QUIRKS_DIR", folder());
    const { events, warnings } = await replay(mouseWith(["ModelBouncingKeys=1"], bounce));
    expect(events).toHaveLength(4);
    expect(warnings).toEqual([expect.stringContaining(cause)]);
  });
});

describe("a quirk from another version of libinput", () => {
  test.each([
    "AttrEventCode=-BTN_RIGHT;",
    "AttrEventCodeDisable=BTN_RIGHT;",
    "AttrEventCode=-BTN_LEFT;+BTN_LEFT;-BTN_RIGHT;",
  ])("%s applies", async (quirk) => {
    const { events, warnings } = await replay(mouseWith([quirk]));
    expect(events.map((it) => it.code)).toEqual([272, 272]);
    expect(warnings).toEqual([]);
  });

  test("applies in part if its recorder could not name a code", async () => {
    const { events, warnings } = await replay(mouseWith(["AttrEventCode=-(null);-BTN_RIGHT;"]));
    expect(events).toHaveLength(2);
    expect(warnings).toEqual([expect.stringContaining("only in part")]);
  });

  test("keeps each code's last sign in both spellings", () => {
    const entry = fc.tuple(fc.constantFrom("+", "-"), fc.constantFrom("BTN_0", "REL_X", "EV_MSC"));
    fc.assert(
      fc.property(fc.array(entry, { minLength: 1 }), (entries) => {
        const old = otherSpelling(`AttrEventCode=${entries.map((it) => it.join("")).join(";")}`);
        const back = old.flatMap(otherSpelling).flatMap((it) => it.split("=")[1].split(";"));
        const last = new Map(entries.map(([sign, code]) => [code, sign + code]));
        expect(back.sort()).toEqual([...last.values()].sort());
      }),
    );
  });
});

describe("overrides", () => {
  test("a given quirk wins over a recorded one", async () => {
    const file = mouseWith(["ModelBouncingKeys=0"], bounce);
    expect(await countOf(file, { quirk: ["ModelBouncingKeys=1"] })).toBe(4);
  });

  test.each(["Other*", "/dev/input/event1", "event1"])("go only to %s", async (wanted) => {
    const file = scripted(["mouse", { ...models.mouse, name: "Other Mouse" }], (first, second) =>
      [first, second].forEach(bounce),
    );
    const options = { quirk: ["ModelBouncingKeys=1"], "override-device": [wanted] };
    const { events } = await replay(file, { options });
    expect(events.map((it) => it.device).sort()).toEqual([1, 1, 2, 2, 2, 2]);
  });

  test("a udev property corrects an axis, also of a device whose properties were recorded", async () => {
    const sizeWith = async (properties) =>
      (await replay(fixture("touchpad"), { options: { "udev-property": properties } })).devices[0]
        .sizeMm;
    const resolution = ["00", "35"].map((code) => `EVDEV_ABS_${code}=::20`);
    const [plain, corrected] = [await sizeWith([]), await sizeWith(resolution)];
    expect(corrected.width).toBeCloseTo(plain.width * 2, 0);
    expect(corrected.height).toBe(plain.height);
  });

  test("an empty udev property is removed", async () => {
    const options = { "udev-property": ["ID_INPUT_MOUSE="] };
    await expect(replay(fixture("mouse"), { options })).rejects.toThrow("not tagged");
  });

  test.each([
    [{ quirk: ["AttrNonsense=1"] }, 'quirk "AttrNonsense=1"'],
    [{ quirk: ["AttrPressureRange=high"] }, 'quirk "AttrPressureRange=high"'],
    [{ quirk: ["ModelTrackball=1\n[More]"] }, "does not take the quirk"],
    [{ "udev-property": ["MOUSE_DPI"] }, "NAME=VALUE"],
    [{ "udev-property": ["EVDEV_ABS_00=wide"] }, "whole numbers"],
    [{ quirk: ["ModelTrackball=1"], "override-device": ["event9"] }, "has no event9"],
  ])("%j is refused", async (options, cause) => {
    await expect(replay(fixture("mouse"), { options })).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(cause),
    });
  });
});
