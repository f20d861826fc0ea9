// The locker's side of the PAM helper. native/pam/helper.cc describes the messages.
import { spawn, type ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { builtFile, messageOf, system } from "../system/index.js";
import { readOutput } from "./read-output.js";
import type { Secret } from "./secret.js";

const PROBE_DEADLINE_MS = 10_000;

/** Receives PAM's conversation and its result. */
interface AttemptListener {
  prompt?(text: string): void;
  message?(text: string): void;
  /** Called once. `reason` is empty after a success or a wrong answer. */
  ended(succeeded: boolean, reason: string): void;
}

export const helperFile = (): string => builtFile("tsinput-pam");

/** Returns those of the files that load as authentication modules. None of them is run. */
export async function probeModules(files: readonly string[]): Promise<string[]> {
  try {
    const output = await readOutput([helperFile(), "--probe", ...files], PROBE_DEADLINE_MS);
    return output.split("\n").filter((it) => files.includes(it));
  } catch (cause) {
    throw new Error("loading its modules crashes or hangs", { cause });
  }
}

/** One run of a PAM stack, in a helper process of its own. PAM is not started before `begin`. */
export class Attempt {
  hasExited = false;
  /** The `performance.now()` of the last answer. */
  answeredAt = 0;
  /** The `performance.now()` at which PAM's delay after a failure ends, or 0 before that delay. */
  failDelayEndsAt = 0;
  listener: AttemptListener | undefined;
  private readonly child: ChildProcess;
  private answerFd: number | undefined;
  private result = { succeeded: false, reason: "The authentication helper has died." };

  constructor(readonly service: string) {
    const [ours, theirs] = system().socketPair();
    this.answerFd = ours;
    try {
      this.child = spawn(helperFile(), [service], { stdio: [theirs, "ignore", "inherit", "pipe"] });
    } catch (error) {
      this.refuse();
      throw error;
    } finally {
      system().close(theirs);
    }
    this.child.on("error", (error) => (this.result.reason = messageOf(error)));
    this.child.on("close", (status) => {
      this.hasExited = true;
      this.refuse();
      this.listener?.ended(status === 0 && this.result.succeeded, this.result.reason);
    });
    // A spawn that has run out of fds has no streams.
    const reports = (this.child.stdio as unknown[] | undefined)?.[3] as Readable | undefined;
    if (reports) createInterface(reports).on("line", (line) => this.handleReport(line));
  }

  begin(listener: AttemptListener): void {
    this.listener = listener;
    try {
      if (this.answerFd !== undefined) system().send(this.answerFd, Uint8Array.of(1), []);
    } catch {
      // The helper has just died, which the listener is about to learn.
    }
  }

  /** Sends the secret as the answer to the current or next prompt, and wipes it. */
  answer(secret: Secret): void {
    this.answeredAt = performance.now();
    if (this.answerFd !== undefined) secret.submit(this.answerFd);
  }

  /** Fails every unanswered prompt. The stack runs on, so that it still counts and delays the failure. */
  refuse(): void {
    if (this.answerFd !== undefined) system().close(this.answerFd);
    this.answerFd = undefined;
  }

  /** Ends the helper without notifying the listener. */
  kill(): void {
    this.listener = undefined;
    // Without a pid, the signal would go to our whole process group.
    if (this.child.pid !== undefined) this.child.kill("SIGKILL");
  }

  private handleReport(line: string): void {
    const [kind, text] = [line.charAt(0), line.slice(1).trim()];
    if (kind === "?") this.listener?.prompt?.(text);
    else if (kind === "i") this.listener?.message?.(text);
    else if (kind === "d") this.failDelayEndsAt = performance.now() + Number(text);
    else this.result = { succeeded: kind === "+", reason: text };
  }
}
