import type { InputSink } from "../events/index.js";
import { WITHHELD } from "./guarded-builder.js";

/** The last step to the user's sink. It never throws, and while paused it keeps everything in order. */
export class Delivery<E> {
  private waiting: (() => void)[] = [];
  private paused = false;
  private flushing = false;

  constructor(
    readonly sink: InputSink<E>,
    private readonly onError: (error: unknown) => void,
  ) {}

  get backlog(): number {
    return this.waiting.length;
  }

  send(event: E): void {
    if (event === WITHHELD) return;
    if (this.paused || this.waiting.length > 0) {
      this.waiting.push(this.sending(event));
      return;
    }
    try {
      this.sink.handleEvent(event);
    } catch (error) {
      this.onError(error);
    }
  }

  /** For the sink's other methods, which must keep their place among the events. */
  call(tell: () => void): void {
    this.waiting.push(tell);
    this.flush();
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.flush();
  }

  private sending(event: E): () => void {
    return () => this.sink.handleEvent(event);
  }

  private flush(): void {
    if (this.flushing) return;
    this.flushing = true;
    let done = 0;
    while (!this.paused && done < this.waiting.length) {
      try {
        this.waiting[done++]?.();
      } catch (error) {
        this.onError(error);
      }
    }
    this.waiting = this.waiting.slice(done);
    this.flushing = false;
  }
}
