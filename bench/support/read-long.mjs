// Reads live events, and prints its memory and fds after each of the given counts.
import { footprint } from "../../test/system/guest/footprint.mjs";
import { openPipes } from "./open-pipes.mjs";

const [node, ...marks] = process.argv.slice(2);
const samples = [];
let seen = 0;

const input = await openPipes([node], {
  onEvent() {
    if (++seen !== Number(marks[samples.length])) return;
    if (samples.push(footprint()) < marks.length) return;
    void Promise.all(samples).then((all) => {
      console.log(JSON.stringify(all));
      return input.close();
    });
  },
});
console.log('"ready"');
