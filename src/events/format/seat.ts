// Describes keysyms and the events that only a seat makes, for the text and libinput formats.
import { printable } from "../../system/index.js";
import type { AnyEvent, KeySymbols, SeatOnlyEvent } from "../seat-events.js";
import { hidesBinding, shownKey, type FormatOptions } from "./shared.js";

const quoted = (text: string): string => printable(JSON.stringify(text));

export function describeSymbols(event: AnyEvent, { showKeycodes }: FormatOptions): string {
  const { keysym, text = "" } = event as Partial<KeySymbols>;
  if (keysym === undefined || showKeycodes !== true) return "";
  return text === "" ? keysym : `${keysym}  ${quoted(text)}`;
}

export function describeSeatEvent(event: SeatOnlyEvent, options: FormatOptions): string {
  switch (event.type) {
    case "key-repeat":
      return shownKey(event.code, options).name ?? "unnamed";
    case "modifiers":
      if (options.showKeycodes !== true) return "***";
      return `${event.active.join("+") || "none"}  layout ${event.layout}`;
    case "keymap":
      return printable(event.layouts.join(", "));
    case "lock":
      return event.locked ? "locked" : "unlocked";
    case "binding":
      if (hidesBinding(event, options)) return "***";
      return [printable(event.on), event.action, ...(event.run ?? [])]
        .filter((word) => word !== undefined)
        .map((word, index) => (index === 0 ? word : quoted(word)))
        .join("  ");
  }
}
