// A custom builder makes events in your own form: here short arrays, for keys and motion only.
//   node examples/custom-builder.mjs fixtures/tour.yml
import { openInput } from "tsinput";

// A kind of event whose method is missing is not delivered.
const builder = {
  key: (device, time, code, pressed) => [pressed ? "down" : "up", code],
  pointerMotion: (device, time, dx, dy) => ["move", Math.round(dx), Math.round(dy)],
};

const input = await openInput({ recording: process.argv[2], builder });
for await (const event of input) console.log(...event);
