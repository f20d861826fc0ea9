// Waits on conditions for a launched application, and fails with its output if it ends or is late.
import { setTimeout } from "node:timers/promises";
import type { Automation } from "../../compositor/automation/index.js";
import { monotonicNow, TsinputError } from "../../system/index.js";
import type { Client } from "../../wayland/index.js";
import { invalid } from "../errors.js";
import type { AppProcess } from "./app-process.js";
import type { WaitOptions } from "./types.js";

const POLL_MS = 10;
/** A client that has never answered a ping is waited for only this long, and only once. */
const FIRST_PING_MS = 5000;

export const nowMs = (): number => monotonicNow() / 1000;

export function checkDuration(name: string, milliseconds: number): number {
  if (typeof milliseconds === "number" && milliseconds >= 0) return milliseconds;
  throw invalid(`${name} must be 0 or more milliseconds, not ${String(milliseconds)}.`);
}

export class Waiter {
  /** It is set once the application has been started. */
  process: AppProcess | undefined;
  closed = false;
  private readonly answersPings = new WeakMap<Client, boolean>();

  constructor(
    private readonly automation: Automation,
    private readonly timeout: number,
  ) {}

  requireOpen(): void {
    if (this.closed) throw new TsinputError("CLOSED", "The application has been closed.");
  }

  /** Throws APP_EXITED if the application has ended. `when` completes the error's sentence. */
  requireRunning(when = ""): void {
    this.requireOpen();
    if (this.process?.ended !== true) return;
    throw new TsinputError(
      "APP_EXITED",
      `${this.process.ending}${when}.${this.process.quoteOutput()}`,
    );
  }

  /** Resolves with the first truthy value of `condition`. `awaited` names it for an error. */
  async until<T>(
    awaited: string | (() => string),
    condition: () => T | Promise<T>,
    { timeout = this.timeout }: WaitOptions = {},
  ): Promise<NonNullable<T>> {
    const deadline = nowMs() + checkDuration("The timeout", timeout);
    const what = (): string => (typeof awaited === "string" ? awaited : awaited());
    for (;;) {
      this.requireOpen();
      // These come first, so that the condition gets a last look after either has happened.
      const [hasEnded, isLate] = [this.process?.ended === true, nowMs() > deadline];
      const value = await condition();
      if (value) return value;
      if (hasEnded)
        this.requireRunning(this.process?.pid === 0 ? "" : ` during the wait for ${what()}`);
      if (isLate) {
        const state = `${this.process?.name ?? "It"} is running.${this.process?.quoteOutput() ?? ""}`;
        throw new TsinputError("TIMEOUT", `Waited ${timeout} ms for ${what()}. ${state}`);
      }
      await setTimeout(POLL_MS);
    }
  }

  /** Resolves when no client is so far behind that more events could disconnect it. */
  async uncongested(): Promise<void> {
    const isClear = (): boolean => !this.automation.shownClients.some(({ congested }) => congested);
    if (!isClear()) await this.until("the application to read its input", isClear);
  }

  /** Resolves when each client, by default those shown, has read all of its events or has gone. */
  async caughtUp(clients = this.automation.shownClients): Promise<void> {
    await Promise.all(clients.map((client) => this.roundTrip(client)));
  }

  private async roundTrip(client: Client): Promise<void> {
    const known = this.answersPings.get(client);
    if (known === false) return this.uncongested();
    const state = { answered: false };
    const answer = new Promise<void>((resolve) =>
      this.automation.ping(client, () => {
        state.answered = true;
        this.answersPings.set(client, true);
        resolve();
      }),
    );
    // Most answers come within a poll's interval, so that is not waited out.
    await Promise.race([answer, setTimeout(POLL_MS)]);
    const limit = known ? Infinity : nowMs() + Math.min(FIRST_PING_MS, this.timeout / 2);
    await this.until(
      "the application to answer",
      () => state.answered || nowMs() > limit || this.process?.ended,
    );
    if (!state.answered) this.answersPings.set(client, false);
  }
}
