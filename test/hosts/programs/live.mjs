// Reads live input, with the reader thread and the real clock, from a FIFO that bench/native/
// pipe-evdev.cc presents as a mouse. The evdev platform itself would need udev and a console.
import assert from "node:assert";
import { constants, openSync, writeSync } from "node:fs";
import { openInput } from "tsinput";
import { LibinputContext } from "./node_modules/tsinput/dist/platform/libinput/context.js";
import { monotonicNow } from "./node_modules/tsinput/dist/system/index.js";
import module from "./platform.cjs";

const node = `${process.env.BENCH_DEVICES}/mouse`;
const fd = openSync(node, constants.O_RDWR);
const [EV_KEY, BTN_LEFT] = [1, 0x110];

function sendButton(value) {
  const now = monotonicNow();
  const time = [Math.floor(now / 1e6), 0, now % 1e6, 0];
  writeSync(fd, Uint32Array.of(...time, EV_KEY | (BTN_LEFT << 16), value, ...time, 0, 0));
}

function create(context) {
  const libinput = new LibinputContext(context, monotonicNow);
  return {
    start: () => void libinput.add({ node, parentProperties: {}, fd }),
    stop: () => libinput.close(),
    dispatchable: libinput.dispatchable(),
  };
}

const seen = [];
for await (const event of await openInput({ platform: { ...module, create } })) {
  if (event.type === "device-added") sendButton(1);
  if (event.type !== "pointer-button") continue;
  seen.push(event.pressed);
  if (!event.pressed) break;
  // libinput holds back so early a release until its debounce timer fires on the real clock.
  sendButton(0);
}
assert.strictEqual(seen.join(), "true,false");
console.log("clicked");
