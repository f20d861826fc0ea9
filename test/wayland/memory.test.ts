// What a client's memory keeps of the keys that it has been sent.
import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { expect, test } from "vitest";
import { WlSeat } from "../../src/wayland/protocols/wayland.server.js";
import { program } from "../support/helpers.js";
import { openServer, soon } from "../support/wayland.js";

/** V8 keeps a number this large as a double, so only C's copies have these four bytes. */
const TIME = 0xfeedf00d;
const CODE = 30;
const KEYS = 40;

/** Counts the places where the code follows the time: on the wire, and as `wl_argument`s. */
function countKeys(pid) {
  const found = { onTheWire: 0, asArguments: 0 };
  const memory = openSync(`/proc/${pid}/mem`, "r");
  const maps = readFileSync(`/proc/${pid}/maps`, "utf8");
  for (const [, from, to] of maps.matchAll(/^(\w+)-(\w+) rw/gm)) {
    const size = Number(`0x${to}`) - Number(`0x${from}`);
    // AddressSanitizer's shadow memory is terabytes.
    if (size >= 2 ** 28) continue;
    const words = new Uint32Array(size / 4);
    readSync(memory, words, 0, size, BigInt(`0x${from}`));
    for (let at = -1; (at = words.indexOf(TIME, at + 1)) >= 0;) {
      if (words[at + 1] === CODE) found.onTheWire++;
      else if (words[at + 2] === CODE) found.asArguments++;
    }
  }
  closeSync(memory);
  return found;
}

test("keys that came in one burst remain only in the buffer that they were read into", async () => {
  const { server, socket } = openServer();
  const getKeyboard = (keyboard) => {
    for (let serial = 0; serial < KEYS; serial++) keyboard.sendKey(serial, TIME, CODE, 1);
  };
  server.addGlobal(WlSeat, { version: 5, bind: (seat) => seat.handle({ getKeyboard }) });
  const client = program(
    `import { connect } from "tsinput/wayland";
    import { WlSeat } from "./dist/wayland/protocols/wayland.client.js";
    const connection = await connect({ socket: process.argv[1] });
    connection.bind(WlSeat).getKeyboard();
    await connection.roundtrip();
    console.log("received");`,
    socket,
  );
  await soon(() => expect(client.stdout).toBe("received\n"));

  expect(countKeys(client.child.pid)).toEqual({ onTheWire: KEYS, asArguments: 0 });
});
