/// <reference types="node" preserve="true" />
// Starts a server's own clients, and recognises them when they connect.
import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { builtFile, parentOf } from "../system/index.js";

/** The options of `child_process.spawn`, and one more. */
export interface ClientSpawnOptions extends SpawnOptions {
  /**
   * Counts every process that the program starts as `spawned` too, even a daemon. The returned
   * child is then a small parent of them all, which ends after the last with the program's status.
   */
  readonly descendants?: boolean;
}

export class Spawner {
  private readonly children = new Set<number>();
  private readonly subreapers = new Set<number>();

  spawn(program: string, args: readonly string[], options: ClientSpawnOptions): ChildProcess {
    const [child, pids] =
      options.descendants === true
        ? [spawn(builtFile("tsinput-subreaper"), [program, ...args], options), this.subreapers]
        : [spawn(program, args, options), this.children];
    const { pid } = child;
    if (pid !== undefined) {
      pids.add(pid);
      child.once("exit", () => pids.delete(pid));
    }
    return child;
  }

  isSpawned(pid: number): boolean {
    if (this.children.has(pid)) return true;
    if (this.subreapers.size === 0) return false;
    for (let ancestor = pid; ancestor > 1; ancestor = parentOf(ancestor))
      if (this.subreapers.has(ancestor)) return true;
    return false;
  }
}
