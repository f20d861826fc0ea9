import type { InputEvent } from "../../events/index.js";
import { BTN } from "../../system/index.js";
import type { DwellConfig } from "../config/config.js";
import { Timer } from "../seat-clock.js";
import { click, Displacement, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

/**
 * Turns a long, still press of the left button into a right click. The press is withheld until that
 * is decided.
 */
export function secondaryClick(
  { delay = 1200, tolerance = 10 }: DwellConfig,
  { clock }: FilterContext,
): InputFilter {
  const timer = new Timer(clock);
  const displacement = new Displacement();
  let withheld: InputEvent<"pointer-button"> | undefined;
  const reset = (): void => {
    timer.cancel();
    withheld = undefined;
  };
  return {
    handleEvent(event, next) {
      const isButton = event.type === "pointer-button";
      const hasMoved = displacement.update(event) && displacement.distance > tolerance;
      if (withheld && (isButton || hasMoved)) {
        const press = { ...withheld, time: event.time };
        reset();
        next(press);
      } else if (isButton && event.code === BTN.LEFT && event.pressed) {
        withheld = event;
        displacement.restart();
        timer.after(delay, (time) => {
          withheld = undefined;
          click({ device: event.device, time }, BTN.RIGHT, next);
        });
        return;
      }
      next(event);
    },
    reset,
  };
}
