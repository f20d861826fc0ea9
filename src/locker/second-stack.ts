import { messageOf, type Logger } from "../system/index.js";
import { Attempt } from "./pam.js";

const RETRY_MS = 1000;
/** A stack that fails faster has not waited for anyone, so its reader is missing or it is locked out. */
const HASTY_MS = 500;
const MAX_HASTY = 3;

interface Host {
  readonly log: Logger;
  notice(text: string): void;
  succeeded(): void;
}

/** Runs a stack that needs no typing, such as a fingerprint's, over and over. Returns a function that stops. */
export function runSecondStack(service: string, host: Host): () => void {
  let attempt: Attempt | undefined;
  let timer: NodeJS.Timeout | undefined;
  let hasty = 0;

  function giveUp(reason: string): void {
    host.notice("");
    host.log.warn(`The PAM service ${service} is given up: ${reason}`);
  }

  function run(): void {
    const began = performance.now();
    const current = (attempt = new Attempt(service));
    current.begin({
      // What is typed is for the password's stack alone.
      prompt() {
        current.kill();
        giveUp("it asks for typed input.");
      },
      notice: (text) => host.notice(text),
      ended(succeeded, reason) {
        hasty = performance.now() - began < HASTY_MS ? hasty + 1 : 0;
        if (succeeded) host.succeeded();
        else if (hasty >= MAX_HASTY) giveUp(reason || "it keeps failing at once.");
        else timer = setTimeout(tryToRun, RETRY_MS);
      },
    });
  }

  function tryToRun(): void {
    try {
      run();
    } catch (error) {
      giveUp(messageOf(error));
    }
  }

  tryToRun();
  return () => {
    clearTimeout(timer);
    attempt?.kill();
  };
}
