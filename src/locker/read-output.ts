// Runs a program for its output. Loading node:child_process and forking Node would delay the lock
// by a third of Node's own start, and posix_spawn does neither.
import { libc, system, watchReadable } from "../system/index.js";
import { secrets } from "./secret.js";

const CHUNK_BYTES = 4096;
const SIGKILL = 9;
const WNOHANG = 1;

/** Resolves with the program's stdout. Rejects unless it exits with 0 before the deadline. */
export function readOutput(
  argv: readonly [string, ...string[]],
  deadlineMs: number,
): Promise<string> {
  return new Promise((resolve, reject) => {
    const [ours, theirs] = system().socketPair();
    let pid: number;
    try {
      pid = secrets().spawn(argv, theirs);
    } catch (error) {
      system().close(ours);
      throw error;
    } finally {
      system().close(theirs);
    }
    const finish = (isLate: boolean): void => {
      clearTimeout(deadline);
      watcher.close();
      system().close(ours);
      // This leaves the status of a program that is exiting as it is.
      libc.int("kill", pid, SIGKILL);
      // A late one may be stuck on a dead filesystem, where it outlives the signal.
      const status = Int32Array.of(-1);
      libc.int("waitpid", pid, status, isLate ? WNOHANG : 0);
      if (!isLate && status[0] === 0) resolve(Buffer.concat(chunks).toString());
      else reject(new Error(`${argv[0]} has ${isLate ? "not ended in time" : "failed"}.`));
    };
    const chunks: Buffer[] = [];
    const deadline = setTimeout(() => finish(true), deadlineMs);
    const watcher = watchReadable(ours, () => {
      const chunk = Buffer.alloc(CHUNK_BYTES);
      const length = system().read(ours, chunk);
      if (length === 0) finish(false);
      else chunks.push(chunk.subarray(0, length));
    });
  });
}
