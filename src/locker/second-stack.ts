// Runs a PAM stack that needs no typing, such as a fingerprint's, beside the password.
import { messageOf, type Logger } from "../system/index.js";
import { Attempt } from "./pam.js";

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 15_000;
/** A stack that fails sooner than this has not waited for a finger, so its reader is unavailable. */
const UNAVAILABLE_MS = 500;

interface SecondStackOptions {
  readonly log: Logger;
  /** Receives PAM's latest message. An empty one withdraws it. */
  readonly message: (text: string) => void;
  readonly authenticated: () => void;
}

/** Runs the stack until it succeeds, with back-off while it is unavailable. Returns a function that stops it. */
export function runSecondStack(service: string, options: SecondStackOptions): () => void {
  let attempt: Attempt | undefined;
  let timer: NodeJS.Timeout | undefined;
  let unavailableRuns = 0;

  function backOff(reason: string): void {
    options.message("");
    if (unavailableRuns === 0)
      options.log.warn(`The PAM service ${service} is unavailable, and will be retried: ${reason}`);
    timer = setTimeout(run, Math.min(FIRST_RETRY_MS * 2 ** unavailableRuns++, MAX_RETRY_MS));
  }

  function run(): void {
    const began = performance.now();
    let current: Attempt;
    try {
      attempt = current = new Attempt(service);
    } catch (error) {
      return backOff(messageOf(error));
    }
    current.begin({
      // Typed input is only for the password's stack. Refusing the prompt could count as a failure.
      prompt() {
        current.kill();
        backOff("it asks for typed input.");
      },
      message: options.message,
      ended(succeeded, reason) {
        if (succeeded) {
          options.authenticated();
          return;
        }
        if (performance.now() - began < UNAVAILABLE_MS) {
          backOff(reason || "it fails at once.");
          return;
        }
        unavailableRuns = 0;
        timer = setTimeout(run, FIRST_RETRY_MS);
      },
    });
  }

  run();
  return () => {
    clearTimeout(timer);
    attempt?.kill();
  };
}
