import { constants, readFileSync } from "node:fs";
import { system } from "../system/index.js";

const KDSETMODE = 0x4b3a;
const KD_TEXT = 0;
const VT_ACTIVATE = 0x5606;

/** The kernel allows these to root, and to a process whose controlling terminal is this VT. */
function control(vt: number, request: number, argument: number): void {
  const fd = system().open(`/dev/tty${vt}`, constants.O_WRONLY);
  try {
    system().ioctl(fd, request, argument);
  } finally {
    system().close(fd);
  }
}

/** Undoes the graphics mode that taking a session selects, so that printed text shows. */
export function showText(vt: number): void {
  control(vt, KDSETMODE, KD_TEXT);
}

/** Null on a kernel without VTs. */
export function activeVt(): number | null {
  try {
    return Number(/\d+/.exec(readFileSync("/sys/class/tty/tty0/active", "utf8"))) || null;
  } catch {
    return null;
  }
}

/** Also true of a process that has no terminal at all, such as a kiosk's service. */
export function ownsActiveVt(): boolean {
  const VT_MAJOR = 4;
  const terminal = Number(
    readFileSync("/proc/self/stat", "utf8").replace(/.*\) /s, "").split(" ")[4],
  );
  return terminal === 0 || terminal === (VT_MAJOR << 8) + (activeVt() ?? 0);
}

/** A `from` of zero is whichever VT is active. */
export function activateVt(from: number, to: number): void {
  control(from, VT_ACTIVATE, to);
}
