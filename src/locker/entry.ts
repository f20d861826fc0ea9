// Password entry, and PAM's conversation about it. Only a submit starts PAM, so nothing else counts
// as an attempt.
import { messageOf, type Logger } from "../system/index.js";
import { CancelledAttempts } from "./cancelled-attempts.js";
import { Attempt } from "./pam.js";
import type { PamService } from "./pam-service.js";
import type { Secret } from "./secret.js";

const IDLE_MS = 10_000;
const MAX_MESSAGES = 4;

export type Phase = "ready" | "cleared" | "verifying" | "wrong";

interface EntryOptions {
  readonly service: PamService;
  /** Called after each failure, in case the service has broken since locking. */
  readonly chooseService: () => Promise<PamService>;
  readonly ignoresEmpty: boolean;
  readonly log: Logger;
  readonly changed: () => void;
  /** Called when the secret has been wiped, so that other traces of its keys can be wiped too. */
  readonly wiped: () => void;
  readonly authenticated: () => void;
}

export class Entry {
  phase: Phase = "ready";
  /** The ring's highlight for the last edit, while the secret is not empty. */
  highlight: { readonly kind: "key" | "bs"; readonly angle: number } | undefined;
  failures = 0;
  /** PAM's prompt, while it waits for an answer that has yet to be typed. */
  prompt: string | undefined;
  messages: readonly string[] = [];
  private service: PamService;
  private running: Attempt | undefined;
  /** The next attempt's helper, started early so that a submit does not depend on a fork. */
  private spare: Attempt | undefined;
  private readonly cancelled = new CancelledAttempts(() => this.beginQueued());
  /** True if the secret has been submitted, and waits for the next prompt or attempt. */
  private queued = false;
  private idleTimer: NodeJS.Timeout | undefined;
  private queueTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly secret: Secret,
    private readonly options: EntryOptions,
  ) {
    this.service = options.service;
    this.prepareSpare();
  }

  /** Appends the text that the last key has left in the secret's `keyText`. */
  insert(): void {
    if (!this.queued && this.secret.appendKeyText()) this.edited("key");
  }

  erase(): void {
    if (this.queued) return;
    this.secret.erase();
    if (this.secret.isEmpty()) this.clear();
    else this.edited("bs");
  }

  clear(): void {
    this.wipe();
    this.show("cleared");
  }

  /** Clears the secret. It also refuses PAM's prompt, or else abandons the attempt in progress. */
  cancel(): void {
    const { running } = this;
    if (this.prompt !== undefined) running?.refuse();
    else if (running) {
      this.cancelled.add(running);
      this.running = undefined;
      this.countFailure("The attempt was cancelled.");
    }
    this.prompt = undefined;
    this.clear();
  }

  submit(): void {
    if (this.prompt !== undefined) return this.answer();
    // While PAM is busy, an impatient Enter is no attempt.
    if (this.secret.isEmpty() && (this.running || this.options.ignoresEmpty)) return;
    this.queued = true;
    this.beginQueued();
  }

  close(): void {
    clearTimeout(this.idleTimer);
    clearTimeout(this.queueTimer);
    this.secret.wipe();
    this.running?.kill();
    this.spare?.kill();
    this.cancelled.trim(0);
  }

  private prepareSpare(): void {
    const { name } = this.service;
    if (this.spare?.service === name && !this.spare.hasExited) return;
    this.spare?.kill();
    try {
      this.spare = new Attempt(name);
    } catch (error) {
      this.spare = undefined;
      this.addMessage(messageOf(error));
    }
  }

  private beginQueued(): void {
    clearTimeout(this.queueTimer);
    if (!this.queued || this.running) return;
    const waitMs = this.cancelled.waitMs(this.service.limits);
    if (waitMs === 0) return this.begin();
    if (waitMs > IDLE_MS) {
      // A password that was kept for so long could unlock after its owner has left.
      const when = waitMs === Infinity ? "when PAM answers" : `in ${Math.ceil(waitMs / 1000)} s`;
      this.messages = [`PAM is busy with a cancelled attempt. Try again ${when}.`];
      return this.clear();
    }
    this.queueTimer = setTimeout(() => this.beginQueued(), waitMs);
    this.show("verifying");
  }

  private begin(): void {
    const { log, changed } = this.options;
    let prompts = 0;
    this.messages = [];
    this.cancelled.trim(this.service.limits.deny - 1);
    this.prepareSpare();
    this.running = this.spare;
    this.spare = undefined;
    this.running?.begin({
      prompt: (text) => {
        log.debug(`PAM asks: ${text}`);
        if (++prompts === 1) return;
        this.prompt = text;
        if (this.queued) this.answer();
        else this.show("ready");
      },
      message: (text) => {
        log.debug(`PAM says: ${text}`);
        this.addMessage(text);
        changed();
      },
      ended: (succeeded, reason) => this.end(succeeded, reason),
    });
    // The first answer waits in the helper's socket until PAM prompts, so typing can go on.
    this.answer();
  }

  private answer(): void {
    this.running?.answer(this.secret);
    this.prompt = undefined;
    this.wipe();
    // While a helper runs, the phase is "verifying" instead, so this shows only if none could start.
    this.show("wrong");
  }

  private end(succeeded: boolean, reason: string): void {
    // A half-typed answer to a prompt must not become the start of the next password.
    if (succeeded || this.prompt !== undefined) this.wipe();
    this.running = this.prompt = undefined;
    if (succeeded) return this.options.authenticated();
    this.countFailure(reason);
    this.show("wrong");
    this.beginQueued();
  }

  private countFailure(reason: string): void {
    const { log, chooseService, changed } = this.options;
    this.failures++;
    log.debug(`The attempt has failed. ${reason}`.trim());
    this.addMessage(reason);
    this.prepareSpare();
    chooseService().then(
      (service) => (this.service = service),
      (error: unknown) => {
        this.addMessage(messageOf(error));
        changed();
      },
    );
  }

  private addMessage(text: string): void {
    if (text !== "") this.messages = [...this.messages, text].slice(-MAX_MESSAGES);
  }

  private edited(kind: "key" | "bs"): void {
    // The highlight turns by a quarter to three quarters, so that it is seen to move.
    const turn = (0.5 + Math.random()) * Math.PI;
    this.highlight = { kind, angle: ((this.highlight?.angle ?? 0) + turn) % (2 * Math.PI) };
    this.show("ready");
  }

  private wipe(): void {
    this.secret.wipe();
    this.queued = false;
    this.highlight = undefined;
    this.options.wiped();
  }

  /** Sets the phase and restarts the idle timer. */
  private show(phase: Phase): void {
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => {
      if (!this.queued) this.wipe();
      this.setPhase("ready");
    }, IDLE_MS);
    this.setPhase(phase);
  }

  private setPhase(phase: Phase): void {
    const isBusy = this.queued || (this.running !== undefined && this.prompt === undefined);
    this.phase = isBusy ? "verifying" : phase;
    this.options.changed();
  }
}
