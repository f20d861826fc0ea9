// Holds a session's LockedHint (org.freedesktop.login1(5)), which logind forgets when it restarts.
import type { BusObject, BusClient } from "../dbus/bus-client.js";
import { connectToSystemBus, findSession } from "./session.js";

export class LockedHint {
  /** In "clearing", the session is unlocked but watchers may not have been notified. */
  private state: "clear" | "set" | "clearing" = "clear";

  constructor(
    private readonly bus: BusClient,
    private readonly session: BusObject,
  ) {}

  async set(locked: boolean): Promise<void> {
    // logind signals only changes, so after a restart watchers would miss a lone `false`.
    const values = locked || this.state === "clear" ? [locked] : [true, false];
    if (values[0]) this.state = locked ? "set" : "clearing";
    await Promise.all(
      values.map((value) => this.bus.call(this.session, "SetLockedHint", "b", value)),
    );
    if (!locked && this.state === "clearing") this.state = "clear";
  }

  /** Sends a logind that has restarted what it has forgotten or missed. */
  async restore(): Promise<void> {
    if (this.state !== "clear") await this.set(this.state === "set");
  }
}

/** Sets the hint now and after each restart of logind. Returns the function that releases it. */
export function holdLogindHint(
  onError: (error: unknown) => void,
): (unlocked: boolean) => Promise<void> {
  const bus = connectToSystemBus();
  let hint: LockedHint | undefined;
  let released = false;
  let queue = Promise.resolve();
  const send = (locked: boolean): Promise<void> =>
    (queue = queue
      .then(async () => {
        hint ??= new LockedHint(bus, (await findSession(bus)).object);
        await hint.set(locked);
      })
      .catch(onError));

  bus.onLost = onError;
  bus.onOwnerChanged = (running) => {
    if (running && !released) void send(true);
  };
  void send(true);

  return async (unlocked) => {
    if (released) return;
    released = true;
    await (unlocked ? send(false) : queue);
    bus.close();
  };
}
