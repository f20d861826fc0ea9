import { printable } from "../../system/index.js";
import type { AnyEvent } from "../seat-events.js";
import { hidesBinding, shownKey, type FormatOptions, type Formatter } from "./shared.js";

/** This version changes only if a field is removed or changes its meaning. */
const SCHEMA_VERSION = 1;

const NO_SYMBOLS = { keysym: undefined, text: undefined, modifiers: undefined };

function withoutSecrets(event: AnyEvent): object {
  const { type, time, device } = event;
  if (event.type === "binding" && hidesBinding(event, {})) return { type, time, device, on: "***" };
  // The timing of Shift and AltGr reveals much about a password.
  return type === "modifiers" ? { type, time, device } : { ...event, ...NO_SYMBOLS };
}

/** Prints each default event as it is, with the schema's version and the name of its code. */
export function jsonFormat(options: FormatOptions): Formatter {
  return (event) => {
    const key =
      "code" in event && event.code !== undefined ? shownKey(event.code, options) : undefined;
    const shown = options.showKeycodes === true ? event : withoutSecrets(event);
    return printable(JSON.stringify({ v: SCHEMA_VERSION, ...shown, ...key }));
  };
}
