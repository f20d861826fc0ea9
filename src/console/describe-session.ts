import type { Session } from "./logind/session.js";

/** This process's logind session, without taking it. The error says in a phrase why there is none. */
export async function describeSession(): Promise<Session> {
  const { connectToSystemBus, findSession } = await import("./logind/session.js");
  const bus = connectToSystemBus();
  try {
    return await findSession(bus);
  } finally {
    bus.close();
  }
}
