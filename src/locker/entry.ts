import { messageOf, type Logger } from "../system/index.js";
import { Attempt } from "./pam.js";
import type { Secret } from "./secret.js";

const IDLE_MS = 10_000;
const MAX_NOTICES = 4;

export type Phase = "ready" | "cleared" | "verifying" | "wrong";

interface EntryHost {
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
  phase: Phase = "ready";
  /** The last change of the secret, for as long as there is one. */
  mark: { readonly kind: "key" | "bs"; readonly angle: number } | undefined;
  failures = 0;
  /** PAM's question, while it waits for an answer that has yet to be typed. */
  prompt: string | undefined;
  notices: readonly string[] = [];
  /** The helper of the running attempt, or the one that waits for the next. */
  private attempt: Attempt | undefined;
  private running = false;
  /** The secret was submitted while PAM was busy, and waits for its next question. */
  private queued = false;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly secret: Secret,
    private readonly host: EntryHost,
  ) {
    this.prepare();
  }

  /** Takes what the last key has left in the secret's inlet. */
  type(): void {
    if (!this.queued && this.secret.accept()) this.edited("key");
  }

  erase(): void {
    if (this.queued) return;
    this.secret.erase();
    if (this.secret.isEmpty()) this.clear(false);
    else this.edited("bs");
  }

  /** With `abort`, a question that PAM is asking is refused too. */
  clear(abort: boolean): void {
    this.wipe();
    if (abort && this.prompt !== undefined) {
      this.prompt = undefined;
      this.attempt?.refuse();
    }
    this.show("cleared");
  }

  submit(): void {
    if (this.prompt !== undefined) return this.answer();
    // While PAM is busy, an impatient Enter is no attempt.
    if (this.secret.isEmpty() && (this.running || this.host.ignoresEmpty)) return;
    if (this.running) this.queued = true;
    else this.begin();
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
    const { log } = this.host;
    let asked = 0;
    this.notices = [];
    this.prepare();
    this.running = this.attempt !== undefined;
    this.attempt?.begin({
      prompt: (text) => {
        log.debug(`PAM asks: ${text}`);
        if (++asked === 1) return;
        this.prompt = text;
        if (this.queued) this.answer();
        else this.show("ready");
      },
      notice: (text) => {
        log.debug(`PAM says: ${text}`);
        this.note(text);
        this.host.changed();
      },
      ended: (succeeded, reason) => this.end(succeeded, reason),
    });
    // The first answer waits in the helper's socket, however long the stack takes to ask, and typing can go on.
    this.answer();
  }

  private answer(): void {
    this.attempt?.answer(this.secret);
    this.prompt = undefined;
    this.wipe();
    this.show("wrong");
  }

  private end(succeeded: boolean, reason: string): void {
    // An answer that is half typed is not a password.
    if (succeeded || this.prompt !== undefined) this.wipe();
    this.running = false;
    this.prompt = undefined;
    if (succeeded) return this.host.succeeded();
    this.failures++;
    this.host.log.debug(`The attempt has failed. ${reason}`.trim());
    this.note(reason);
    if (this.queued) return this.begin();
    this.prepare();
    this.show("wrong");
  }

  private note(text: string): void {
    if (text !== "") this.notices = [...this.notices, text].slice(-MAX_NOTICES);
  }

  private edited(kind: "key" | "bs"): void {
    // Far enough from the last to be seen to move.
    this.mark = {
      kind,
      angle: ((this.mark?.angle ?? 0) + (0.5 + Math.random()) * Math.PI) % (2 * Math.PI),
    };
    this.show("ready");
  }

  private wipe(): void {
    this.secret.wipe();
    this.queued = false;
    this.mark = undefined;
    this.host.wiped();
  }

  /** While PAM is busy, it is shown as verifying whatever the phase. */
  private show(phase: Phase, rests = true): void {
    this.phase = this.running && this.prompt === undefined ? "verifying" : phase;
    clearTimeout(this.idleTimer);
    if (rests) this.idleTimer = setTimeout(() => this.rest(), IDLE_MS);
    this.host.changed();
  }

  private rest(): void {
    if (!this.queued) this.wipe();
    this.show("ready", false);
  }
}
