import type { Logger } from "../../system/index.js";
import type { LogLine } from "./addon.js";

const INFO = 20;
const ERROR = 30;

/** What libinput says of every device, or of every refusal. */
const ROUTINE =
  /is tagged by udev as|: device is a [a-z ]+$|not using input device|failed to create input device|was rejected$/;

/** libinput's errors are about a device or the kernel, and input goes on, so they are warnings. */
export function forwardLog(lines: readonly LogLine[], log: Logger): void {
  for (const { priority, text } of lines) {
    const level = priority >= ERROR ? "warn" : priority >= INFO ? "info" : "debug";
    log[level](`libinput: ${text.trimEnd()}`);
  }
}

/** libinput's own words for why it refused a device, without the node and name that lead them. */
export function refusalReason(lines: readonly LogLine[], name: string): string {
  const said = lines.filter(({ priority }) => priority >= INFO).map(({ text }) => text.trimEnd());
  const specific = said.filter((text) => !ROUTINE.test(text));
  const reasons = (specific.length > 0 ? specific : said).map((text) => {
    const rest = text.replace(/^\S+ +- /, "");
    // Judged by length, since libinput may have replaced some of the name's characters.
    return rest.startsWith(": ", name.length) ? rest.slice(name.length + 2) : rest;
  });
  return reasons.join("; ") || "libinput ignores it";
}
