import type * as Pino from "pino";
import { messageOf } from "./errors.js";
import { requirePackage } from "./installation.js";
import { lazy } from "./lazy.js";
import { printable } from "./printable.js";

const LEVELS = ["debug", "info", "warn", "error", "silent"] as const;
type LogLevel = (typeof LEVELS)[number];

/** The part of a pino logger that tsinput uses. No message ever names a key. */
export interface Logger {
  /** Returns whether messages of a level, such as "debug", are written. */
  isLevelEnabled(level: string): boolean;
  /** Logs a detail that helps to find a fault, such as a line of libinput's debug log. */
  debug(message: string): void;
  /** Logs a normal occurrence, such as the reload of a configuration. */
  info(message: string): void;
  /** Logs a problem that tsinput has worked around, such as a device that it cannot use. */
  warn(message: string): void;
  /** Logs a failure, such as an exception from a handler. */
  error(message: string): void;
}

/** Writes pino's JSON, which on a terminal is first rewritten as a plain line. */
function writeToStderr(json: string): void {
  const { level, msg } = JSON.parse(json) as { level: string; msg: string };
  process.stderr.write(process.stderr.isTTY ? `tsinput: ${level}: ${msg}\n` : json);
}

/** Creates a pino logger on stderr, by default at the level in TSINPUT_LOG or else "warn". */
export function createLogger(
  level: LogLevel = LEVELS.find((name) => name === process.env.TSINPUT_LOG) ?? "warn",
): Logger {
  // Loading pino takes longer than a small replay, so it waits for the first message.
  const pino = lazy(() =>
    (requirePackage("pino") as typeof Pino).pino(
      { level, base: { name: "tsinput" }, formatters: { level: (label) => ({ level: label }) } },
      { write: writeToStderr },
    ),
  );
  const isLevelEnabled = (name: string): boolean =>
    LEVELS.indexOf(name as LogLevel) >= LEVELS.indexOf(level);
  const logAt =
    (name: LogLevel) =>
    (message: string): void => {
      if (isLevelEnabled(name)) pino()[name](printable(message));
    };
  return {
    isLevelEnabled,
    debug: logAt("debug"),
    info: logAt("info"),
    warn: logAt("warn"),
    error: logAt("error"),
  };
}

/** Logs each line of an error as a message of its own, because the logger escapes newlines. */
export function logError(log: Logger, error: unknown): void {
  for (const line of messageOf(error).split("\n")) log.error(line);
}
