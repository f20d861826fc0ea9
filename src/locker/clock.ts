import { constants } from "node:fs";
import { libc, system, watchReadable } from "../system/index.js";

const CLOCK_REALTIME = 0;
const O_CLOEXEC = 0o2000000;
const ABSOLUTE_AND_CANCELLED_BY_SETTING = 3;

/** Returns the wall clock's time in seconds, rounded down to a multiple of `period`. */
export const lastTick = (period: number): number => period * Math.floor(Date.now() / 1000 / period);

/**
 * Calls back whenever the wall clock reaches a multiple of `period` seconds, or is set. Node's own
 * timers would lag after a suspend. Returns a function that stops.
 */
export function onEachTick(period: number, tick: () => void): () => void {
  const fd = libc.int("timerfd_create", CLOCK_REALTIME, O_CLOEXEC | constants.O_NONBLOCK);
  if (fd < 0) return () => undefined;
  const arm = (): void => {
    const next = BigInt(lastTick(period) + period);
    // Setting the timer also clears its readable state.
    libc.int(
      "timerfd_settime",
      fd,
      ABSOLUTE_AND_CANCELLED_BY_SETTING,
      BigInt64Array.of(0n, 0n, next, 0n),
      0n,
    );
  };
  const watcher = watchReadable(fd, () => {
    arm();
    tick();
  });
  arm();
  return () => {
    watcher.close();
    system().close(fd);
  };
}
