// Decides whether a session and its VT are this process's to take. logind lets any process of the
// user take a session that has no controller, which turns the VT's keyboard off, and gives the VT
// back in text mode. Either would wreck a shell, or a display server that does not use logind.
import { printable } from "../system/index.js";
import { SeatInUse, type BackendContext } from "./backend.js";
import type { SessionInfo } from "./console.js";
import type { Job } from "./job.js";

type Claim = Pick<BackendContext, "named" | "purpose">;

const DISPLAY_SERVERS: Readonly<Partial<Record<string, string>>> = {
  x11: "an X server",
  wayland: "a Wayland compositor",
  mir: "a Mir server",
};

/**
 * Throws if a display server has the session, or is about to.
 * @param keyboardOn - Whether the VT's keyboard feeds its terminal, or undefined if that is unknown.
 */
export function refuseOthersSession(
  { id, type, vt, leader }: Pick<SessionInfo, "id" | "type" | "vt"> & { readonly leader: number },
  keyboardOn: boolean | undefined,
  job: Job,
  { named, purpose }: Claim,
): void {
  const inForeground = vt !== null && job.vt === vt && !job.background;
  // A display server's child may share its process group, but does not lead it.
  if (keyboardOn === false && !(inForeground && (named || job.leadsGroup))) {
    throw new SeatInUse(
      `session ${id} already has a controller, such as a compositor, which has turned off the keyboard of VT ${vt}`,
    );
  }
  const server = DISPLAY_SERVERS[type];
  if (server === undefined) return;
  const startedAsSession = inForeground || (job.sessionLeader === leader && !job.background);
  const expected = type !== "x11" && (startedAsSession || purpose === "compositor");
  const free = vt === null || keyboardOn === true || inForeground;
  if (!expected && !(named && free)) throw new SeatInUse(`session ${id} belongs to ${server}`);
}

/**
 * Returns whether the VT's keyboard must stay on for a shell. Throws if it must but cannot: the
 * kernel lets only a process whose controlling terminal is the VT turn it on again.
 */
export function mustShareVt(
  vt: number,
  job: Job,
  { named, purpose }: Claim,
  programOn: (vt: number) => string | undefined,
): boolean {
  if (purpose !== "terminal" || (job.hasTerminal && !job.background)) return false;
  if (job.vt === vt) return true;
  const program = named ? undefined : programOn(vt);
  if (program === undefined) return false;
  throw new SeatInUse(
    `taking the seat from the background would turn off the keyboard of ${printable(program)} on VT ${vt}`,
  );
}
