// Replays a file repeatedly, and prints its memory and fds after each of the given counts.
import { openInput } from "../../dist/index.js";
import { footprint } from "../../test/system/guest/footprint.mjs";

const samples = [];
let cycles = 0;
for (const mark of process.argv.slice(2).map(Number)) {
  for (; cycles < mark; cycles++) {
    const options = { recording: "fixtures/touchpad.yml", settings: { tap: true } };
    await (
      await openInput({ ...options, onEvent: () => undefined })
    ).closed;
  }
  samples.push(await footprint());
}
console.log(JSON.stringify(samples));
