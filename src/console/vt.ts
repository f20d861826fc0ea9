// The ioctls and sysfs files of Linux virtual terminals. See ioctl_console(2).
import { constants, readFileSync } from "node:fs";
import { system } from "../system/index.js";

const KDSETMODE = 0x4b3a;
const KD_TEXT = 0;
const KD_GRAPHICS = 1;
const VT_ACTIVATE = 0x5606;

/** The kernel allows the ioctls to root, and to a process whose controlling terminal is this VT. */
function withVt(vt: number, use: (fd: number) => void): void {
  const flags = constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK;
  const fd = system().open(`/dev/tty${vt}`, flags);
  try {
    use(fd);
  } finally {
    system().close(fd);
  }
}

/** Undoes the graphics mode that taking a session selects, so that printed text shows. */
export function showText(vt: number): void {
  withVt(vt, (fd) => system().ioctl(fd, KDSETMODE, KD_TEXT));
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
  const VT_MAJOR = 4;
  const terminal = Number(
    readFileSync("/proc/self/stat", "utf8").replace(/.*\) /s, "").split(" ")[4],
  );
  return terminal === 0 || terminal === (VT_MAJOR << 8) + (activeVt() ?? 0);
}

/** Switches to the VT `to` through the node of `from`, where zero means the active VT. */
export function activateVt(from: number, to: number): void {
  withVt(from, (fd) => system().ioctl(fd, VT_ACTIVATE, to));
}
