// time-keys.mjs [configured]: prints how many microseconds a new seat takes for its first key press,
// and then for the press and release of a letter and of Shift, which take turns. `later` is a press after
// the same pause as the first.
import { setTimeout } from "node:timers/promises";
import { createSeat, keyCode } from "../../dist/index.js";
import { openDrivenDevice } from "./driven-device.mjs";

const TURNS = 200;
const [LETTER, SHIFT] = ["KEY_A", "KEY_LEFTSHIFT"].map(keyCode);
const CONFIGURED = {
  device: [{ remap: { KEY_CAPSLOCK: { tap: "Escape", hold: "Ctrl" } } }],
  binding: ["Super+Return", "XF86AudioMute", "Super"].map((on) => ({ on, action: "none" })),
};

let text = "";
const seat = createSeat({
  config: process.argv[2] ? CONFIGURED : {},
  onEvent: (event) => (text += event.text ?? ""),
  onBinding() {},
});
const { input, send, builder, id } = await openDrivenDevice(seat, ["keyboard", "alphanumeric"]);

function time(code, ...states) {
  const start = process.hrtime.bigint();
  for (const pressed of states) send(builder.key(id, input.now(), code, pressed, Number(pressed)));
  return Number(process.hrtime.bigint() - start) / 1000;
}

// Nobody types in the instant that the keyboard appears, so the caches are cold again.
await setTimeout(100);
const first = time(LETTER, true);
time(LETTER, false);
const turns = Array.from({ length: TURNS }, () =>
  [LETTER, SHIFT].map((it) => time(it, true, false)),
);
const [letter, modifier] = [0, 1].map(
  (column) => turns.map((turn) => turn[column]).sort((a, b) => a - b)[TURNS / 2],
);
await setTimeout(100);
const later = time(LETTER, true);
await input.close();
seat.close();
if (text.length !== TURNS + 2) throw new Error(`The seat typed ${text.length} characters.`);
console.log(JSON.stringify({ first, later, letter, modifier }));
