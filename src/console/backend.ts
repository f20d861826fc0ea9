import type { Logger } from "../system/index.js";
import type { Console, ConsoleInfo, ConsoleObserver, ConsoleRequest } from "./console.js";

/** One kind of console, already open. */
export interface Backend
  extends
    Pick<Console, "acquireDevice" | "switchTo" | "close">,
    Partial<Pick<Console, "setLockedHint" | "delaySleep">> {
  readonly info: Omit<ConsoleInfo, "kind">;
  /** Gives the VT back at once, in a process that is about to end. */
  abandon?(): void;
}

export interface BackendContext {
  readonly request: ConsoleRequest;
  /** The user asked for this kind alone, so caution about guessing wrong does not apply. */
  readonly named: boolean;
  readonly observer: Required<ConsoleObserver>;
  readonly log: Logger;
}

/** Another program is running the seat, so no other kind of console may take its VT either. */
export class SeatInUse extends Error {}

/** Throws an error whose message says, in a phrase, why this kind will not do. */
export type OpenBackend = (context: BackendContext) => Promise<Backend>;

/** Taking a VT from under a display server that did not register would wreck its session. */
export function refuseInsideDesktop({ named }: BackendContext): void {
  const variable = ["WAYLAND_DISPLAY", "DISPLAY"].find((name) => process.env[name]);
  if (variable && !named) throw new Error(`a desktop already has the devices (${variable} is set)`);
}
