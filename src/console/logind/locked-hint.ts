// Holds a session's LockedHint (org.freedesktop.login1(5)), which logind forgets when it restarts.
import { BUS_DAEMON } from "../dbus/system-bus.js";
import { connectToSystemBus, findSession, LOGIND } from "./session.js";

/** Sets the hint now and after each restart of logind. Returns the function that releases it. */
export function holdLogindHint(
  onError: (error: unknown) => void,
): (unlocked: boolean) => Promise<void> {
  const bus = connectToSystemBus();
  let released = false;
  let queue = Promise.resolve();
  const send = (...values: boolean[]): Promise<void> =>
    (queue = queue
      .then(async () => {
        const { object } = await findSession(bus);
        for (const value of values) await bus.call(object, "SetLockedHint", "b", value);
      })
      .catch(onError));

  bus.onLost = onError;
  bus.onSignal = ({ sender, member, body }) => {
    const restarted =
      sender === BUS_DAEMON.destination && member === "NameOwnerChanged" && body[2] !== "";
    if (restarted && !released) void send(true);
  };
  const rule = `type='signal',sender='${BUS_DAEMON.destination}',member='NameOwnerChanged',arg0='${LOGIND}'`;
  bus.call(BUS_DAEMON, "AddMatch", "s", rule).catch(onError);
  void send(true);

  return async (unlocked) => {
    if (released) return;
    released = true;
    // logind signals only changes, so after a restart watchers would miss a lone `false`.
    await (unlocked ? send(true, false) : queue);
    bus.close();
  };
}
