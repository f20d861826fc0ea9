import { meter, node } from "./meter.mjs";
import { openPipes } from "./open-pipes.mjs";

const note = meter(() => void input.close());
const input = await openPipes([node], {
  onEvent(it) {
    if (it.type === "pointer-motion")
      note(it.time, it.device + it.dx + it.dy + it.dxUnaccelerated + it.dyUnaccelerated);
    else if (it.type === "touch-frame") note(it.time, it.device);
    else if (it.type === "touch-motion" || it.type === "touch-down")
      note(it.time, it.device + it.slot + it.seatSlot + it.x + it.y + it.xMm + it.yMm);
  },
});
console.log('"ready"');
