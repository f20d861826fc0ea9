import type { Client } from "../wayland/index.js";

/** Twelve seconds of an 8 kHz mouse. */
export const MAX_WAITING = 100_000;
const RETRY_MS = { first: 2, longest: 250 };

/** What one client has yet to be sent, in order. Its slowness is felt nowhere else. */
export class Outbox {
  private waiting: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;
  private readonly onEmpty: (() => void)[] = [];

  constructor(
    private readonly client: Client,
    private readonly onOverflow: () => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  send(message: () => void): void {
    if (this.waiting.length === 0 && !this.client.congested) return message();
    if (this.waiting.push(message) > MAX_WAITING) {
      this.clear();
      return this.onOverflow();
    }
    if (!this.timer) this.retryIn(RETRY_MS.first);
  }

  get length(): number {
    return this.waiting.length;
  }

  emptied(): Promise<void> {
    return new Promise((resolve) => {
      if (this.waiting.length === 0) resolve();
      else this.onEmpty.push(resolve);
    });
  }

  /** For a client that has gone. */
  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.waiting = [];
    for (const resolve of this.onEmpty.splice(0)) resolve();
  }

  private retryIn(delay: number): void {
    this.timer = setTimeout(() => {
      let sent = 0;
      try {
        while (sent < this.waiting.length && !this.client.congested) this.waiting[sent++]?.();
      } catch (error) {
        this.onError(error);
      }
      this.waiting.splice(0, sent);
      if (this.waiting.length === 0) this.clear();
      else this.retryIn(sent > 0 ? 1 : Math.min(2 * delay, RETRY_MS.longest));
    }, delay);
  }
}
