import type { ChildProcess } from "node:child_process";
import { messageOf, type Logger } from "../../system/index.js";
import type { Client } from "../../wayland/index.js";

/** A program is started this many times in a row before the compositor gives up. */
const MAX_STARTS = 6;
/** A program that has run for this long did start properly, so its end begins a new count. */
const STABLE_MS = 30_000;

interface Options {
  /** What the log calls the program. */
  readonly role: string;
  readonly spawn: () => ChildProcess;
  readonly isNeeded: () => boolean;
  readonly log: Logger;
}

/** A program that the compositor keeps running for as long as it is needed, such as the locker. */
export class SupervisedProcess {
  private current: { readonly child: ChildProcess; readonly since: number } | undefined;
  private readonly children = new Set<ChildProcess>();
  private starts = 0;
  private closed = false;

  constructor(private readonly options: Options) {}

  /** Whether `client` is the very process that was started. */
  owns(client: Client): boolean {
    return client.spawned && client.pid === this.current?.child.pid;
  }

  /** Starts the program, unless it is running, is not needed, or has failed too often. */
  ensureRunning(): void {
    const { role, spawn, isNeeded, log } = this.options;
    if (this.closed || this.current || this.starts > MAX_STARTS || !isNeeded()) return;
    if (++this.starts > MAX_STARTS)
      return log.error(`The ${role} has ended ${MAX_STARTS} times, and is not started again.`);
    const child = spawn();
    this.current = { child, since: performance.now() };
    this.children.add(child);
    child.on("error", (error) => log.error(`The ${role} cannot be started: ${messageOf(error)}`));
    child.on("close", () => {
      this.children.delete(child);
      if (this.current?.child !== child) return;
      this.disown();
      this.ensureRunning();
    });
  }

  /** Forgets earlier failures, for when their cause may have passed. */
  retry(): void {
    this.starts = 0;
    this.ensureRunning();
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
    for (const child of this.children) if (child.pid !== undefined) child.kill();
  }
}
