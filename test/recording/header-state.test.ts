import { describe, expect, test } from "vitest";
import { readRecording, recordingText } from "../../src/recording/index.js";
import { tempFile } from "../support/helpers.js";

const LISTING = `Event type 1 (EV_KEY)
  Event code 30 (KEY_A)
Event type 3 (EV_ABS)
  Event code 0 (ABS_X)
    Value    -12
    Min      -20
    Max      100
    Resolution 7
  Event code 47 (ABS_MT_SLOT)
    Value      1
    Max        1
  Event code 53 (ABS_MT_POSITION_X)
    Value     55
    Max      100
Event type 5 (EV_SW)
  Event code 0 (SW_LID)
    State 1
  Event code 1 (SW_TABLET_MODE)
    State 0
Event type 17 (EV_LED)
  Event code 1 (LED_CAPSL)
    State 1
`;
const EVTEST = `Input device name: "Scripted"\n${LISTING.replace(/\n +State/g, " state")}`;
const EVEMU_LINES = `N: Scripted
I: 0003 0001 0001 0001
B: 01 00 00 00 40 00 00 00 00
B: 03 01 00 00 00 00 80 20 00
B: 05 03 00 00 00 00 00 00 00
B: 11 02 00 00 00 00 00 00 00
A: 00 -20 100 0 0
A: 2f 0 1 0 0
A: 35 0 100 0 0
`;
const EVEMU = `# EVEMU 1.1\n${LISTING.replace(/^(?=.)/gm, "# ")}${EVEMU_LINES}`;
const yamlDevice = (comments: string, more = ""): string => `- node: /dev/input/event1
  evdev:
${comments.replace(/^(?=.)/gm, "    # ")}    name: "Scripted"
    id: [3, 1, 1, 1]
    codes: { 1: [30], 3: [0, 47, 53], 5: [0, 1], 17: [1] }
${more}  events:
`;
const yaml = (...devices: string[]): string => `version: 1\ndevices:\n${devices.join("")}`;
const STATE = [
  [3, 0, -12],
  [3, 47, 1],
  [5, 0, 1],
  [17, 1, 1],
];

async function describedBy(text: string, initialState?, descriptionFile?: string) {
  const { devices } = await readRecording(tempFile(text), descriptionFile, { initialState });
  return devices.map(({ description }) => description);
}

describe.each([
  ["evtest", EVTEST],
  ["evemu", EVEMU],
  ["libinput record", yaml(yamlDevice(LISTING))],
])("the header of %s", (_, text) => {
  test("gives the initial state, without the values of a touch", async () => {
    expect(await describedBy(text)).toMatchObject([{ initialState: STATE }]);
  });

  test.each(["ignore", "explicit"])("gives none with %s", async (mode) => {
    expect(await describedBy(text, mode)).toMatchObject([{ initialState: [] }]);
  });

  test("gives none to the events of another file", async () => {
    const described = await describedBy("E: 0.000000 0 0 0\n", undefined, tempFile(text));
    expect(described).toMatchObject([{ name: "Scripted", initialState: [] }]);
  });
});

test("evtest lists a key that is down, and evemu has lines for switches and LEDs", async () => {
  const [evtest] = await describedBy(EVTEST.replace("(KEY_A)", "$& state 1"));
  expect(evtest.initialState).toEqual([[1, 30, 1], ...STATE]);
  const [evemu] = await describedBy(`${EVEMU_LINES}S: 00 1\nS: 01 0\nL: 01 1\n`);
  expect(evemu.initialState).toEqual(STATE.slice(2));
});

test("each device has its own comments, and `initial-state` comes before them", async () => {
  const own = yamlDevice(LISTING, "  initial-state: [[1, 30, 1]]\n");
  const text = yaml(yamlDevice(""), yamlDevice(LISTING), own);
  const states = async (mode?) => (await describedBy(text, mode)).map((it) => it.initialState);
  expect(await states()).toEqual([[], STATE, [[1, 30, 1]]]);
  expect(await states("explicit")).toEqual([[], [], [[1, 30, 1]]]);
  expect(await states("ignore")).toEqual([[], [], []]);
});

test("evemu 1.1 has its resolution only in a comment", async () => {
  const resolution = async (text, mode?) =>
    (await describedBy(text, mode))[0].axes.get(0).resolution;
  expect(await resolution(EVEMU)).toBe(7);
  expect(await resolution(EVEMU, "ignore")).toBe(7);
  expect(await resolution(EVEMU, "explicit")).toBe(0);
  expect(await resolution(EVEMU.replace("-20 100 0 0", "$& 0"))).toBe(0);
});

test("`virtual` is read, checked and written", async () => {
  const withVirtual = (value) => yaml(yamlDevice("", `  udev:\n    virtual: ${value}\n`));
  for (const virtual of [true, false]) {
    const [description] = await describedBy(withVirtual(virtual));
    const written = recordingText({ libinput: "", os: "", kernel: "", dmi: "" }, [
      { description, frames: [] },
    ]);
    expect(await describedBy(written)).toMatchObject([{ virtual }]);
  }
  expect((await describedBy(yaml(yamlDevice(""))))[0]).not.toHaveProperty("virtual");
  await expect(describedBy(withVirtual("maybe"))).rejects.toThrow(
    '"virtual" must be true or false',
  );
});
