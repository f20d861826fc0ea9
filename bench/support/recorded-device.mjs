// Turns a recording into the two files from which pipe-evdev.cc and feed.c make the device "recorded".
import { writeFileSync } from "node:fs";
import path from "node:path";
import { applyUdevRules } from "../../dist/platform/replay/udev-rules.js";
import { readRecording } from "../../dist/recording/index.js";

/** @type {(description: import("../../dist/recording/index.js").DeviceDescription) => string} */
function describe(description) {
  const { bus, vendor, product, version, name, codes } = description;
  const { properties, axes } = applyUdevRules(description, "");
  const axisLine = ([code, { minimum, maximum, fuzz, flat, resolution }]) =>
    `axis ${code} ${minimum} ${maximum} ${fuzz} ${flat} ${resolution}`;
  return [
    `${bus} ${vendor} ${product} ${version} ${name}`,
    ...[...description.properties].map((property) => `property ${property}`),
    ...[...codes].flatMap(([type, ofType]) => [...ofType].map((code) => `code ${type} ${code}`)),
    ...[...axes].map(axisLine),
    ...Object.entries(properties).map(([key, value]) => `udev ${key} ${value}`),
  ].join("\n");
}

/** Returns each frame as `struct input_event`s, whose times are those since the frame before. */
function encodeFrames(events) {
  const [cursor, words, frames] = [events.frames(), new Int32Array(3 * 1024), []];
  for (let previous = cursor.time; cursor.time < Infinity;) {
    const gap = cursor.time - previous;
    previous = cursor.time;
    const fields = Array.from({ length: cursor.next(words) }, (_, index) => {
      const [type, code, value] = words.subarray(3 * index);
      return [Math.floor(gap / 1e6), 0, gap % 1e6, 0, type | (code << 16), value];
    });
    frames.push({ gap, bytes: Buffer.from(Int32Array.from(fields.flat()).buffer) });
  }
  return frames;
}

/**
 * Reads a recording's first device as a load.
 * @type {(file: string) => Promise<import("./paced.mjs").Load>}
 */
export async function recordedLoad(file) {
  const [{ description, events }] = (await readRecording(file)).devices;
  const frames = encodeFrames(events);
  return {
    kind: "recorded",
    hertz: -1,
    frames: frames.length,
    seconds: frames.reduce((sum, { gap }) => sum + gap, 0) / 1e6,
    prepare(folder) {
      writeFileSync(path.join(folder, "recorded.description"), describe(description));
      const bytes = Buffer.concat(frames.map((frame) => frame.bytes));
      writeFileSync(path.join(folder, "recorded.events"), bytes);
    },
  };
}
