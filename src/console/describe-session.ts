export interface SessionInfo {
  readonly id: string;
  /** Empty for a session without one, such as a remote login. */
  readonly seat: string;
  readonly vt: number | null;
  readonly type: string;
  readonly active: boolean;
}

/** This process's logind session, without taking it. The error says in a phrase why there is none. */
export async function describeSession(): Promise<SessionInfo> {
  const { connectToSystemBus, findSession } = await import("./logind/session.js");
  const bus = connectToSystemBus();
  try {
    return await findSession(bus);
  } finally {
    bus.close();
  }
}
