// Stands in for the vertical blanks of monitors that have none. It uses a timerfd, because Node's
// timers round to milliseconds, and run much code for each frame.
import { monotonicNow, system, watchReadable } from "../../system/index.js";

interface Wait {
  /** This is in microseconds of the monotonic clock. */
  readonly due: number;
  readonly callback: () => void;
}

export class VblankClock {
  private readonly fd = system().createTimer();
  private readonly watcher = watchReadable(this.fd, () => this.expire());
  private waits: Wait[] = [];
  private firstDue = Infinity;
  private closed = false;

  /** Calls back at the next vertical blank of a monitor that has `refresh` of them a second. */
  next(refresh: number, callback: () => void): void {
    const period = 1e6 / refresh;
    this.add({ due: Math.ceil(period * (Math.floor(monotonicNow() / period) + 1)), callback });
  }

  close(): void {
    this.closed = true;
    this.watcher.close();
    system().close(this.fd);
  }

  private add(wait: Wait): void {
    this.waits.push(wait);
    if (wait.due < this.firstDue) this.setTimer((this.firstDue = wait.due));
  }

  private expire(): void {
    const now = monotonicNow();
    const { waits } = this;
    this.waits = [];
    this.firstDue = Infinity;
    waits.forEach((it) => (it.due > now ? this.add(it) : it.callback()));
    // The timer stays readable until it is set again.
    if (this.waits.length === 0) this.setTimer(0);
  }

  private setTimer(due: number): void {
    if (!this.closed) system().setTimer(this.fd, due);
  }
}
