// The programs that the compositor keeps running: the locker, the on-screen keyboard and a kiosk's
// application.
import type { Logger } from "../../system/index.js";
import type { WaylandServer } from "../../wayland/index.js";
import type { Core } from "../frontend/core.js";
import { SupervisedProcess } from "./supervised-process.js";

interface Host {
  readonly core: Core;
  readonly spawn: WaylandServer["spawn"];
  readonly log: Logger;
}

/** Runs the locker whenever the session is locked and no client holds the lock. */
export function superviseLocker(
  [program = "", ...args]: readonly string[],
  { core: { lock, outputs }, spawn, log }: Host,
): SupervisedProcess {
  const locker = new SupervisedProcess({
    role: "locker",
    // A locker may daemonize, or be started by a script.
    spawn: () => spawn(program, args, { descendants: true }),
    isNeeded: () => lock.state.kind === "unclaimed" || lock.state.kind === "abandoned",
    log,
  });
  lock.changed.on(() => {
    // What a locker has left running must not keep the next one from starting.
    if (!lock.locked || lock.state.kind === "abandoned") locker.disown();
    if (lock.locked) locker.ensureRunning();
    else locker.retry();
  });
  outputs.added.on(() => locker.retry());
  return locker;
}

/** Runs the on-screen keyboard whenever there is an output, since some exit without one. */
export function superviseKeyboard(
  [program = "", ...args]: readonly string[],
  { core: { lock, outputs }, spawn, log }: Host,
): SupervisedProcess {
  const keyboard = new SupervisedProcess({
    role: "on-screen keyboard",
    spawn: () => spawn(program, args),
    isNeeded: () => outputs.renderers.length > 0,
    log,
  });
  outputs.added.on(() => keyboard.retry());
  lock.engaging.on(() => keyboard.retry());
  return keyboard;
}

/** Runs the application from its first `ensureRunning` on, whether or not the session is locked. */
export function superviseApplication(
  [program = "", ...args]: readonly string[],
  { spawn, log }: Host,
): SupervisedProcess {
  return new SupervisedProcess({
    role: "application",
    spawn: () => spawn(program, args),
    isNeeded: () => true,
    backsOff: true,
    log,
  });
}
