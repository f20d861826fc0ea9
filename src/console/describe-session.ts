import type { SessionInfo } from "./console.js";

/**
 * Describes this process's logind session without taking control of it.
 * @throws An error whose message says, in a phrase, why there is no session.
 */
export async function describeSession(): Promise<SessionInfo> {
  const { connectToSystemBus, findSession } = await import("./logind/session.js");
  const bus = connectToSystemBus();
  try {
    return await findSession(bus);
  } finally {
    bus.close();
  }
}
