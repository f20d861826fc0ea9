import type { InputSink } from "../events/index.js";
import { WITHHELD } from "./guarded-builder.js";

/** Delivers events to the user's sink. It never throws, and while paused it queues in order. */
export class Delivery<E> {
  private queue: (() => void)[] = [];
  private paused = false;
  private flushing = false;

  constructor(
    readonly sink: InputSink<E>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** How many events and calls are queued. */
  get backlog(): number {
    return this.queue.length;
  }

  send(event: E): void {
    if (event === WITHHELD) return;
    if (this.paused || this.queue.length > 0) {
      this.queue.push(this.deferSend(event));
      return;
    }
    try {
      this.sink.handleEvent(event);
    } catch (error) {
      this.onError(error);
    }
  }

  /** Runs a callback in its turn among the events, as the sink's other methods and alarms must. */
  call(callback: () => void): void {
    this.queue.push(callback);
    this.flush();
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.flush();
  }

  /** This closure is made apart from `send`, so that `send` allocates nothing unless it queues. */
  private deferSend(event: E): () => void {
    return () => this.sink.handleEvent(event);
  }

  private flush(): void {
    if (this.flushing) return;
    this.flushing = true;
    let done = 0;
    while (!this.paused && done < this.queue.length) {
      try {
        this.queue[done++]?.();
      } catch (error) {
        this.onError(error);
      }
    }
    this.queue = this.queue.slice(done);
    this.flushing = false;
  }
}
