import { constants } from "node:fs";
import { libc, system, watchReadable } from "../system/index.js";

const CLOCK_REALTIME = 0;
const O_CLOEXEC = 0o2000000;
const ABSOLUTE_AND_CANCELLED_BY_SETTING = 3;

/** Calls back when the wall clock's minute changes. Node's own timers would lag after a suspend. Returns a function that stops. */
export function everyMinute(tick: () => void): () => void {
  const fd = libc.int("timerfd_create", CLOCK_REALTIME, O_CLOEXEC | constants.O_NONBLOCK);
  if (fd < 0) return () => undefined;
  const arm = (): void => {
    const next = BigInt(60 * (Math.floor(Date.now() / 60_000) + 1));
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
