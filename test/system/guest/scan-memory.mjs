// scan-memory.mjs PID TEXT CODES: prints as JSON how often a process's memory has the text, in UTF-8 or UTF-16, and
// how many of the key codes are still there as presses on Wayland's wire.
import { openSync, readFileSync, readSync } from "node:fs";

const [pid, text, codes] = process.argv.slice(2);
const memory = openSync(`/proc/${pid}/mem`, "r");
const KEY_HEADER = Buffer.from(Uint32Array.of((24 << 16) | 3).buffer);
const found = { text: 0, codes: new Set() };

function* places(bytes, pattern) {
  for (let at = -1; (at = bytes.indexOf(pattern, at + 1)) >= 0;) yield at;
}

for (const line of readFileSync(`/proc/${pid}/maps`, "utf8").split("\n")) {
  const [, from, to] = /^(\w+)-(\w+) rw/.exec(line) ?? [];
  if (!from) continue;
  const bytes = Buffer.alloc(Number(`0x${to}`) - Number(`0x${from}`));
  readSync(memory, bytes, 0, bytes.length, BigInt(`0x${from}`));
  for (const encoding of ["utf8", "utf16le"])
    found.text += [...places(bytes, Buffer.from(text, encoding))].length;
  for (const at of places(bytes.subarray(0, -20), KEY_HEADER))
    if (bytes.readUInt32LE(at + 16) === 1) found.codes.add(bytes.readUInt32LE(at + 12));
}
const keyCodes = codes.split(",").filter((it) => found.codes.has(Number(it))).length;
console.log(JSON.stringify({ text: found.text, keyCodes }));
