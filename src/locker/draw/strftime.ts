// Formats a time with the C library, so that a format and a locale mean what they do in swaylock-effects.
import { libc } from "../../system/index.js";

const LC_TIME = 2;
/** This is more than a `struct tm` needs on any architecture. */
const TM_BYTES = 128;
/** This holds the longest result of any format that the settings accept. */
const MAX_BYTES = 16 * 1024;

/** Formats `seconds` since 1970 as local time. It sets the process's LC_TIME locale. */
export function strftime(format: string, seconds: number): string {
  const [tm, text] = [Buffer.alloc(TM_BYTES), Buffer.alloc(MAX_BYTES)];
  libc.pointer("setlocale", LC_TIME, "");
  // localtime_r alone would not notice that the machine's time zone has changed.
  libc.void("tzset");
  if (libc.pointer("localtime_r", BigInt64Array.of(BigInt(seconds)), tm) === 0n) return "";
  const length = libc.pointer("strftime", text, BigInt(MAX_BYTES), format, tm);
  return text.toString("utf8", 0, Number(length));
}
