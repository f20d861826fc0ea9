// Reserves an X display: its lock file and its two sockets. They outlive each run of Xwayland.
import { chmodSync, lstatSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { codeOf, fileProblem, system, TsinputError } from "../../system/index.js";

const SOCKET_FOLDER = "/tmp/.X11-unix";
/** Display 0 is left to an X server that is started without a number. */
const FIRST_DISPLAY = 1;
const LAST_DISPLAY = 255;
const LOCK_FILE_BYTES = 11;
const STICKY = 0o1000;
const WRITABLE_BY_OTHERS = 0o022;

export interface ReservedDisplay {
  readonly number: number;
  /** These are the listening sockets. */
  readonly fds: readonly number[];
  release(): void;
}

/** Throws if another user could replace a socket in the folder, and so collect the cookie. */
function prepareSocketFolder(): void {
  if (mkdirSync(SOCKET_FOLDER, { recursive: true }) !== undefined) chmodSync(SOCKET_FOLDER, 0o1777);
  const status = lstatSync(SOCKET_FOLDER);
  if (!status.isDirectory()) throw new Error("it is not a directory");
  if (status.uid !== 0 && status.uid !== process.geteuid?.())
    throw new Error("it belongs to another user");
  if ((status.mode & WRITABLE_BY_OTHERS) !== 0 && (status.mode & STICKY) === 0)
    throw new Error("others may write to it, and it lacks the sticky bit");
}

/** Returns whether a lock file is this user's, and names a process that has ended. */
function isStale(lockFile: string): boolean {
  const status = lstatSync(lockFile, { throwIfNoEntry: false });
  if (!status?.isFile() || status.size !== LOCK_FILE_BYTES || status.uid !== process.geteuid?.())
    return false;
  const pid = Number(readFileSync(lockFile, "latin1"));
  if (!Number.isInteger(pid) || pid <= 0 || pid >= 2 ** 31) return false;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

/** Returns undefined if the display is in use. */
function tryDisplay(number: number): ReservedDisplay | undefined {
  const [lockFile, socket] = [`/tmp/.X${number}-lock`, `${SOCKET_FOLDER}/X${number}`];
  const fds: number[] = [];
  const files: string[] = [];
  const release = (): void => {
    for (const file of files.splice(0).reverse()) rmSync(file, { force: true });
    for (const fd of fds.splice(0)) system().close(fd);
  };
  try {
    // Clients try the abstract socket first, so whoever had it would be sent their cookie. It also
    // keeps a second compositor from taking over the same stale files.
    fds.push(system().listen(`\0${socket}`));
    if (isStale(lockFile)) for (const file of [socket, lockFile]) rmSync(file, { force: true });
    const text = `${process.pid}\n`.padStart(LOCK_FILE_BYTES);
    writeFileSync(lockFile, text, { flag: "wx", mode: 0o444 });
    files.push(lockFile);
    fds.push(system().listen(socket));
    files.push(socket);
    chmodSync(socket, 0o600);
    return { number, fds, release };
  } catch (error) {
    release();
    if (["EADDRINUSE", "EEXIST", "EPERM"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

/** Reserves the first free display. Throws SOCKET_UNAVAILABLE if it cannot. */
export function reserveDisplay(): ReservedDisplay {
  try {
    prepareSocketFolder();
    for (let number = FIRST_DISPLAY; number <= LAST_DISPLAY; number++) {
      const display = tryDisplay(number);
      if (display) return display;
    }
    throw new Error(`the displays up to :${LAST_DISPLAY} are in use`);
  } catch (cause) {
    const message = `Cannot create an X display in ${SOCKET_FOLDER}: ${fileProblem(cause)}.`;
    throw new TsinputError("SOCKET_UNAVAILABLE", message, { cause });
  }
}
