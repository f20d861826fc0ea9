import type { Logger } from "../system/index.js";
import type { Console, ConsoleInfo, ConsoleObserver, ConsoleRequest } from "./console.js";

/** The connection to logind or seatd by which a backend holds a VT. */
export interface VtControl {
  readonly vt: number;
  /** The VT stays in graphics mode, with its keyboard off, while any duplicate of this is open. */
  readonly fd: number;
  /** The id of the logind session on the VT, if there is one. */
  readonly sessionId: string | undefined;
  /** Closes `fd` without releasing the VT or any device. The backend must still be closed. */
  readonly disconnect: () => void;
}

/** A backend is one kind of console, already open. */
export interface Backend
  extends
    Pick<Console, "acquireDevice" | "switchTo" | "close">,
    Partial<Pick<Console, "setLockedHint" | "delaySleep">> {
  /** If it has a VT but `keyboardOff` is false, the console turns that keyboard on again. */
  readonly info: Omit<ConsoleInfo, "kind">;
  readonly vtControl?: VtControl | undefined;
  /** Gives the VT back at once, in a process that is about to end. */
  abandon?(): void;
  /** Removes every device, gives the VT back and tells the observer that the console has failed. */
  fail?(cause: unknown): void;
}

/**
 * What a console is opened for. A "terminal" program keeps its VT usable as a terminal. An
 * "exclusive" one must be alone in getting the keys, and a "compositor" also has the screen.
 */
export type Purpose = "terminal" | "exclusive" | "compositor";

export interface BackendContext {
  readonly request: ConsoleRequest;
  readonly purpose: Purpose;
  /** Whether the user named this kind alone, which skips the checks against a wrong guess. */
  readonly named: boolean;
  readonly observer: Required<ConsoleObserver>;
  /** Is called when the daemon has again put the VT in graphics mode, with its keyboard off. */
  readonly onVtRetaken: () => void;
  readonly log: Logger;
}

/** Another program is running the seat, so no other kind of console may take its VT either. */
export class SeatInUse extends Error {}

/** Opens a backend, or throws an error whose message says in a phrase why this kind is unusable. */
export type OpenBackend = (context: BackendContext) => Promise<Backend>;

/** Taking a VT from under a display server that did not register would wreck its session. */
export function refuseInsideDesktop({ named }: BackendContext): void {
  const variable = ["WAYLAND_DISPLAY", "DISPLAY"].find((name) => process.env[name]);
  if (variable && !named) throw new Error(`a desktop already has the devices (${variable} is set)`);
}
