// The ioctls and sysfs files of Linux virtual terminals. See ioctl_console(2).
import { constants, readFileSync, watch } from "node:fs";
import { libc, system } from "../system/index.js";
import { ownJob, ownVt } from "./job.js";

const KDSETMODE = 0x4b3a;
const KD_TEXT = 0;
const KD_GRAPHICS = 1;
const KDGKBMODE = 0x4b44;
const KDSKBMODE = 0x4b45;
const K_XLATE = 1;
const K_UNICODE = 3;
const VT_ACTIVATE = 0x5606;

/** The kernel allows the ioctls to root, and to a process whose controlling terminal is this VT. */
function withVt<T>(vt: number, use: (fd: number) => T): T {
  const flags = constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK;
  // logind gives the node to root when a controller leaves, but /dev/tty still opens.
  const fd = system().open(ownVt() === vt ? "/dev/tty" : `/dev/tty${vt}`, flags);
  try {
    return use(fd);
  } finally {
    system().close(fd);
  }
}

/** Undoes the graphics mode that taking a session selects, so that printed text shows. */
export function showText(vt: number): void {
  withVt(vt, (fd) => system().ioctl(fd, KDSETMODE, KD_TEXT));
}

/** Returns whether the VT's keyboard feeds its terminal, or undefined if the VT cannot be opened. */
export function isKeyboardOn(vt: number): boolean | undefined {
  const mode = Int32Array.of(0);
  try {
    // The addon's ioctl takes a buffer only for a request that encodes its size.
    if (withVt(vt, (fd) => libc.int("ioctl", fd, BigInt(KDGKBMODE), mode)) < 0) return undefined;
  } catch {
    return undefined;
  }
  return mode[0] === K_XLATE || mode[0] === K_UNICODE;
}

/** Undoes all that taking a session does to its terminal, as logind does when it is released. */
export function restoreTerminal(vt: number): void {
  const utf8 = readFileSync("/sys/module/vt/parameters/default_utf8", "utf8").trim() !== "0";
  withVt(vt, (fd) => system().ioctl(fd, KDSKBMODE, utf8 ? K_UNICODE : K_XLATE));
  showText(vt);
}

/**
 * Calls `onHangUp` once the VT is no longer this process's terminal, as after a logout. The next
 * getty changes the node's owner and prints its prompt, and inotify reports both. Polling an fd for
 * the hang-up would also wake for unread input, without end. Returns a function that stops.
 */
export function watchHangUp(vt: number, onHangUp: () => void): () => void {
  const check = (): void => {
    if (ownVt() !== vt) onHangUp();
  };
  const watcher = watch(`/dev/tty${vt}`, { persistent: false }, check).on("error", onHangUp);
  return () => watcher.close();
}

/**
 * In graphics mode the console's framebuffer keeps the last text that was drawn, and the kernel shows
 * it whenever the graphics card is released. This redraws it in black, and leaves the text intact.
 */
export function blackenFramebuffer(vt: number): void {
  const blackPalette = Array.from(
    { length: 16 },
    (_, index) => `\x1b]P${index.toString(16)}000000`,
  );
  withVt(vt, (fd) => {
    try {
      system().write(fd, Buffer.from(blackPalette.join("")));
      for (const mode of [KD_TEXT, KD_GRAPHICS]) system().ioctl(fd, KDSETMODE, mode);
    } finally {
      system().write(fd, Buffer.from("\x1b]R"));
    }
  });
}

/** Returns the number of the VT on the screen, or null on a kernel without VTs. */
export function activeVt(): number | null {
  try {
    return Number(/\d+/.exec(readFileSync("/sys/class/tty/tty0/active", "utf8"))) || null;
  } catch {
    return null;
  }
}

/** Returns whether this process's terminal is the active VT, or it has none, as a service does. */
export function ownsActiveVt(): boolean {
  const { hasTerminal, vt } = ownJob();
  return !hasTerminal || (vt !== null && vt === activeVt());
}

/** Switches to the VT `to` through the node of `from`, where zero means the active VT. */
export function activateVt(from: number, to: number): void {
  withVt(from, (fd) => system().ioctl(fd, VT_ACTIVATE, to));
}
