// Where processes stand in job control, from /proc/PID/stat. See proc(5) and credentials(7).
import { readdirSync, readFileSync, readlinkSync, realpathSync } from "node:fs";

const TTY_MAJOR = 4;
const MAX_VT = 63;

interface ProcessStat {
  readonly name: string;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
  /** The device number of the controlling terminal, or zero without one. */
  readonly terminal: number;
  readonly foregroundGroup: number;
}

/** Describes this process's relation to its controlling terminal. */
export interface Job {
  readonly hasTerminal: boolean;
  /** The number of the VT that is the controlling terminal, or null if that is no VT. */
  readonly vt: number | null;
  /** Whether a shell has started it with `&`, or has moved it out of the foreground. */
  readonly background: boolean;
  readonly leadsGroup: boolean;
  /** The pid of the leader of its POSIX session. */
  readonly sessionLeader: number;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function statOf(pid: number | string): ProcessStat {
  const text = readFileSync(`/proc/${pid}/stat`, "utf8");
  // The name may hold spaces and parentheses.
  const nameEnd = text.lastIndexOf(")");
  const [, parent = 0, group = 0, session = 0, terminal = 0, foregroundGroup = 0] = text
    .slice(nameEnd + 2)
    .split(" ")
    .map(Number);
  const name = text.slice(text.indexOf("(") + 1, nameEnd);
  return { name, parent, group, session, terminal, foregroundGroup };
}

function vtOf({ terminal }: ProcessStat): number | null {
  const vt = terminal - (TTY_MAJOR << 8);
  return vt >= 1 && vt <= MAX_VT ? vt : null;
}

function isShell(pid: number): boolean {
  const program = attempt(() => readlinkSync(`/proc/${pid}/exe`));
  const shells = attempt(() => readFileSync("/etc/shells", "utf8").match(/^\/.*/gm)) ?? [];
  return program !== undefined && shells.some((it) => attempt(() => realpathSync(it)) === program);
}

/**
 * A shell without job control, as in a script or a profile, leaves a command that ends with `&` in
 * its own process group. The only trace is that standard input is /dev/null.
 */
function isAsynchronousCommand({ parent, group, session }: ProcessStat): boolean {
  if (group === process.pid || attempt(() => readlinkSync("/proc/self/fd/0")) !== "/dev/null")
    return false;
  const orphaned = attempt(() => statOf(parent).session) !== session;
  return orphaned || isShell(parent);
}

export function ownJob(): Job {
  const own = statOf("self");
  const hasTerminal = own.terminal !== 0;
  return {
    hasTerminal,
    vt: vtOf(own),
    background: (hasTerminal && own.group !== own.foregroundGroup) || isAsynchronousCommand(own),
    leadsGroup: own.group === process.pid,
    sessionLeader: own.session,
  };
}

/** Returns the number of the VT that is this process's controlling terminal, or else null. */
export const ownVt = (): number | null => vtOf(statOf("self"));

/** Names the program in the foreground of a VT. A getty does not count, since it is nobody's. */
export function programOnVt(vt: number): string | undefined {
  const onVt = readdirSync("/proc")
    .flatMap((entry) => (/^\d+$/.test(entry) && attempt(() => statOf(entry))) || [])
    .filter((it) => vtOf(it) === vt && !it.name.endsWith("getty"));
  return (onVt.find((it) => it.group === it.foregroundGroup) ?? onVt[0])?.name;
}
