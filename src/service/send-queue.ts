import type { Client } from "../wayland/index.js";

/** The longest queue, which holds about twelve seconds of an 8 kHz mouse. */
export const MAX_QUEUED = 100_000;
const RETRY_MS = { first: 2, longest: 250 };

/**
 * Queues one client's messages in order while its socket is full, so that a slow client delays
 * nobody else.
 */
export class SendQueue {
  private messages: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;
  private readonly onEmpty: (() => void)[] = [];

  constructor(
    private readonly client: Client,
    private readonly onOverflow: () => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  send(message: () => void): void {
    if (this.messages.length === 0 && !this.client.congested) return message();
    if (this.messages.push(message) > MAX_QUEUED) {
      this.clear();
      return this.onOverflow();
    }
    if (!this.timer) this.retryIn(RETRY_MS.first);
  }

  get length(): number {
    return this.messages.length;
  }

  /** Resolves when the queue is empty. */
  drained(): Promise<void> {
    return new Promise((resolve) => {
      if (this.messages.length === 0) resolve();
      else this.onEmpty.push(resolve);
    });
  }

  /** Drops the queued messages, as when the client has disconnected. */
  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.messages = [];
    for (const resolve of this.onEmpty.splice(0)) resolve();
  }

  private retryIn(delay: number): void {
    this.timer = setTimeout(() => {
      let sent = 0;
      try {
        while (sent < this.messages.length && !this.client.congested) this.messages[sent++]?.();
      } catch (error) {
        this.onError(error);
      }
      this.messages.splice(0, sent);
      if (this.messages.length === 0) this.clear();
      else this.retryIn(sent > 0 ? 1 : Math.min(2 * delay, RETRY_MS.longest));
    }, delay);
  }
}
