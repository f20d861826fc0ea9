// Turns the monitors off while the user is idle.
import { TsinputError } from "../../system/index.js";
import type { Core } from "../frontend/core.js";
import { WakeFilter } from "../input/wake-filter.js";

export function checkBlankAfter(seconds: number | undefined): void {
  if (seconds === undefined || (Number.isFinite(seconds) && seconds > 0)) return;
  throw new TsinputError(
    "INVALID_ARGUMENT",
    `The time before blanking must be a number of seconds above 0, not ${seconds}.`,
  );
}

export function blankWhenIdle({ idle, outputs, seat, lock, guard }: Core, seconds: number): void {
  const watch = (): (() => void) => idle.watch(1000 * seconds, { idled: () => outputs.blank() });
  let stop = watch();
  // A client can wake the screen too, without any input.
  outputs.woken.on(() => {
    stop();
    stop = watch();
  });
  // A fingerprint unlocks without input.
  lock.changed.on(() => {
    if (!lock.locked) outputs.wake();
  });
  // The seat removes a filter that throws, and nothing would then wake the screen.
  const filter = new WakeFilter({
    isBlanked: () => outputs.blanked,
    wake: () => guard(() => outputs.wake()),
    noteActivity: () => guard(() => idle.noteActivity()),
  });
  seat.addFilter(filter, { first: true });
}
