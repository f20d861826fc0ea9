import type { DelayConfig } from "../config/config.js";
import { idOfPress, isPress } from "../presses.js";
import { Timer } from "../seat-clock.js";
import { timedKeyOf, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

/** Accepts a key only once it has been held for `delay` milliseconds, as XKB's SlowKeys does. */
export function slowKeys({ delay = 300 }: DelayConfig, seat: FilterContext): InputFilter {
  const waiting = new Map<number, Timer>();
  return {
    handleEvent(event, next): void {
      if (!isPress(event)) return next(event);
      const key = idOfPress(event);
      waiting.get(key)?.cancel();
      waiting.delete(key);
      if (!event.pressed || timedKeyOf(event, seat) === undefined) return next(event);
      const timer = new Timer(seat.clock);
      waiting.set(key, timer);
      timer.after(delay, (time) => next({ ...event, time }));
    },
    reset() {
      for (const timer of waiting.values()) timer.cancel();
      waiting.clear();
    },
  };
}
