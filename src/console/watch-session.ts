export interface SessionState {
  /** The session's LockedHint. */
  readonly locked: boolean;
  /** Whether it is the one on the screen. */
  readonly active: boolean;
}

export interface SessionObserver {
  /** Called once before `watchSession` resolves. While logind is away, the session counts as locked. */
  changed(state: SessionState): void;
  failed(error: Error): void;
}

/** Follows this process's session without taking control of it. Returns a function that stops. */
export async function watchSession(observer: SessionObserver): Promise<() => void> {
  return (await import("./logind/lock-watch.js")).watchLogindSession(observer);
}

/** For a locker on a compositor that does not set logind's locked hint itself. */
export async function setSessionHint(locked: boolean): Promise<void> {
  return (await import("./logind/lock-watch.js")).setLogindHint(locked);
}
