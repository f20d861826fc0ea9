// V8 compiles a function when it is first called, which would delay the first key by milliseconds.
// So when a seat gets its first keyboard, a throwaway copy of it is typed on.
import type { InputEvent } from "../events/index.js";
import { KEY } from "../system/index.js";
import type { Seat } from "./seat.js";

/** V8 gives a function its inline caches only after several calls. */
const ROUNDS = 32;

/** Types on `copy`, which nobody may be listening to, and closes it. */
export function warmUp(copy: Seat, added: InputEvent<"device-added">): void {
  const { time, device } = added;
  const send = (code: number, pressed: boolean): void =>
    copy.handleEvent({ type: "key", time, device, code, pressed, seatCount: Number(pressed) });
  try {
    copy.handleEvent(added);
    for (let round = 0; round < ROUNDS; round++) {
      const chord = round % 2 === 0 ? [KEY.A] : [KEY.LEFTSHIFT, KEY.A];
      for (const pressed of [true, false]) for (const code of chord) send(code, pressed);
    }
  } finally {
    copy.close();
  }
}
