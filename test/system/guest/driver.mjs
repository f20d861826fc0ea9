// A program on the library. It prints each event and console notice as a JSON line, and runs the
// expressions that a test sends it.
import * as fs from "node:fs";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import * as tsinput from "tsinput";
import { footprint } from "./footprint.mjs";

const print = (message) => process.stdout.write(`${JSON.stringify(message)}\n`);
const evaluate = (code, scope) =>
  new Function(...Object.keys(scope), `return (async () => ${code})()`)(...Object.values(scope));

const options = await evaluate(`(${process.argv[2]})`, { print, tsinput });
const observer = { eventsLost: ({ info }) => print({ notice: "eventsLost", device: info.id }) };
const input = await tsinput.openInput({
  ...(options.sink ? {} : { onEvent: print }),
  observer,
  ...options,
});
const notices = [
  "switchedAway",
  "switchedBack",
  "lockRequested",
  "unlockRequested",
  "sleeping",
  "woke",
];
input.console.observe(
  Object.fromEntries(notices.map((notice) => [notice, () => print({ notice })])),
);
print({ ready: input.console.info, pid: process.pid });

const { CONTROL } = process.env;
const control = CONTROL
  ? new Socket({ fd: fs.openSync(CONTROL, "r+"), writable: false })
  : process.stdin;
createInterface(control).on("line", (line) => {
  const { call, code } = JSON.parse(line);
  evaluate(code, { input, fs, print, tsinput, footprint }).then(
    (result) => print({ call, result }),
    (error) => print({ call, error: { code: error.code, message: error.message } }),
  );
});
await input.closed.finally(() => control.destroy());
