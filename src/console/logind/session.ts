// Finds this process's session in logind, and subscribes to it. See org.freedesktop.login1(5).
import { messageOf } from "../../system/index.js";
import { busErrorName, BusClient, type BusObject } from "../dbus/bus-client.js";
import type { SessionInfo } from "../console.js";

const LOGIND = "org.freedesktop.login1";
export const MANAGER: BusObject = {
  destination: LOGIND,
  path: "/org/freedesktop/login1",
  interface: `${LOGIND}.Manager`,
};

const SIGNAL_SIGNATURES = {
  Lock: "",
  Unlock: "",
  PauseDevice: "uus",
  ResumeDevice: "uuh",
  PrepareForSleep: "b",
  SessionRemoved: "so",
  PropertiesChanged: "sa{sv}as",
};

export interface Session extends SessionInfo {
  readonly object: BusObject;
  readonly seatObject: BusObject;
  /** The pid of the process that opened the session. */
  readonly leader: number;
}

export function connectToSystemBus(): BusClient {
  try {
    return new BusClient(LOGIND, SIGNAL_SIGNATURES);
  } catch (cause) {
    throw new Error(`the system bus cannot be reached (${messageOf(cause)})`, { cause });
  }
}

/** A user service belongs to no session, so "auto" stands for its user's display session. */
async function findSessionPath(bus: BusClient): Promise<string> {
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

export async function findSession(bus: BusClient): Promise<Session> {
  const object = {
    destination: LOGIND,
    path: await findSessionPath(bus),
    interface: `${LOGIND}.Session`,
  };
  const { Id, Seat, VTNr, Type, Active, Leader } = await bus.properties<{
    Id: string;
    Seat: [name: string, path: string];
    VTNr: number;
    Type: string;
    Active: boolean;
    Leader: number;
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
    leader: Leader,
  };
}

/** Subscribes to the signals of the session and of logind's manager. */
export async function subscribe(bus: BusClient, { object }: Session): Promise<void> {
  const rules = [`path='${object.path}'`, "member='PrepareForSleep'", "member='SessionRemoved'"];
  await Promise.all(rules.map((rule) => bus.addMatch(rule)));
}

/** Returns a boolean property's new value from the body of PropertiesChanged, if it is there. */
export function changedFlag(body: unknown[], name: "Active" | "LockedHint"): boolean | undefined {
  const value = (body[1] as Partial<Record<string, { value: unknown }>>)[name]?.value;
  return typeof value === "boolean" ? value : undefined;
}
