import type { SessionObserver } from "./console.js";

/**
 * Follows this process's logind session without taking control of it.
 * @returns A function that stops following it.
 * @throws An error whose message says, in a phrase, why there is no session.
 */
export async function watchSession(observer: SessionObserver): Promise<() => void> {
  return (await import("./logind/lock-watch.js")).watchLogindSession(observer);
}

/** For a locker on a compositor that does not set logind's locked hint itself. */
export async function setSessionHint(locked: boolean): Promise<void> {
  return (await import("./logind/lock-watch.js")).setLogindHint(locked);
}
