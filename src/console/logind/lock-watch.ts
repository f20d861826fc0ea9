// Follows a session's LockedHint and Active. logind forgets the hint when it restarts, so a session
// that was locked before a restart counts as locked until the hint is set again and then cleared.
import type { SessionObserver, SessionState } from "../console.js";
import { changedFlag, connectToSystemBus, findSession, subscribe } from "./session.js";

const UNKNOWN: SessionState = { locked: true, active: false };
/** A session that was locked while logind was down has this long to set the hint. */
const RESTART_GRACE_MS = 1000;

export async function watchLogindSession(observer: SessionObserver): Promise<() => void> {
  const bus = connectToSystemBus();
  try {
    const session = await findSession(bus);
    const { object, id } = session;
    let state = UNKNOWN;
    /** This is the last hint that the session itself set, so a restart does not clear it. */
    let lastHint = false;
    let grace: NodeJS.Timeout | undefined;
    const read = async (): Promise<void> => {
      const { LockedHint, Active } = await bus.properties<{ LockedHint: boolean; Active: boolean }>(
        object,
      );
      lastHint ||= LockedHint;
      observer.changed((state = { locked: lastHint, active: Active }));
    };
    let stopped = false;
    const stop = (): void => {
      stopped = true;
      clearTimeout(grace);
      bus.close();
    };
    const fail = (error: Error): void => {
      if (stopped) return;
      stop();
      observer.changed(UNKNOWN);
      observer.failed(error);
    };
    bus.onOwnerChanged = (running) => {
      const { owner } = bus;
      clearTimeout(grace);
      if (running)
        grace = setTimeout(() => {
          read().catch((error: unknown) => bus.owner === owner && fail(error as Error));
        }, RESTART_GRACE_MS);
      observer.changed((state = UNKNOWN));
    };
    bus.onSignal = ({ path, member, body }) => {
      if (member === "SessionRemoved" && body[0] === id) fail(new Error("the session has ended"));
      if (member !== "PropertiesChanged" || path !== object.path) return;
      const hint = changedFlag(body, "LockedHint");
      lastHint = hint ?? lastHint;
      state = { locked: hint ?? state.locked, active: changedFlag(body, "Active") ?? state.active };
      observer.changed(state);
    };
    await subscribe(bus, session);
    await read();
    bus.onLost = fail;
    return stop;
  } catch (error) {
    bus.close();
    throw error;
  }
}

export async function setLogindHint(locked: boolean): Promise<void> {
  const bus = connectToSystemBus();
  try {
    await bus.call((await findSession(bus)).object, "SetLockedHint", "b", locked);
  } finally {
    bus.close();
  }
}
