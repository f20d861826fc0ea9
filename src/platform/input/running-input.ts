import type { Console } from "../../console/index.js";
import type { Device, DeviceHub, DeviceObserver, Leds } from "../../devices/index.js";
import {
  hideFields,
  monotonicNow,
  system,
  TsinputError,
  type AlarmOptions,
  type FdWatcher,
} from "../../system/index.js";
import { createWatcher } from "../common/watchers.js";
import { runOperation } from "../common/operation.js";
import type { Dispatchable, Platform, PlatformMessage } from "../contract.js";
import type { EventQueue } from "./event-queue.js";
import type { Input } from "./input.js";
import type { Candidate } from "../loader/select-module.js";
import { RealTimeAlarms } from "./real-time-alarms.js";

interface InputParts<E> {
  readonly source: Platform;
  readonly candidates: readonly Candidate[];
  readonly console: Console;
  readonly hub: DeviceHub<E>;
  /** The queue behind `for await`, or undefined if the events go to a sink. */
  readonly queue: EventQueue<E> | undefined;
  /** Returns whether devices must be read even while delivery is paused, to handle Ctrl+C. */
  readonly mustKeepReading: () => boolean;
  /** Frees what was made for this input besides the platform. */
  readonly dispose: () => Promise<void>;
}

type PauseReason = "user" | "queue";

/** The input closes if this many events wait in JavaScript while it must keep reading. */
const MAX_BACKLOG = 500_000;

/** Implements `Input`: it dispatches a platform from Node's loop, and shuts it down in order. */
export class RunningInput<E> implements Input<E> {
  readonly closed: Promise<void>;
  private readonly pauseReasons = new Set<PauseReason>();
  private readonly alarms = new RealTimeAlarms(
    () => this.now(),
    () => this.hasPendingEvents(),
  );
  private watcher: FdWatcher | undefined;
  private closePromise: Promise<void> | undefined;
  private iterated = false;
  private exhausted = false;
  private settle: (outcome: Promise<void>) => void = () => undefined;

  constructor(private readonly parts: InputParts<E>) {
    this.closed = new Promise((resolve) => (this.settle = resolve));
    hideFields(this, "closed");
  }

  get platform(): string {
    return this.candidates.find(({ chosen }) => chosen)?.name ?? "";
  }

  get candidates(): readonly Candidate[] {
    return this.parts.candidates;
  }

  get console(): Console {
    return this.parts.console;
  }

  get devices(): readonly Device[] {
    return this.parts.hub.devices;
  }

  get closing(): boolean {
    return this.closePromise !== undefined;
  }

  get dispatchable(): Dispatchable | undefined {
    const { dispatchable } = this.requireOpen();
    return (
      dispatchable && {
        fd: dispatchable.fd,
        dispatch: () => {
          if (!this.isReading()) return;
          dispatchable.dispatch();
          this.checkBacklog();
        },
      }
    );
  }

  /**
   * Begins dispatching if `automatic`, and watches for the end. Call it once the platform has
   * started.
   */
  run(automatic: boolean): void {
    const { dispatchable, ended } = this.parts.source;
    ended?.then(
      () => {
        this.exhausted = true;
        this.updateWatcher();
      },
      (error: unknown) => void this.end(error),
    );
    if (!dispatchable || !automatic || this.closing) return;
    this.watcher = createWatcher(dispatchable, () => this.checkBacklog());
    this.updateWatcher();
  }

  device(id: number): Device | undefined {
    return this.devices.find(({ info }) => info.id === id);
  }

  observeDevices(observer: DeviceObserver): () => void {
    return this.parts.hub.observe(observer);
  }

  setLeds(leds: Leds): void {
    this.requireOpen();
    this.parts.hub.setLeds(leds);
  }

  configure<T>(change: () => T): T {
    const source = this.requireOpen();
    source.pauseForConfig?.();
    try {
      return change();
    } finally {
      source.continueAfterConfig?.();
    }
  }

  now(): number {
    return this.parts.source.now?.() ?? monotonicNow();
  }

  setAlarm(time: number, callback: () => void, options?: AlarmOptions): () => void {
    if (!Number.isFinite(time))
      throw new TsinputError("INVALID_ARGUMENT", `An alarm's time must be a number, not ${time}.`);
    if (this.closing) return () => undefined;
    const { source, hub } = this.parts;
    let cancelled = false;
    // The alarm is queued with the events, so that it too waits while they are paused.
    const deliver = (): void =>
      hub.delivery.call(() => {
        if (!cancelled && !this.closing) callback();
      });
    const cancel =
      source.setAlarm?.(time, deliver, options) ?? this.alarms.add(time, deliver, options);
    return () => {
      cancelled = true;
      cancel();
    };
  }

  pause(): void {
    this.setPaused("user", true);
  }

  resume(): void {
    this.setPaused("user", false);
  }

  setPaused(reason: PauseReason, paused: boolean): void {
    this.pauseReasons[paused ? "add" : "delete"](reason);
    if (!this.closing) this.parts.hub.delivery.setPaused(this.pauseReasons.has("user"));
    this.updateWatcher();
  }

  async operation(message: Parameters<Input["operation"]>[0]): Promise<PlatformMessage> {
    return runOperation(this.requireOpen(), `${this.platform} platform`, message);
  }

  close(): Promise<void> {
    return this.end();
  }

  /** Closes the input, and makes `closed` reject if there is a `failure`. */
  end(failure?: unknown): Promise<void> {
    if (this.closePromise) return this.closePromise;
    const { source, hub, queue, dispose } = this.parts;
    this.watcher?.close();
    this.alarms.clear();
    try {
      source.pauseForConfig?.();
    } catch {
      // A platform that failed to start may be in no state for it, and must be stopped all the same.
    }
    // Stopping is deferred, because a sink may have called this in the middle of a dispatch.
    const stopped = Promise.resolve()
      .then(() => hub.delivery.setPaused(false))
      .then(() => source.stop())
      .finally(async () => {
        hub.removeAll();
        await dispose();
      });
    this.settle(
      stopped
        .finally(() => queue?.end())
        .then(() => {
          if (failure !== undefined) throw failure as Error;
        }),
    );
    return (this.closePromise = stopped.catch(() => undefined));
  }

  async *[Symbol.asyncIterator](): AsyncIterator<E> {
    const { queue } = this.parts;
    if (!queue || this.iterated) {
      const message = "This input's events already go to a sink, a callback or another loop.";
      throw new TsinputError("INVALID_ARGUMENT", message);
    }
    this.iterated = true;
    // The loop throws the failure itself, once it has seen the last releases.
    this.closed.catch(() => undefined);
    try {
      yield* queue.drain();
      await this.closed;
    } finally {
      await this.close();
    }
  }

  private hasPendingEvents(): boolean {
    const { dispatchable } = this.parts.source;
    return dispatchable !== undefined && system().isReadable(dispatchable.fd);
  }

  private isReading(): boolean {
    return !this.closing && (this.pauseReasons.size === 0 || this.parts.mustKeepReading());
  }

  private updateWatcher(): void {
    // Events that were queued during a pause are delivered before closing begins.
    if (this.exhausted && !this.pauseReasons.has("user")) void this.end();
    this.watcher?.watch(this.isReading(), false);
  }

  private checkBacklog(): void {
    const { hub, queue } = this.parts;
    if (hub.delivery.backlog + (queue?.backlog ?? 0) <= MAX_BACKLOG) return;
    const message = `${MAX_BACKLOG} events have not been taken. Iterate over the input, resume it, or give onEvent.`;
    void this.end(new TsinputError("NOT_CONSUMED", message));
  }

  private requireOpen(): Platform {
    if (this.closing) throw new TsinputError("CLOSED", "The input is closed.");
    return this.parts.source;
  }
}
