import type { Logger } from "../../system/index.js";
import type { LogLine } from "./addon.js";

const INFO = 20;
const ERROR = 30;

/** Matches the lines that libinput logs for every device or for every refusal. */
const ROUTINE =
  /is tagged by udev as|: device is a [a-z ]+$|not using input device|failed to create input device|was rejected$/;

/** Logs libinput's lines. Its errors become warnings, because input continues after them. */
export function forwardLog(lines: readonly LogLine[], log: Logger): void {
  for (const { priority, text } of lines) {
    const level = priority >= ERROR ? "warn" : priority >= INFO ? "info" : "debug";
    log[level](`libinput: ${text.trimEnd()}`);
  }
}

/** Extracts libinput's reason for refusing a device, without the node and name that precede it. */
export function refusalReason(lines: readonly LogLine[], name: string): string {
  const messages = lines
    .filter(({ priority }) => priority >= INFO)
    .map(({ text }) => text.trimEnd());
  const specific = messages.filter((text) => !ROUTINE.test(text));
  const reasons = (specific.length > 0 ? specific : messages).map((text) => {
    const rest = text.replace(/^\S+ +- /, "");
    // The name is skipped by its length, because libinput may have replaced some characters.
    return rest.startsWith(": ", name.length) ? rest.slice(name.length + 2) : rest;
  });
  return reasons.join("; ") || "libinput ignores it";
}
