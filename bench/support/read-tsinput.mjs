// Reads events through tsinput, and the same fields of them as bench/native/baseline.c does.
import { meter, node } from "./meter.mjs";
import { openPipes } from "./open-pipes.mjs";

const tally = meter(() => void input.close());
const input = await openPipes([node], {
  onEvent(event) {
    const { type, time, device } = event;
    if (type === "pointer-motion")
      tally(time, device + event.dx + event.dy + event.dxUnaccelerated + event.dyUnaccelerated);
    else if (type === "touch-motion" || type === "touch-down")
      tally(time, device + event.slot + event.seatSlot + event.x + event.y + event.xMm + event.yMm);
    else if (type === "key") tally(time, device + event.code);
    else if (type === "tablet-axis")
      tally(time, device + event.axes.x + event.axes.y + event.axes.pressure);
    else if (type !== "device-added" && type !== "device-removed") tally(time, device);
  },
});
console.log('"ready"');
