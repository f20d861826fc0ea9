import { readFileSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import YAML from "yaml";
import { DeviceState, liveWriter, readRecording, TailWriter } from "../../src/recording/index.js";
import { fixture, replay, scratch } from "../support/helpers.js";

const HEADER = { recorder: "a test", libinput: "1", os: "a: b", kernel: "6", dmi: "dmi:x" };

/** Reads a recording's devices, with their frames in the form that a writer accepts. */
async function load(file) {
  const { devices, warnings } = await readRecording(file);
  expect(warnings).toEqual([]);
  return devices.map(({ description, events }) => {
    const [cursor, words, frames] = [events.frames(), new Int32Array(3000), []];
    while (cursor.time < Infinity) {
      const { time } = cursor;
      frames.push({
        time,
        events: Array.from({ length: cursor.next(words) - 1 }, (_, index) => [
          ...words.subarray(3 * index, 3 * index + 3),
        ]),
      });
    }
    return { description, frames };
  });
}

test("after every write to any device the file is valid, and closing removes the padding", async () => {
  const descriptions = (await load(fixture("tour"))).map((it) => it.description);
  const batch = fc.tuple(fc.nat(2), fc.integer({ min: 1, max: 150 }), fc.integer());
  await fc.assert(
    fc.asyncProperty(fc.array(batch, { maxLength: 12 }), async (batches) => {
      const file = path.join(scratch(), "out.yml");
      const writer = liveWriter(file, HEADER, descriptions);
      const written = [[], [], []];
      let time = 0;
      for (const [device, count, value] of batches) {
        const frames = Array.from({ length: count }, () => ({
          time: (time += 7777),
          events: [[2, 0, value]],
        }));
        writer.write(device, frames);
        written[device].push(...frames);
        expect((await load(file)).map((it) => it.frames)).toEqual(written);
      }
      writer.close();
      expect((await load(file)).map((it) => it.frames)).toEqual(written);
      expect(readFileSync(file, "utf8")).not.toMatch(/^\s*\n/m);
      expect(readdirSync(path.dirname(file))).toEqual(["out.yml"]);
      expect(statSync(file).mode & 0o777, "the file's mode").toBe(0o600);
    }),
    { numRuns: 15 },
  );
});

test("any name and property comes back the same, from our reader and from a YAML parser", async () => {
  const [{ description }] = await load(fixture("pen"));
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom(...'"\\#: \n\x1b\x85\u00a0\ufeff'),
      fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
    ),
  });
  await fc.assert(
    fc.asyncProperty(text, text, async (name, value) => {
      const device = {
        ...description,
        name,
        udev: { GROUP: value },
        quirks: [value],
        initialState: [[3, 0, 5]],
      };
      const file = path.join(scratch(), "out.yml");
      liveWriter(file, HEADER, [device]).close();
      expect((await load(file))[0].description).toEqual(device);
      expect(YAML.parse(readFileSync(file, "utf8")).devices[0].evdev.name).toBe(name);
    }),
    { numRuns: 60 },
  );
});

test("the tail of a recording replays as its end did, from the state that came before", async () => {
  const [{ description, frames }] = await load(fixture("touchpad"));
  const file = path.join(scratch(), "tail.yml");
  const writer = new TailWriter(file, HEADER, [description], 2.2e6, () => undefined);
  for (const frame of frames) writer.write(0, [frame]);
  writer.close();

  expect((await load(file))[0].frames).toEqual(
    frames.filter(({ time }) => time >= frames.at(-1).time - 2.2e6),
  );
  const shapes = async (it) =>
    (await replay(it, { settings: { tap: true } })).events.map(({ type, fingers, scale }) => ({
      type,
      fingers,
      scale,
    }));
  const tail = await shapes(file);
  expect(tail[0].type).toBe("pinch-begin");
  expect(tail).toEqual((await shapes(fixture("touchpad"))).slice(-tail.length));
});

test("the changes between two states lead from one to the other", () => {
  const event = fc.oneof(
    fc.tuple(fc.constantFrom(1, 5), fc.nat(3), fc.nat(2)),
    fc.tuple(fc.constant(3), fc.constantFrom(0, 0x2f, 0x35), fc.nat(3)),
    fc.tuple(fc.constant(3), fc.constant(0x39), fc.integer({ min: -1, max: 1 })),
  );
  const sameAs = (a, b) => expect(a.changesFrom(b)).toEqual([]);
  fc.assert(
    fc.property(fc.array(event), fc.array(event), (first, second) => {
      const [from, to] = [first, second].map((events) => new DeviceState(true).apply(events));
      sameAs(new DeviceState(true).apply(first).apply(to.changesFrom(from)), to);
      expect(
        to
          .released()
          .changesFrom()
          .filter(([type, code]) => type === 1 || code === 0x39),
      ).toEqual([]);
    }),
  );
  expect(
    new DeviceState(true)
      .apply([
        [3, 0x2f, 2],
        [3, 0x35, 9],
        [2, 0, 1],
        [3, 0x2f, 1],
      ])
      .changesFrom(),
  ).toEqual([
    [3, 0x2f, 2],
    [3, 0x35, 9],
    [3, 0x2f, 1],
  ]);
});
