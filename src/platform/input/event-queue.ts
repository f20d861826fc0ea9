/** The input is paused once this many events wait, so a slow loop cannot grow the queue. */
const HIGH_WATER = 1024;

/** Turns delivered events into an async iteration for one consumer. */
export class EventQueue<E> {
  private events: E[] = [];
  private wake: (() => void) | undefined;
  private done = false;
  private full = false;

  constructor(private readonly onFull: (full: boolean) => void) {}

  get backlog(): number {
    return this.events.length;
  }

  push(event: E): void {
    if (this.events.push(event) >= HIGH_WATER) this.setFull(true);
    this.wake?.();
  }

  end(): void {
    this.done = true;
    this.wake?.();
  }

  async *drain(): AsyncGenerator<E, void> {
    while (this.events.length > 0 || !this.done) {
      if (this.events.length === 0) {
        this.setFull(false);
        await new Promise<void>((resolve) => (this.wake = resolve));
        this.wake = undefined;
      }
      const batch = this.events;
      this.events = [];
      for (const event of batch) yield event;
    }
  }

  private setFull(full: boolean): void {
    if (full !== this.full) this.onFull((this.full = full));
  }
}
