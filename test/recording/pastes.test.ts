import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recordingBytes, trim } from "../../src/recording/edit/index.js";
import { readRecording } from "../../src/recording/index.js";
import { fixture, replay, tempFile } from "../support/helpers.js";
import { imbalances, isEventLine, read, TEXT_FORMATS, textOf } from "../support/recording-texts.js";

const deviceOf = async (name: string) => (await readRecording(fixture(name))).devices[0];
const [mouse, keyboard, touchscreen, wholeTouchpad] = await Promise.all(
  ["mouse", "keyboard", "touchscreen", "touchpad"].map(deviceOf),
);
const touchpad = trim(wholeTouchpad, 0, [...wholeTouchpad.events][30].time);

const linesOf = (text: string) => text.trimEnd().split("\n");
const eachLine = (change: (line: string, index: number) => string | string[]) => (text: string) =>
  `${linesOf(text).flatMap(change).join("\n")}\n`;
const eventsOnly = eachLine((line) => (isEventLine(line) || /- evdev:/.test(line) ? line : []));
const quoted = (mark: string) => (text: string) =>
  `On Monday you wrote:\n${eachLine((line) => mark + line)(text)}\nWhich kernel is that?\n`;
const wrapped = (width: number) =>
  eachLine((line) =>
    line
      .match(new RegExp(`\\s*\\S(.{0,${width - 1}}|\\S*)(?= |$)`, "g"))
      .map((piece, index) => (index ? piece.trim() : piece)),
  );
const folded = (width: number) => eachLine((line) => line.match(new RegExp(`.{1,${width}}`, "g")));
const between = (text: string) =>
  eachLine((line, index) => (isEventLine(line) && index % 5 === 0 ? [text, line] : line));
const unindented = eachLine((line) => line.trim());
const KERNEL = "[  812.334105] usb 1-2: reset low-speed USB device number 4 using xhci_hcd";

function inBlocks(text: string): string {
  const lines = linesOf(text);
  const start = lines.findIndex((line) => isEventLine(line) || /- evdev:/.test(line));
  return [
    ...["### Device", "```", ...lines.slice(0, start), "```", "udevadm says:", "```"],
    ...["P: /devices/x", "N: input/event4", "L: 0", "E: ID_INPUT=1", "```", "~~~yaml"],
    ...["version: 3", "services:", "  name: x", "~~~", "```text", ...lines.slice(start), "```"],
    ...["- kernel: 6.1", "  - name: x", "- [ ] Try again", ""],
  ].join("\n");
}

describe.each(TEXT_FORMATS)("%s as it was pasted", (format) => {
  const clean = textOf(touchpad, format);

  test("the clean text has the frames and no warning", async () => {
    expect(await read(clean)).toMatchObject({
      devices: [{ frames: [...touchpad.events], axes: touchpad.description.axes }],
      warnings: [],
    });
  });

  test.each([
    ["quoted", quoted("> "), []],
    ["quoted three deep", quoted(" > >> "), []],
    ["with dots", between("..."), ["left out at"]],
    ["with an ellipsis", between("  […]"), ["left out at"]],
    ["with a snip", between("<snip 200 lines>"), ["left out at"]],
    ["with dmesg", between(KERNEL), ["skipped other text"]],
    ["with the journal", between("Mar  3 10:11:12 box kernel: oops"), ["skipped other text"]],
    ["with remarks", between("Here it jumps:"), ["skipped other text"]],
    ["in several blocks", inBlocks, ["skipped other text"]],
    ["unindented", unindented, format === "libinput" ? ["indentation"] : []],
  ])("%s", async (_, change, warnings) => {
    expect(await read(change(clean))).toEqual({
      devices: (await read(clean)).devices,
      warnings: warnings.map((part) => expect.stringContaining(part)),
    });
  });

  test("in any combination, and wrapped at any width", async () => {
    const { devices } = await read(clean);
    const maybe = (...changes) => fc.constantFrom((text) => text, ...changes);
    const steps = fc.tuple(
      maybe(unindented),
      maybe(inBlocks),
      maybe(between("[snip]"), between(KERNEL)),
      fc.oneof(
        fc.integer({ min: 40, max: 78 }).map(wrapped),
        fc.integer({ min: 50, max: 80 }).map(folded),
      ),
      maybe(quoted("> "), quoted(">>")),
    );
    await fc.assert(
      fc.asyncProperty(steps, async (changes) => {
        const pasted = await read(changes.reduce((text, change) => change(text), clean));
        expect(pasted.devices).toEqual(devices);
        expect(pasted.warnings.length).toBeLessThan(5);
      }),
      { numRuns: 25 },
    );
  });

  test("a cut anywhere leaves no key or touch down", async () => {
    const texts = [keyboard, touchscreen, touchpad].map((it) => linesOf(textOf(it, format)));
    const cut = fc.tuple(fc.constantFrom(...texts), fc.nat(), fc.nat(60), fc.nat(40));
    await fc.assert(
      fc.asyncProperty(cut, async ([lines, place, length, column]) => {
        const first = lines.findIndex(isEventLine);
        const start = first + (place % (lines.length - first));
        const rest = [
          lines[start].slice(0, column % 2 ? 0 : column),
          "...",
          ...lines.slice(start + 1 + length),
        ];
        const { devices, warnings } = await read([...lines.slice(0, start), ...rest].join("\n"));
        // The kernel drops a release of what is not down.
        expect(imbalances(devices[0]).filter((it) => !it.endsWith("up twice"))).toEqual([]);
        expect(warnings).toContainEqual(expect.stringContaining("left out at"));
      }),
      { numRuns: 60 },
    );
  });

  test("a paste that ends within a line leaves no key or touch down", async () => {
    for (const device of [keyboard, touchscreen]) {
      const lines = linesOf(textOf(device, format));
      const last = lines.findIndex((line) => isEventLine(line) && line.includes("SYN_REPORT"));
      const pasted = [...lines.slice(0, last + 1), lines[last].slice(0, 14), "```"].join("\n");
      const { devices, warnings } = await read(pasted);
      expect(devices[0].frames).toHaveLength(2);
      expect(imbalances(devices[0])).toEqual([]);
      expect(warnings[0]).toContain("cut short");
    }
  });

  test("a reply that repeats some lines adds no events", async () => {
    const excerpt = linesOf(clean).filter(isEventLine).slice(9, 20).join("\n");
    const { devices, warnings } = await read(
      `${clean}\nThese look wrong:\n${quoted("> ")(excerpt)}`,
    );
    expect(devices[0].frames).toEqual([...touchpad.events]);
    expect(warnings).toContainEqual(expect.stringContaining("twice"));
  });

  test("an abridged description is completed from the events", async () => {
    const lines = linesOf(textOf(mouse, format));
    const start = lines.findIndex((line) => /BTN_LEFT|^ +1: /.test(line));
    const end = lines.findIndex((line) =>
      /^Testing|input props|^ {4}properties: \[|^B: 02/.test(line),
    );
    const { devices } = await read(
      [...lines.slice(0, start), "[...]", ...lines.slice(end)].join("\n"),
    );
    expect(devices[0].frames).toEqual([...mouse.events]);
    expect(devices[0].codes.get(1)).toContain(272);
    expect(devices[0].codes.get(2)).toContain(0);
  });

  test("a line that lost its start or its end is never dropped without a word", async () => {
    const lines = linesOf(textOf(keyboard, format));
    const index = lines.findIndex(isEventLine) + 1;
    const damaged = (line: string) => read(lines.with(index, line).join("\n"));
    await expect(damaged(lines[index].slice(0, 19))).rejects.toThrow(`:${index + 1}: `);
    expect((await damaged(lines[index].trim().slice(3))).warnings).toContainEqual(
      expect.stringContaining(`line ${index + 1}`),
    );
  });

  test.each([
    ["mouse", "a mouse"],
    ["keyboard", "a keyboard"],
    ["touchpad", "a touchpad"],
    ["touchscreen", "a touchscreen"],
    ["pen", "a pen tablet"],
    ["switches", "a switch"],
  ])("the events of the %s alone replay", async (name, assumed) => {
    const file = tempFile(eventsOnly(textOf(await deviceOf(name), format)));
    const kinds = async (recording) =>
      new Set((await replay(recording)).events.map(({ type }) => type));
    expect((await readRecording(file)).warnings).toEqual([
      expect.stringContaining(`taken to come from ${assumed}`),
    ]);
    expect(await kinds(file)).toEqual(await kinds(fixture(name)));
  });
});

describe("events without a description", () => {
  const evemu = (...frames: string[]) =>
    frames
      .flatMap((frame, index) =>
        [...frame.split(","), "0 0 0"].map((it) => `E: 0.0${index}0000 ${it}\n`),
      )
      .join("");

  test("say what is missing if they could come from several kinds of device", async () => {
    await expect(read(evemu("3 35 10,3 36 10", "3 35 12"))).rejects.toThrow(
      /no BTN_TOUCH.*--description/,
    );
    await expect(read(evemu("3 8 10"))).rejects.toThrow(/only ABS_WHEEL.*--description/);
  });

  test("may start within a touch", async () => {
    const { devices, warnings } = await read(
      evemu("3 35 500", "3 36 300", "3 39 -1,1 14a 0,1 145 0"),
    );
    expect(devices[0].name).toBe("Inferred touchpad");
    expect(devices[0].frames[0].events).toEqual(
      expect.arrayContaining([
        [3, 0x36, 300],
        [1, 0x14a, 1],
      ]),
    );
    expect(imbalances(devices[0])).toEqual([]);
    expect(warnings[1]).toBe("began the touches whose start is missing: 1");
  });

  test("take the ranges of a file that has only axes, as ChromeOS keeps them", async () => {
    const axes = tempFile("A: 35 0 1280 0 0 12\nA: 36 0 680 0 0 10\n");
    const { devices } = await read(eventsOnly(textOf(touchpad, "evtest")), axes);
    expect(devices[0].axes.get(0)).toMatchObject({ maximum: 1280, resolution: 12 });
  });

  test("take a description in another format from the same text", async () => {
    const description = textOf(mouse, "evemu").replace(/^E: .*\n/gm, "");
    const { devices } = await read(
      `${description}\nevtest says:\n${eventsOnly(textOf(mouse, "evtest"))}`,
    );
    expect(devices).toMatchObject([{ name: "Scripted Mouse", frames: [...mouse.events] }]);
  });
});

test("a key whose release was cut is released at the cut, and one whose release follows is not", async () => {
  const header = textOf(keyboard, "evemu").replace(/^E: .*\n/gm, "");
  const frame = (time, code, value) =>
    `E: ${time}.000000 1 ${code} ${value}\nE: ${time}.000000 0 0 0\n`;
  const { devices } = await read(
    header + frame(1, 2, 1) + frame(2, 3, 1) + "...\n" + frame(9, 2, 0),
  );
  expect(devices[0].frames.slice(2)).toEqual([
    { time: 2e6, events: [[1, 3, 0]] },
    { time: 9e6, events: [[1, 2, 0]] },
  ]);
});

test("evtest's lines come apart again if they were run together or broken by the kernel", async () => {
  const clean = textOf(touchpad, "evtest");
  const { devices } = await read(clean);
  expect((await read(clean.replace(/\n *(?=Event code|Min)/g, " "))).devices).toEqual(devices);
  expect((await read(clean.replace("), code", `), co${KERNEL}\nde`))).devices).toEqual(devices);
});

test("of two recordings in one report, the first is read", async () => {
  const [first, second] = [mouse, keyboard].map((it) => textOf(it, "evtest"));
  const { devices, warnings } = await read(`${first}\nAnd the keyboard:\n${second}`);
  expect(devices).toEqual((await read(first)).devices);
  expect(warnings[0]).toMatch(/a second recording starts in line \d+, and is left out/);
});

describe("getevent", () => {
  const described = `add device 1: /dev/input/event2
  bus:      0018
  vendor    04f3
  name:     "keys"
  events:
    KEY (0001): KEY_VOLUMEUP*         KEY_KBDINPUTASSIST_P  BTN_MOUSE
                0074
  input props:
    <none>
could not get driver version for /dev/input/mice, Not a typewriter
add device 2: /dev/input/event0
  name:     "lid"
  events:
    SW  (0005): 0000
`;

  test("has several devices, cut labels, numbers and state", async () => {
    const events = `[ 5.000001] /dev/input/event0: 0005 0000 00000001
[ 5.000001] /dev/input/event0: 0000 0000 00000000
6-20: /dev/input/event2: EV_KEY KEY_VOLUMEUP UP
6-20: /dev/input/event2: EV_SYN SYN_REPORT 00000000 rate 1
`;
    const expected = [
      {
        ...{ name: "keys", bus: 0x18, vendor: 0x4f3, initialState: [[1, 115, 1]] },
        codes: new Map([[1, new Set([115, 0x260, 0x110, 116])]]),
        frames: [{ time: 6_000_020, events: [[1, 115, 0]] }],
      },
      { name: "lid", frames: [{ time: 5_000_001, events: [[5, 0, 1]] }] },
    ];
    expect(await read(described + events)).toMatchObject({ devices: expected, warnings: [] });
    expect((await read(events, tempFile(described))).devices).toMatchObject([
      { name: "lid" },
      { name: "keys" },
    ]);
  });

  test("without a node or times, goes to the device that has those codes", async () => {
    const { devices, warnings } = await read(
      `${described}0005 0000 00000001\n0000 0000 00000000\n`,
    );
    expect(devices).toMatchObject([{ frames: [] }, { name: "lid", frames: [{ time: 0 }] }]);
    expect(warnings).toEqual([expect.stringContaining("without -t")]);
  });
});

describe("bytes", () => {
  const dump = Buffer.concat([...recordingBytes([mouse], { format: "raw", origin: -1e15 })]);
  const frames = [...mouse.events].map(({ time, events }) => ({ time: time + 1e15, events }));
  const text = textOf(touchpad, "evemu") + "# padding\n".repeat(60_000);
  const compress = (program: string, input) => execFileSync(program, ["-c", "-1"], { input });

  test("a raw dump of a 64-bit or a 32-bit machine", async () => {
    const narrow = dump.filter((_, offset) => ![1, 3].includes((offset % 24) >> 2));
    expect((await read(dump)).devices[0].frames).toEqual(frames);
    expect((await read(narrow)).devices[0].frames).toEqual(frames);
    expect((await read(dump.subarray(0, -3))).warnings[0]).toContain("cut short");
    await expect(read(Buffer.from(dump).fill(0xff, 480, 504))).rejects.toThrow("at byte 480");
  });

  test.each(["xz", "zstd"])("%s, also joined, truncated or damaged", async (program) => {
    const packed = compress(program, text);
    const clean = await read(text);
    const halves = [text.slice(0, 999), text.slice(999)].map((it) => compress(program, it));
    expect(await read(Buffer.concat(halves))).toEqual(clean);
    expect((await read(packed.subarray(0, -8))).devices).toEqual(clean.devices);
    expect((await read(compress(program, dump))).devices[0].frames).toEqual(frames);
    await expect(read(packed.fill(0x55, 40, 200))).rejects.toThrow(
      `the ${program} data is damaged`,
    );
  });
});

test.each([
  [
    "D: 0\nR: 4 05 01 09 02\nN: Mouse\nP: usb-1/input0\nI: 3 046d c077\nE: 0.000000 3 00 01 ff\n",
    /hid-recorder.*evemu-record/,
  ],
  ["> E: 000000.008000 4 00 01 ff 00\n", /hid-recorder/],
  [
    " event5   TOUCH_DOWN   +1.234s\t0 (0) 10.00/20.00\n",
    /debug-events.*cannot be replayed.*tsinput record/,
  ],
  ['add device 1: /dev/input/event2\n  name:     "keys"\n', /only the devices' names/],
  ["PK\x03\x04\x14\0", /a zip file/],
  ["text\n".repeat(20_001) + "N: late\n", /not a recording/],
])("what cannot be replayed is named: case %#", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
