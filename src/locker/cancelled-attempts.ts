// Cancelling must not make guessing cheaper. A cancelled helper therefore runs on, so that PAM still
// counts and delays its failure. If it hangs, the locker imposes that delay and lockout itself.
import type { Attempt } from "./pam.js";
import type { FailureLimits } from "./pam-service.js";

/** This exceeds the delays that modules such as pam_unix request without any configuration. */
const MIN_DELAY_MS = 5000;

export class CancelledAttempts {
  /** The cancelled attempts whose helpers still run, oldest first. */
  private readonly running = new Set<Attempt>();

  constructor(private readonly onEnded: () => void) {}

  /** From now on the attempt's result is ignored, even a success. */
  add(attempt: Attempt): void {
    this.running.add(attempt);
    attempt.refuse();
    attempt.listener = {
      ended: () => {
        this.running.delete(attempt);
        this.onEnded();
      },
    };
  }

  /** Returns the milliseconds until another attempt may begin, which is 0 if it may begin now. */
  waitMs({ delayMs, deny, lockoutMs }: FailureLimits): number {
    const hold = Math.max(MIN_DELAY_MS, delayMs, this.running.size >= deny ? lockoutMs : 0);
    const ends = [...this.running].flatMap((it) => [it.answeredAt + hold, it.failDelayEndsAt]);
    return Math.max(0, Math.max(...ends) - performance.now());
  }

  /** Kills the oldest helpers until at most `count` remain. */
  trim(count: number): void {
    for (const attempt of this.running) {
      if (this.running.size <= count) return;
      attempt.kill();
      this.running.delete(attempt);
    }
  }
}
