import type { DelayConfig } from "../config/config.js";
import { isTap } from "./context.js";
import type { InputFilter } from "./filter.js";

/**
 * Ignores a key that is pressed again within `delay` milliseconds of its release, as XKB's
 * BounceKeys does.
 */
export function bounceKeys({ delay = 300 }: DelayConfig): InputFilter {
  let last: { code: number; time: number } | undefined;
  return {
    handleEvent(event, next): void {
      if (event.type !== "key" || isTap(event)) return next(event);
      const bounces = event.code === last?.code && event.time - last.time < 1000 * delay;
      if (!event.pressed) last = event;
      else if (bounces) return;
      next(event);
    },
    reset: () => (last = undefined),
  };
}
