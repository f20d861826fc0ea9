import { BTN } from "../../system/index.js";
import type { DwellConfig } from "../config/config.js";
import { pressId } from "../presses.js";
import { Timer } from "../seat-clock.js";
import { click, Displacement, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

/** Clicks when the pointer has moved and then rested for `delay` milliseconds. */
export function hoverClick(
  { delay = 1200, tolerance = 10 }: DwellConfig,
  { clock }: FilterContext,
): InputFilter {
  const timer = new Timer(clock);
  const displacement = new Displacement();
  const buttons = new Set<number>();
  const stop = (): void => {
    timer.cancel();
    displacement.restart();
  };
  return {
    handleEvent(event, next) {
      if (event.type === "pointer-button") {
        buttons[event.pressed ? "add" : "delete"](pressId(event));
        stop();
      } else if (
        displacement.update(event) &&
        displacement.distance > tolerance &&
        buttons.size === 0
      ) {
        displacement.restart();
        timer.after(delay, (time) => {
          displacement.restart();
          click({ device: event.device, time }, BTN.LEFT, next);
        });
      }
      next(event);
    },
    reset() {
      stop();
      buttons.clear();
    },
  };
}
