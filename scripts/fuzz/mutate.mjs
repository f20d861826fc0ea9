// Mutates a valid recording. The same seed gives the same mutation.
import { readFileSync } from "node:fs";
import { readRecording } from "../../dist/recording/index.js";
import { addCode } from "../../dist/recording/recording.js";
import { deviceText, frameText, headerText } from "../../dist/recording/write-yaml.js";

const EDGES = [0, 1, -1, 2, 5, 255, 256, 65535, 1e6, 2 ** 30, 2 ** 31 - 1, -(2 ** 31)];
const TAGS = ["MOUSE", "KEYBOARD", "TOUCHPAD", "TOUCHSCREEN", "TABLET", "TABLET_PAD", "SWITCH"];
const PROPERTIES = ["MOUSE_DPI", "MOUSE_WHEEL_CLICK_ANGLE", "LIBINPUT_FUZZ_00", "EVDEV_ABS_00"];
const QUIRKS = [
  "ModelWacomTouchpad",
  "ModelDellCanvasTotem",
  "ModelAppleTouchpad",
  "ModelBouncingKeys",
];
const SNIPPETS = ["\n", "[", "{", ": ", "- ", "&a ", "*a", '"', "\0", "#", "9".repeat(30), "-"];
const [KEY, REL, ABS, SW] = [1, 2, 3, 5];

/** @param {number} seed */
function seededRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  /** @type {(limit: number) => number} */
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % Math.max(1, limit);
  };
  return { below, pick: (items) => [...items][below([...items].length)] };
}
/** @typedef {ReturnType<typeof seededRandom>} Random */

/** Mutates the file's bytes, to test the parsers. @type {(file: string, random: Random) => Buffer} */
function damageText(file, { below, pick }) {
  let text = readFileSync(file, "latin1");
  for (let left = 1 + below(4); left > 0; left--) {
    const at = below(below(2) ? text.length : 4000);
    const from = below(text.length);
    const insert = pick([
      "",
      pick(SNIPPETS),
      String(pick(EDGES)),
      text.slice(from, from + below(300)),
    ]);
    text = text.slice(0, at) + insert + text.slice(at + pick([0, 1, below(40)]));
  }
  return Buffer.from(text, "latin1");
}

/** @type {(device: object, random: Random) => void} */
function damageDescription(device, { below, pick }) {
  const randomCode = () =>
    pick([
      [KEY, 0x100 + below(0x50)],
      [REL, below(16)],
      [ABS, below(64)],
      [SW, below(8)],
    ]);
  const change = pick([
    () => {
      const codes = pick(device.codes.values());
      codes?.delete(pick(codes));
    },
    () => {
      const [type, code] = randomCode();
      addCode(device, type, code);
      if (type === ABS)
        device.axes.set(code, {
          minimum: 0,
          maximum: pick(EDGES),
          fuzz: 0,
          flat: 0,
          resolution: below(2),
        });
    },
    () => {
      const axis = pick(device.axes.values());
      if (axis) axis[pick(Object.keys(axis))] = pick(EDGES);
    },
    () => device.properties[pick(["add", "delete"])](below(7)),
    () => (device.udev = { ID_INPUT: "1", [`ID_INPUT_${pick(TAGS)}`]: "1" }),
    () => (device.udev = { ...device.udev, [pick(PROPERTIES)]: String(pick(EDGES)) }),
    () => device.quirks.push(`${pick(QUIRKS)}=1`),
    () => (device.vendor = pick([0x56a, 0x5ac, 2])),
  ]);
  change();
}

/** Mutates the contents but keeps the syntax valid, to test libinput and the addon. @type {(file: string, random: Random) => Promise<string>} */
async function damageDevices(file, { below, pick }) {
  const { devices } = await readRecording(file);
  const header = { recorder: "the fuzzer", libinput: "", os: "", kernel: "", dmi: "dmi:" };
  let text = headerText(header, devices.length);
  const words = new Int32Array(3 * 16_384);
  for (const { description, events } of devices) {
    for (let left = below(5); left > 0; left--) damageDescription(description, { below, pick });
    text += deviceText(description);
    const declared = [...description.codes].flatMap(([type, codes]) =>
      [...codes].map((code) => [type, code]),
    );
    const oneIn = pick([1, 5, 50]);
    for (let frames = events.frames(), left = 400; frames.time < Infinity && left > 0; left--) {
      const time = frames.time;
      const frame = Array.from({ length: frames.next(words) - 1 }, (_, at) => [
        ...words.subarray(3 * at, 3 * at + 3),
      ]);
      while (below(oneIn + 1) === 0 && declared.length > 0)
        frame.splice(below(frame.length), below(2), [...pick(declared), pick([0, 1, pick(EDGES)])]);
      text += frameText(time, frame);
    }
  }
  return text;
}

/** @type {(files: string[], seed: number) => Promise<Buffer | string>} */
export async function mutate(files, seed) {
  const random = seededRandom(seed);
  const file = random.pick(files);
  if (random.below(4) === 0) return damageText(file, random);
  return damageDevices(file, random).catch(() => damageText(file, random));
}
