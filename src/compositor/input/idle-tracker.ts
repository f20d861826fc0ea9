// Measures how long the user has been idle, for ext-idle-notify-v1 and for blanking.
import type { LockStatus } from "../lock/state.js";
import type { Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import type { Guard } from "../util/guard.js";
import { isUserActivity, type InputRouter } from "./router.js";

/** A shorter timeout would give away the rhythm of a password. */
const SHORTEST_WHILE_LOCKED_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface IdleListener {
  idled(): void;
  resumed?(): void;
}

interface Watch {
  readonly timeout: number;
  readonly since: number;
  readonly listener: IdleListener;
  timer?: NodeJS.Timeout;
}

export class IdleTracker {
  private readonly inhibitors = new Set<{ readonly surface: Surface }>();
  /** Each watch is in one of these. Those that an inhibitor has held back have no timer. */
  private readonly watches = {
    timing: new Set<Watch>(),
    heldBack: new Set<Watch>(),
    idle: new Set<Watch>(),
  };
  private lastActivity = 0;
  private inhibited = false;

  constructor(
    private readonly scene: Scene,
    input: InputRouter,
    private readonly lock: LockStatus,
    private readonly guard: Guard,
  ) {
    scene.arranged.on(() => this.updateInhibited());
    input.events.on((event) => {
      if (isUserActivity(event)) this.noteActivity();
    });
  }

  /** An event only records its time, which each timer checks when it fires. */
  noteActivity(): void {
    this.lastActivity = performance.now();
    for (const watch of this.watches.idle) {
      this.startTimer(watch);
      watch.listener.resumed?.();
    }
  }

  /** Reports each time that `timeout` milliseconds pass without input. Returns a stop function. */
  watch(timeout: number, listener: IdleListener): () => void {
    const watch: Watch = { timeout, listener, since: performance.now() };
    this.startTimer(watch);
    return () => this.forget(watch);
  }

  /** Holds every watch back while the surface is shown. Returns a function that ends that. */
  inhibit(surface: Surface): () => void {
    const inhibitor = { surface };
    this.inhibitors.add(inhibitor);
    this.updateInhibited();
    return () => {
      this.inhibitors.delete(inhibitor);
      this.updateInhibited();
    };
  }

  close(): void {
    for (const watches of Object.values(this.watches)) for (const it of watches) this.forget(it);
  }

  private updateInhibited(): void {
    const before = this.inhibited;
    this.inhibited = [...this.inhibitors].some(
      ({ surface }) => this.scene.locate(surface) && surface.outputs.size > 0,
    );
    if (!before || this.inhibited) return;
    this.lastActivity = performance.now();
    for (const watch of this.watches.heldBack) this.startTimer(watch);
  }

  private remaining({ since, timeout }: Watch): number {
    const quiet = Math.max(timeout, this.lock.locked ? SHORTEST_WHILE_LOCKED_MS : 0);
    return Math.max(since + timeout, this.lastActivity + quiet) - performance.now();
  }

  private startTimer(watch: Watch): void {
    this.forget(watch);
    this.watches.timing.add(watch);
    const delay = Math.min(Math.ceil(Math.max(this.remaining(watch), 1)), LONGEST_TIMER_MS);
    watch.timer = setTimeout(() => this.guard(() => this.onTimeout(watch)), delay);
  }

  private onTimeout(watch: Watch): void {
    this.forget(watch);
    if (this.inhibited) return void this.watches.heldBack.add(watch);
    if (this.remaining(watch) > 0) return this.startTimer(watch);
    this.watches.idle.add(watch);
    watch.listener.idled();
  }

  private forget(watch: Watch): void {
    clearTimeout(watch.timer);
    for (const watches of Object.values(this.watches)) watches.delete(watch);
  }
}
