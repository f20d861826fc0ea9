import { BTN } from "../../system/index.js";
import type { DwellConfig } from "../config/config.js";
import { Timer } from "../seat-clock.js";
import { click, Drift, pressKey, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

/** Clicks when the pointer has moved and then come to rest. */
export function hoverClick(
  { delay = 1200, tolerance = 10 }: DwellConfig,
  { clock }: FilterContext,
): InputFilter {
  const timer = new Timer(clock);
  const drift = new Drift();
  const buttons = new Set<number>();
  const stop = (): void => {
    timer.cancel();
    drift.restart();
  };
  return {
    handleEvent(event, next) {
      if (event.type === "pointer-button") {
        buttons[event.pressed ? "add" : "delete"](pressKey(event));
        stop();
      } else if (drift.follow(event) && drift.distance > tolerance && buttons.size === 0) {
        drift.restart();
        timer.after(delay, (time) => {
          drift.restart();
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
