import { messageOf } from "../../system/index.js";
import { BUS_DAEMON, busErrorName, SystemBus, type BusObject } from "../dbus/system-bus.js";
import type { SessionInfo } from "../describe-session.js";

export const LOGIND = "org.freedesktop.login1";
export const MANAGER: BusObject = {
  destination: LOGIND,
  path: "/org/freedesktop/login1",
  interface: `${LOGIND}.Manager`,
};

export interface Session extends SessionInfo {
  readonly object: BusObject;
  readonly seatObject: BusObject;
}

export function connectToSystemBus(): SystemBus {
  try {
    return new SystemBus();
  } catch (cause) {
    throw new Error(`the system bus cannot be reached (${messageOf(cause)})`, { cause });
  }
}

/** A user service belongs to no session, so "auto" stands for its user's display session. */
async function findSessionPath(bus: SystemBus): Promise<string> {
  const id = process.env.XDG_SESSION_ID;
  const lookUps: [member: string, signature: string, argument: unknown][] = [
    ["GetSessionByPID", "u", 0],
    ["GetSession", "s", "auto"],
  ];
  if (id) lookUps.unshift(["GetSession", "s", id]);
  for (const lookUp of lookUps) {
    try {
      const [path] = await bus.call<[string]>(MANAGER, ...lookUp);
      return path;
    } catch (cause) {
      const name = busErrorName(cause);
      if (/\.(ServiceUnknown|NameHasNoOwner)$/.test(name))
        throw new Error("logind is not running", { cause });
      if (name === "") throw cause;
    }
  }
  throw new Error("this process belongs to no login session");
}

export async function findSession(bus: SystemBus): Promise<Session> {
  const object = {
    destination: LOGIND,
    path: await findSessionPath(bus),
    interface: `${LOGIND}.Session`,
  };
  const { Id, Seat, VTNr, Type, Active } = await bus.properties<{
    Id: string;
    Seat: [name: string, path: string];
    VTNr: number;
    Type: string;
    Active: boolean;
  }>(object);
  const seatObject = { destination: LOGIND, path: Seat[1], interface: `${LOGIND}.Seat` };
  return {
    object,
    seatObject,
    id: Id,
    seat: Seat[0],
    vt: VTNr || null,
    type: Type,
    active: Active,
  };
}

/** Subscribes to the session's signals and logind's own. Returns logind's unique name. */
export async function followLogind(bus: SystemBus, { object }: Session): Promise<string> {
  const rules = [
    `sender='${LOGIND}',path='${object.path}'`,
    `sender='${LOGIND}',member='PrepareForSleep'`,
    `sender='${LOGIND}',member='SessionRemoved'`,
    `sender='${BUS_DAEMON.destination}',member='NameOwnerChanged',arg0='${LOGIND}'`,
  ];
  await Promise.all(
    rules.map((rule) => bus.call(BUS_DAEMON, "AddMatch", "s", `type='signal',${rule}`)),
  );
  const [owner] = await bus.call<[string]>(BUS_DAEMON, "GetNameOwner", "s", LOGIND);
  return owner;
}
