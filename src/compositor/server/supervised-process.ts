import type { ChildProcess } from "node:child_process";
import { messageOf, type Logger } from "../../system/index.js";
import type { Client } from "../../wayland/index.js";

/** A program is started this many times in a row before the compositor gives up. */
const MAX_STARTS = 6;
/** A program that has run for this long did start properly, so its end begins a new count. */
const STABLE_MS = 30_000;
/** With back-off, the pause before the next start doubles from the first of these to the second. */
const FIRST_PAUSE_MS = 250;
const MAX_PAUSE_MS = 10_000;

interface Options {
  /** What the log calls the program. */
  readonly role: string;
  readonly spawn: () => ChildProcess;
  readonly isNeeded: () => boolean;
  /** If this is true, the program is never given up, and is started again after a growing pause. */
  readonly backsOff?: boolean;
  readonly log: Logger;
}

/** A program that the compositor keeps running for as long as it is needed, such as the locker. */
export class SupervisedProcess {
  private current: { readonly child: ChildProcess; readonly since: number } | undefined;
  private readonly children = new Set<ChildProcess>();
  private starts = 0;
  private pause: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly options: Options) {}

  /** Whether `client` is the very process that was started. */
  owns(client: Client): boolean {
    return client.spawned && client.pid === this.current?.child.pid;
  }

  /** Starts the program, unless it is running, is not needed, or has failed too often or too lately. */
  ensureRunning(): void {
    const { role, spawn, isNeeded, backsOff, log } = this.options;
    const maxStarts = backsOff === true ? Infinity : MAX_STARTS;
    if (this.closed || this.current || this.pause || this.starts > maxStarts || !isNeeded()) return;
    if (++this.starts > maxStarts)
      return log.error(`The ${role} has ended ${MAX_STARTS} times, and is not started again.`);
    let child: ChildProcess;
    try {
      child = spawn();
    } catch (error) {
      // Node throws some failures, such as a lack of memory, instead of emitting them.
      if (backsOff !== true) throw error;
      return this.startAfterPause(`cannot be started (${messageOf(error)})`);
    }
    this.current = { child, since: performance.now() };
    this.children.add(child);
    child.on("error", (error) => log.error(`The ${role} cannot be started: ${messageOf(error)}`));
    child.on("close", (status, signal) => {
      this.children.delete(child);
      if (this.current?.child !== child) return;
      this.disown();
      if (backsOff === true) this.startAfterPause(`has ended with ${signal ?? `status ${status}`}`);
      else this.ensureRunning();
    });
  }

  /** Forgets earlier failures, for when their cause may have passed. */
  retry(): void {
    this.starts = 0;
    this.endPause();
  }

  /** Stops waiting for the running process, so that another can be started beside it. */
  disown(): void {
    if (this.isStable) this.starts = 0;
    this.current = undefined;
  }

  /** The running process was started long ago. */
  get isStable(): boolean {
    return this.current !== undefined && performance.now() - this.current.since > STABLE_MS;
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.pause);
    for (const child of this.children) if (child.pid !== undefined) child.kill();
  }

  private startAfterPause(reason: string): void {
    if (this.closed) return;
    const { role, log } = this.options;
    const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** Math.max(this.starts - 1, 0), MAX_PAUSE_MS);
    log.warn(`The ${role} ${reason}, and is started again in ${pauseMs / 1000} s.`);
    this.pause = setTimeout(() => this.endPause(), pauseMs);
  }

  private endPause(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    this.ensureRunning();
  }
}
