// Scripted recordings in the text of each program that makes them, and ways to read them back.
import { recordingBytes } from "../../src/recording/edit/index.js";
import { readRecording } from "../../src/recording/index.js";
import { codeName } from "../../src/system/index.js";
import { tempFile } from "./helpers.js";

const hex = (number: number, digits: number) => (number >>> 0).toString(16).padStart(digits, "0");
const TYPE_NAMES = ["SYN", "KEY", "REL", "ABS", "MSC", "SW"];
const rowsOf = ({ events }) =>
  [...events].flatMap(({ time, events }) => [...events, [0, 0, 0]].map((it) => [time, ...it]));

/** Returns what `getevent -lp` and then `getevent -lt` print. */
function geteventText(device): string {
  const { name, codes, axes, properties } = device.description;
  const entry = (type: number, code: number) => {
    const label = (codeName(type, code) ?? hex(code, 4)).slice(0, 20).padEnd(21);
    const axis = type === 3 && axes.get(code);
    if (!axis) return label;
    return `${label} : value 0, min ${axis.minimum}, max ${axis.maximum}, fuzz ${axis.fuzz}, flat ${axis.flat}, resolution ${axis.resolution}`;
  };
  const lists = [...codes].flatMap(([type, all]) =>
    [...all].map((code, index) => {
      const lead = index === 0 ? `${(TYPE_NAMES[type] ?? "LED").padEnd(3)} (${hex(type, 4)}):` : "";
      return `    ${lead.padEnd(11)} ${entry(type, code)}`;
    }),
  );
  const events = rowsOf(device).map(([time, type, code, value]) => {
    const shown = type === 1 ? ["UP", "DOWN", "REPEAT"][value] : hex(value, 8);
    const label = codeName(type, code).slice(0, 20).padEnd(20);
    return `[${(time / 1e6).toFixed(6).padStart(15)}] /dev/input/event0: EV_${TYPE_NAMES[type].padEnd(9)} ${label} ${shown}`;
  });
  return `${[
    ...["add device 1: /dev/input/event0", `  name:     "${name}"`, "  events:", ...lists],
    ...["  input props:", ...[...properties].map((it) => `    ${hex(it, 4)}`), ...events],
  ].join("\n")}\n`;
}

/** Returns a device's recording in one of the formats that are text. */
export function textOf(device, format: string): string {
  if (format === "getevent") return geteventText(device);
  const options = { format, recorder: "a test", dmi: undefined, origin: 0 };
  const text = Buffer.concat([...recordingBytes([device], options)]).toString();
  // The real programs end an event's comment with its value, which is wrapped onto a line alone.
  return text.replace(/(-?\d+)\]?\s# [\w/ ]+$/gm, (all, value) => `${all}    ${Number(value)}`);
}

export const TEXT_FORMATS = ["libinput", "evemu", "evtest", "getevent"];
export const isEventLine = (line: string) => /^(E: |Event: | *- \[|\[ *\d)/.test(line);

export async function read(content: string | Buffer, description?: string) {
  const { devices, warnings } = await readRecording(tempFile(content), description);
  return {
    devices: devices.map(({ description, events }) => ({ ...description, frames: [...events] })),
    warnings: warnings.map((warning) => warning.replace(/^.*?: /, "")),
  };
}

/** Returns what is wrong with a device's frames, such as a key that is pressed twice or stays down. */
export function imbalances({ initialState, frames }): string[] {
  const [down, problems] = [new Set<string>(), []];
  let slot = 0;
  for (const [type, code, value] of [...initialState, ...frames.flatMap((it) => it.events)]) {
    if (type === 3 && code === 47) slot = value;
    const isTouch = type === 3 && code === 57;
    if (!isTouch && (type !== 1 || value === 2)) continue;
    const [name, isDown] = isTouch ? [`slot ${slot}`, value >= 0] : [codeName(1, code), value > 0];
    if (down.has(name) === isDown) problems.push(`${name} ${isDown ? "down" : "up"} twice`);
    down[isDown ? "add" : "delete"](name);
  }
  return [...problems, ...[...down].map((name) => `${name} stays down`)];
}
