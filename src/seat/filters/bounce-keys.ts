import type { DelayConfig } from "../config/config.js";
import { isPress } from "../presses.js";
import { timedKeyOf, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

/**
 * Ignores a key that is pressed again within `delay` milliseconds of its release, as XKB's
 * BounceKeys does.
 */
export function bounceKeys({ delay = 300 }: DelayConfig, seat: FilterContext): InputFilter {
  let last: { code: number; time: number } | undefined;
  return {
    handleEvent(event, next): void {
      const code = isPress(event) ? timedKeyOf(event, seat) : undefined;
      if (!isPress(event) || code === undefined) return next(event);
      const bounces = code === last?.code && event.time - last.time < 1000 * delay;
      if (!event.pressed) last = { code, time: event.time };
      else if (bounces) return;
      next(event);
    },
    reset: () => (last = undefined),
  };
}
