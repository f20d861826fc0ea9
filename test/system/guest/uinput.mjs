// Real kernel devices, made from the descriptions in recordings.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { readRecording } from "../../../dist/recording/index.js";
import { system } from "../../../dist/system/index.js";

const UI_DEV_CREATE = 0x5501;
const UI_DEV_SETUP = 0x405c5503;
const UI_ABS_SETUP = 0x401c5504;
const UI_SET_EVBIT = 0x40045564;
const UI_SET_PROPBIT = 0x4004556e;
const UI_GET_SYSNAME_64 = 0x8040552c;
/** UI_SET_KEYBIT and its like, by event type. */
const SET_BIT = {
  1: 0x40045565,
  2: 0x40045566,
  3: 0x40045567,
  4: 0x40045568,
  5: 0x4004556d,
  17: 0x40045569,
};

const recordings = new Map();
const read = async (file) =>
  recordings.get(file) ?? recordings.set(file, await readRecording(file)).get(file);

/** Plugs in the first device of a recording, and waits until udev has announced it. */
export async function plug(file, name) {
  const { description } = (await read(file)).devices[0];
  const fd = openSync("/dev/uinput", "r+");
  const ioctl = (request, argument) => system().ioctl(fd, request, argument);
  for (const [type, codes] of description.codes) {
    ioctl(UI_SET_EVBIT, type);
    for (const code of codes) ioctl(SET_BIT[type], code);
  }
  for (const property of description.properties) ioctl(UI_SET_PROPBIT, property);
  for (const [code, { minimum, maximum, fuzz, flat, resolution }] of description.axes) {
    ioctl(
      UI_ABS_SETUP,
      Buffer.from(Int32Array.of(code, 0, minimum, maximum, fuzz, flat, resolution).buffer),
    );
  }
  const setup = Buffer.alloc(92);
  ["bus", "vendor", "product", "version"].forEach((id, index) =>
    setup.writeUInt16LE(description[id], 2 * index),
  );
  setup.write(name ?? description.name, 8, 79);
  ioctl(UI_DEV_SETUP, setup);
  ioctl(UI_DEV_CREATE, 0);

  const sysname = Buffer.alloc(64);
  ioctl(UI_GET_SYSNAME_64, sysname);
  const folder = `/sys/class/input/${sysname.toString().replace(/\0.*/s, "")}`;
  const event = readdirSync(folder).find((entry) => entry.startsWith("event"));
  const record = `/run/udev/data/c${readFileSync(`${folder}/${event}/dev`, "utf8").trim()}`;
  while (!existsSync(record) || existsSync("/run/udev/queue")) await sleep(5);
  return { fd, node: `/dev/input/${event}` };
}

export function unplug(fd) {
  closeSync(fd);
}

/** `events` holds [type, code, value] triples. */
export function send(fd, events) {
  const bytes = Buffer.alloc(24 * events.length);
  events.forEach(([type, code, value], index) => {
    bytes.writeUInt16LE(type, 24 * index + 16);
    bytes.writeUInt16LE(code, 24 * index + 18);
    bytes.writeInt32LE(value, 24 * index + 20);
  });
  writeSync(fd, bytes);
}

/** Sends `frames` over and over, one every `milliseconds`. */
export function repeat(fd, frames, count, milliseconds) {
  const start = performance.now();
  for (let index = 0; index < count; index++) {
    waitUntil(start + index * milliseconds);
    send(fd, frames[index % frames.length]);
  }
}

/** Plays the first device's events in real time, and then lets libinput's timers run out. */
export async function play(fd, file) {
  const cursor = (await read(file)).devices[0].events.frames();
  const words = new Int32Array(3 * 1024);
  const start = performance.now() + 500 - cursor.time / 1000;
  while (cursor.time < Infinity) {
    const due = start + cursor.time / 1000;
    const events = Array.from({ length: cursor.next(words) }, (_, at) =>
      words.slice(3 * at, 3 * at + 3),
    );
    waitUntil(due);
    send(fd, events);
  }
  await sleep(1000);
}

const never = new Int32Array(new SharedArrayBuffer(4));
const waitUntil = (time) => Atomics.wait(never, 0, 0, Math.max(0, time - performance.now()));
