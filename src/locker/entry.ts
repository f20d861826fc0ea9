import { messageOf, type Logger } from "../system/index.js";
import { Attempt } from "./pam.js";
import type { Secret } from "./secret.js";

const IDLE_MS = 10_000;
const MAX_NOTICES = 4;

export type Phase = "idle" | "typed" | "erased" | "cleared" | "verifying" | "wrong";

export interface EntryHost {
  readonly service: string;
  readonly ignoresEmpty: boolean;
  readonly log: Logger;
  changed(): void;
  /** The secret has been wiped, and so should every trace of its keys be. */
  wiped(): void;
  succeeded(): void;
}

/** Typing a password, and PAM's conversation about it. PAM is started only by a submit, so nothing else counts as an attempt. */
export class Entry {
  phase: Phase = "idle";
  failures = 0;
  /** Rises with each change of the secret that the user is to see. */
  edits = 0;
  /** PAM's question, while it waits for an answer that has yet to be typed. */
  prompt: string | undefined;
  notices: readonly string[] = [];
  /** The helper of the running attempt, or the one that waits for the next. */
  private attempt: Attempt | undefined;
  private running = false;
  /** The secret is complete, and waits for PAM to ask. `ahead` if it was typed while an earlier one was being checked. */
  private submitted: false | "first" | "ahead" = false;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly secret: Secret,
    private readonly host: EntryHost,
  ) {
    this.prepare();
  }

  /** Takes what the last key has left in the secret's inlet. */
  type(): void {
    if (!this.submitted && this.secret.accept()) this.show("typed");
  }

  erase(): void {
    if (this.submitted) return;
    this.secret.erase();
    this.show(this.secret.isEmpty() ? "cleared" : "erased");
  }

  /** With `abort`, a question that PAM is asking is refused too. */
  clear(abort: boolean): void {
    if (this.submitted === "first") return;
    this.wipe();
    if (abort && this.prompt !== undefined) {
      this.prompt = undefined;
      this.attempt?.refuse();
    }
    this.show("cleared");
  }

  submit(): void {
    if (
      this.submitted ||
      (this.host.ignoresEmpty && this.secret.isEmpty() && this.prompt === undefined)
    )
      return;
    // An impatient Enter is no attempt.
    if (this.running && this.prompt === undefined && this.secret.isEmpty()) return;
    this.submitted = "ahead";
    if (this.prompt !== undefined) this.answer();
    else if (!this.running) this.begin();
  }

  close(): void {
    clearTimeout(this.idleTimer);
    this.secret.wipe();
    this.attempt?.kill();
  }

  private prepare(): void {
    try {
      if (this.attempt?.over !== false) this.attempt = new Attempt(this.host.service);
    } catch (error) {
      this.attempt = undefined;
      this.notices = [messageOf(error)];
    }
  }

  private begin(): void {
    this.notices = [];
    this.submitted = "first";
    this.prepare();
    if (!this.attempt) return this.end(false, "");
    this.running = true;
    this.attempt.begin({
      prompt: (text) => {
        this.host.log.debug(`PAM asks: ${text}`);
        if (this.submitted) return this.answer();
        this.prompt = text;
        this.show(this.secret.isEmpty() ? "idle" : "typed");
      },
      notice: (text) => {
        this.host.log.debug(`PAM says: ${text}`);
        this.note(text);
        this.host.changed();
      },
      ended: (succeeded, reason) => this.end(succeeded, reason),
    });
    this.show("verifying");
  }

  private answer(): void {
    this.attempt?.answer(this.secret);
    this.prompt = undefined;
    this.wipe();
    this.show("verifying");
  }

  private end(succeeded: boolean, reason: string): void {
    // A stack may end without asking, and an answer that is half typed is not a password.
    if (succeeded || this.submitted === "first" || this.prompt !== undefined) this.wipe();
    this.running = false;
    this.prompt = undefined;
    if (succeeded) return this.host.succeeded();
    this.failures++;
    this.host.log.debug(`The attempt has failed. ${reason}`.trim());
    this.note(reason);
    if (this.submitted) return this.begin();
    this.prepare();
    this.show("wrong");
  }

  private note(text: string): void {
    if (text !== "") this.notices = [...this.notices, text].slice(-MAX_NOTICES);
  }

  private wipe(): void {
    this.secret.wipe();
    this.submitted = false;
    this.host.wiped();
  }

  private show(phase: Phase): void {
    this.phase = this.running && this.prompt === undefined ? "verifying" : phase;
    if (phase === "typed" || phase === "erased") this.edits++;
    clearTimeout(this.idleTimer);
    if (phase !== "idle") this.idleTimer = setTimeout(() => this.rest(), IDLE_MS);
    this.host.changed();
  }

  private rest(): void {
    this.wipe();
    this.show("idle");
  }
}
