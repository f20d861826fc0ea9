// Reads every field of every event through tsinput, as bench/native/baseline.c does in C.
import { meter, node } from "./meter.mjs";
import { openPipes } from "./open-pipes.mjs";

const tally = meter(() => void input.close());
const input = await openPipes([node], {
  onEvent(event) {
    if (event.type === "pointer-motion")
      tally(
        event.time,
        event.device + event.dx + event.dy + event.dxUnaccelerated + event.dyUnaccelerated,
      );
    else if (event.type === "touch-frame") tally(event.time, event.device);
    else if (event.type === "touch-motion" || event.type === "touch-down")
      tally(
        event.time,
        event.device + event.slot + event.seatSlot + event.x + event.y + event.xMm + event.yMm,
      );
  },
});
console.log('"ready"');
