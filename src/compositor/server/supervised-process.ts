import type { ChildProcess } from "node:child_process";
import { messageOf, type Logger } from "../../system/index.js";
import type { Client, WaylandServer } from "../../wayland/index.js";

/** The first start, and five more. */
const MAX_STARTS = 6;

/** A program that the compositor keeps running for as long as it is `wanted`, a bounded number of times. */
export class SupervisedProcess {
  private child: ChildProcess | undefined;
  private starts = 0;
  private closed = false;

  constructor(
    private readonly role: string,
    private readonly command: readonly string[],
    private readonly host: { readonly spawn: WaylandServer["spawn"]; readonly log: Logger },
    private readonly wanted: () => boolean,
  ) {}

  owns(client: Client): boolean {
    return client.spawned && client.pid === this.child?.pid;
  }

  /** Starts it if it is wanted. `afresh` forgets how often it has failed. */
  review(afresh = false): void {
    const { log } = this.host;
    const [program = "", ...args] = this.command;
    if (afresh) this.starts = 0;
    if (this.closed || this.child || this.starts > MAX_STARTS || !this.wanted()) return;
    if (++this.starts > MAX_STARTS)
      return log.error(`The ${this.role} has ended ${MAX_STARTS} times, and is not started again.`);
    const child = (this.child = this.host.spawn(program, args));
    child.on("error", (error) =>
      log.error(`The ${this.role} cannot be started: ${messageOf(error)}`),
    );
    child.on("close", () => {
      this.child = undefined;
      this.review();
    });
  }

  close(): void {
    this.closed = true;
    if (this.child?.pid !== undefined) this.child.kill();
  }
}
