import { spawn, type ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { builtFile, messageOf, system } from "../system/index.js";
import type { Secret } from "./secret.js";

interface AttemptListener {
  prompt(text: string): void;
  notice(text: string, isError: boolean): void;
  /** Called once. A `reason` is given unless it is simply a wrong answer. */
  ended(succeeded: boolean, reason: string): void;
}

export const helperFile = (): string => builtFile("tsinput-pam");

/** One run of a PAM stack, in a process of its own: native/pam/helper.cc. PAM hears nothing of it before `begin`. */
export class Attempt {
  /** Its process is gone. */
  over = false;
  private readonly child: ChildProcess;
  private answers: number | undefined;
  private listener: AttemptListener | undefined;
  private verdict = "-The authentication helper has died.";

  constructor(service: string) {
    const [ours, theirs] = system().socketPair();
    this.answers = ours;
    try {
      this.child = spawn(helperFile(), [service], { stdio: [theirs, "ignore", "inherit", "pipe"] });
    } catch (error) {
      this.refuse();
      throw error;
    } finally {
      system().close(theirs);
    }
    this.child.on("error", (error) => (this.verdict = `-${messageOf(error)}`));
    this.child.on("close", (status) => {
      this.over = true;
      this.refuse();
      this.listener?.ended(status === 0 && this.verdict.startsWith("+"), this.verdict.slice(1));
    });
    const reports = (this.child.stdio as unknown[] | undefined)?.[3] as Readable | undefined;
    if (reports) createInterface(reports).on("line", (line) => this.hear(line));
  }

  begin(listener: AttemptListener): void {
    this.listener = listener;
    try {
      if (this.answers !== undefined) system().send(this.answers, Uint8Array.of(1), []);
    } catch {
      // It has just died, and its listener is about to hear so.
    }
  }

  answer(secret: Secret): void {
    if (this.answers !== undefined) secret.submit(this.answers);
  }

  /** Fails this prompt and every later one. The stack runs on, so that it still counts and delays the failure. */
  refuse(): void {
    if (this.answers !== undefined) system().close(this.answers);
    this.answers = undefined;
  }

  kill(): void {
    this.listener = undefined;
    if (this.child.pid !== undefined) this.child.kill("SIGKILL");
  }

  private hear(line: string): void {
    const [kind, text] = [line.charAt(0), line.slice(1).trim()];
    if (kind === "?") this.listener?.prompt(text);
    else if (kind === "i" || kind === "!") this.listener?.notice(text, kind === "!");
    else this.verdict = line;
  }
}
