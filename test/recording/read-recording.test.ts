import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import YAML from "yaml";
import { readRecording } from "../../src/recording/index.js";
import { fixture, scratch, tempFile } from "../support/helpers.js";

const text = (name) => readFileSync(fixture(name), "utf8");
const SAMPLES = {
  "libinput record": text("tour"),
  evemu: text("wheel.desc") + text("wheel.events"),
  evtest: text("single-touch.evtest"),
};

function framesOf({ events }) {
  const [cursor, words, frames] = [events.frames(), new Int32Array(3 * 16_384), []];
  while (cursor.time < Infinity)
    frames.push([cursor.time, ...words.subarray(0, 3 * cursor.next(words))]);
  return frames;
}

async function read(content, description?, options?) {
  const { devices, warnings } = await readRecording(tempFile(content), description, options);
  return { devices: devices.map((it) => ({ ...it.description, frames: framesOf(it) })), warnings };
}

describe("each format", () => {
  test("evemu, with its description found beside it or named", async () => {
    const {
      devices: [device],
    } = await readRecording(fixture("wheel.events"));
    expect(device.description).toMatchObject({
      name: "Scripted Wheel Mouse",
      bus: 3,
      vendor: 0x1209,
      product: 6,
    });
    expect(device.description.codes).toEqual(
      new Map([
        [1, new Set([272, 273, 274])],
        [2, new Set([0, 1, 8])],
      ]),
    );
    expect(framesOf(device)[0]).toEqual([1_700_000_000e6, 2, 0, -12, 0, 0, 0]);
    expect(await read(text("wheel.events"), fixture("wheel.desc"))).toEqual(
      await read(SAMPLES.evemu),
    );
    expect(await read(text("wheel.events"))).toMatchObject({
      devices: [{ name: "Inferred mouse", frames: framesOf(device) }],
      warnings: [expect.stringMatching(/does not describe a device.*a mouse.*--description/)],
    });

    const folder = scratch();
    tempFile(text("wheel.desc"), "a mouse.desc", folder);
    const nested = await readRecording(
      tempFile(text("wheel.events"), "a mouse.scroll.events", folder),
    );
    expect(nested.devices[0].description).toEqual(device.description);
  });

  test("evemu, with its description commented out or repeated", async () => {
    const clean = await read(SAMPLES.evemu);
    expect(await read(SAMPLES.evemu.replace(/^[NIPB]:/gm, "# $&"))).toEqual(clean);
    expect(await read(text("wheel.desc") + SAMPLES.evemu)).toEqual(clean);
  });

  test("evtest, whose scan codes are hex and whose repeat values belong to no axis", async () => {
    const {
      devices: [device],
    } = await read(SAMPLES.evtest);
    expect(device.axes.get(1)).toEqual({
      minimum: 0,
      maximum: 499,
      fuzz: 0,
      flat: 0,
      resolution: 5,
    });
    expect(device.properties).toEqual(new Set([1]));
    expect(device.frames[0].slice(1, 4)).toEqual([4, 4, 0xd0042]);
    expect(await read(SAMPLES.evtest.replaceAll("SYN_REPORT", "Report Sync"))).toEqual(
      await read(SAMPLES.evtest),
    );
    expect(await read(SAMPLES.evtest.replace("\nEvent: ", "\nabc^CEvent: "))).toEqual(
      await read(SAMPLES.evtest),
    );
  });

  test("libinput record, with libinput's and hidraw's entries among the events", async () => {
    const others =
      "  - libinput:\n    - {time: 0.1, type: KEYBOARD_KEY}\n  - hid:\n      time: [0, 1]\n      hidraw0: [0x01,\n        0x02]\n";
    const mixed = SAMPLES["libinput record"]
      .replaceAll("  - evdev:\n", `${others}$&`)
      .replaceAll("  events:\n", "$&    - {type: DEVICE_ADDED, seat: seat0}\n")
      .replace(/SYN_REPORT\n/, "$&    libinput:\n    - {time: 0.1}\n");
    expect(await read(mixed)).toEqual(await read(SAMPLES["libinput record"]));
  });

  test.each([
    ["block lists and sorted keys", { sortMapEntries: true, indentSeq: false }],
    ["indented lists", { indent: 4 }],
  ])("libinput record, written again by a YAML library with %s", async (_, options) => {
    const again = YAML.stringify(YAML.parse(SAMPLES["libinput record"]), options);
    expect(await read(again)).toEqual(await read(SAMPLES["libinput record"]));
  });

  test("libinput record, whose names and properties are not always YAML", async () => {
    const odd = text("mouse")
      .replace("Scripted Mouse", String.raw`15" PS\2 #1`)
      .replace("  events:", "  udev:\n    properties:\n    - GROUP=a: b #c\n$&");
    const {
      devices: [device],
    } = await read(odd);
    expect(device.name).toBe(String.raw`15" PS\2 #1`);
    expect(device.udev).toEqual({ GROUP: "a: b #c" });
  });
});

describe.each(Object.entries(SAMPLES))("%s as people save it", (_, clean) => {
  const sample = clean.replaceAll("Scripted ", "Scripted é ");
  const utf16 = (it) => Buffer.from(it, "utf16le");

  test.each([
    ["CRLF", (it) => it.replaceAll("\n", "\r\n")],
    ["CR", (it) => it.replaceAll("\n", "\r")],
    ["a byte-order mark", (it) => `\ufeff${it}`],
    ["UTF-16", (it) => utf16(`\ufeff${it.replaceAll("\n", "\r\n")}`)],
    ["UTF-16, big-endian", (it) => utf16(`\ufeff${it}`).swap16()],
    ["UTF-16 without a mark", utf16],
    ["a terminal's colours", (it) => it.replace(/^.+$/gm, "\x1b[32m$&\x1b[0m")],
    ["gzip", (it) => gzipSync(it)],
    ["no final newline", (it) => it.trimEnd()],
    ["trailing spaces and blank lines", (it) => it.replaceAll("\n", "  \n\n")],
    ["indented", (it) => it.replace(/^/gm, "    ")],
    ["no-break spaces", (it) => it.replaceAll("  ", "\u00a0 ")],
    ["a shell's prompts", (it) => `me@box:~$ sudo record\n${it}^C\nme@box:~$ `],
    ["a Markdown fence", (it) => `It jumps:\n\n\`\`\`yaml\n${it}\`\`\`\n\nAny idea?\n`],
  ])("%s", async (_, change) => {
    expect(await read(change(sample))).toEqual(await read(sample));
  });

  test("Latin-1, with a warning since other code pages look the same", async () => {
    const { devices, warnings } = await read(Buffer.from(sample, "latin1"));
    expect(devices).toEqual((await read(sample)).devices);
    expect(warnings[0]).toMatch(/the name in line \d+ is not UTF-8/);
  });

  test("cut anywhere among its events, it gives the frames before the cut", async () => {
    const whole = (await read(clean)).devices.map((it) => it.frames);
    const firstEvent = clean.search(/^(E: |Event: | {4}- \[)/m);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: firstEvent, max: clean.length }), async (length) => {
        // The releases that are otherwise added at the end have their test among the pastes.
        const options = { initialState: "explicit" };
        const { devices, warnings } = await read(clean.slice(0, length), undefined, options);
        for (const [index, { frames }] of devices.entries())
          expect(frames).toEqual(whole[index].slice(0, frames.length));
        const lastLine = clean.slice(0, length).trimEnd().split("\n").at(-1);
        if (/REL_|KEY_[A-Z]|ABS_|BTN_/.test(lastLine))
          expect(warnings).toEqual([expect.stringContaining("cut short")]);
      }),
      { numRuns: 200 },
    );
  });

  test("damaged anywhere, it is read or gets an error that names the file", async () => {
    const damage = fc.tuple(
      fc.nat(clean.length),
      fc.nat(20),
      fc.string({ unit: fc.constantFrom(..."\n -:[]{},#\"'&*09fx\0é") }),
    );
    await fc.assert(
      fc.asyncProperty(damage, async ([offset, removed, inserted]) => {
        await read(clean.slice(0, offset) + inserted + clean.slice(offset + removed)).catch(
          (error) => {
            expect(error).toMatchObject({
              code: "BAD_RECORDING",
              message: expect.stringMatching(/recording(:\d+)?: \S/),
            });
          },
        );
      }),
      { numRuns: 300 },
    );
  });
});

describe("errors name the line and the cause", () => {
  const mouse = text("mouse");
  test.each([
    ["", ": this is not a recording"],
    ["\x89PNG\0\0", ":1: a zero byte is no text, so this is not a recording"],
    ["-event4   DEVICE_ADDED   Mouse\n", "output of `libinput debug-events`"],
    [gzipSync("N: x").fill(0xff, 10), ": the gzip data is damaged"],
    [mouse.replace("version: 1", "version: 2"), ':3: "version" must be 1'],
    [mouse.replace("[3, 4617, 1, 1]", "[3]"), ':9: "id" must be [bus, vendor, product, version]'],
    [mouse.replace("[0, 8000, 2, 0, 1]", "[0, 8000, 2, 0, x]"), ":16: expected an event as"],
    [
      mouse.replace("2, 0, 1]", "2, 0, 9999999999]"),
      ":16: the event's value is missing or out of range",
    ],

    [mouse.replace("  events:\n", "$&    - ]\n"), ":15: this is not valid YAML"],
    [mouse + mouse, "a second recording starts here"],
    [SAMPLES.evemu.replace("I: 0003", "I: zz"), ':4: expected "I: " and bus, vendor'],
    [SAMPLES.evemu.replace("0008 0001", "0008"), ":16: the event's value is missing"],
    [SAMPLES.evemu + SAMPLES.evemu, ":24: a second recording starts here"],
    [SAMPLES.evtest.replace("value 250", "value"), ':31: expected "Event: time'],
    [`N: ${"x".repeat(70_000)}\n`, ":1: the line is longer than 65536 bytes"],
    [`version: 1\na: ${"[".repeat(5000)}\n`, "nested more than 32 deep"],
    [`version: 1\na:\n${"- ".repeat(5000)}\n`, "nested more than 32 deep"],
    [
      `version: 1\na: &a [1]\nb: &b [${"*a,".repeat(50)}]\nc: [${"*b,".repeat(50)}]\n`,
      "aliases cannot be followed",
    ],
    [`version: 1\ndevices:\n${"- events:\n".repeat(300)}`, "more than 256 devices"],
    [
      text("wheel.desc") + "E: 0.0 2 0 1\n".repeat(17_000),
      "more than 16384 events without a SYN_REPORT",
    ],
  ])("case %#", async (content, message) => {
    await expect(read(content)).rejects.toMatchObject({
      code: "BAD_RECORDING",
      message: expect.stringContaining(message),
    });
  });

  test("a missing file, and a folder", async () => {
    await expect(readRecording("nowhere.yml")).rejects.toThrow("nowhere.yml: no such file");
    await expect(readRecording("fixtures")).rejects.toThrow("fixtures: this is a folder");
  });
});

test("a long recording comes back whole, across the reader's and the log's chunks", async () => {
  const rows = Array.from(
    { length: 40_000 },
    (_, index) => `E: ${index}.000001 2 0 ${index + 1}\r\nE: ${index}.000001 0 0 0\r\n`,
  );
  const {
    devices: [{ frames }],
  } = await read(text("wheel.desc") + rows.join(""));
  expect(frames.map(String)).toEqual(
    rows.map((_, index) => `${index * 1e6 + 1},2,0,${index + 1},0,0,0`),
  );
});
