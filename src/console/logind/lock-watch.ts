import type { Message } from "dbus-next";
import type { SessionObserver, SessionState } from "../watch-session.js";
import { BUS_DAEMON } from "../dbus/system-bus.js";
import { connectToSystemBus, findSession, followLogind, LOGIND } from "./session.js";

const UNKNOWN: SessionState = { locked: true, active: false };

export async function watchLogindSession(observer: SessionObserver): Promise<() => void> {
  const bus = connectToSystemBus();
  try {
    const session = await findSession(bus);
    const { object, id } = session;
    let state = UNKNOWN;
    let owner = "";
    const read = async (): Promise<void> => {
      const { LockedHint, Active } = await bus.properties<{ LockedHint: boolean; Active: boolean }>(
        object,
      );
      observer.changed((state = { locked: LockedHint, active: Active }));
    };
    const fail = (error: Error): void => {
      bus.close();
      observer.changed(UNKNOWN);
      observer.failed(error);
    };
    bus.onSignal = ({ sender, path, member, body }: Message): void => {
      if (
        sender === BUS_DAEMON.destination &&
        member === "NameOwnerChanged" &&
        body[0] === LOGIND
      ) {
        const next = (owner = body[2] as string);
        observer.changed((state = UNKNOWN));
        if (next !== "") read().catch((error: unknown) => owner === next && fail(error as Error));
      }
      // Anyone on the bus can send us a signal that looks like logind's.
      if (sender !== owner) return;
      if (member === "SessionRemoved" && body[0] === id) fail(new Error("the session has ended"));
      if (member !== "PropertiesChanged" || path !== object.path) return;
      const { LockedHint, Active } = body[1] as Partial<Record<string, { value: boolean }>>;
      state = { locked: LockedHint?.value ?? state.locked, active: Active?.value ?? state.active };
      observer.changed(state);
    };
    owner = await followLogind(bus, session);
    await read();
    bus.onLost = fail;
    return () => {
      owner = "";
      bus.close();
    };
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
