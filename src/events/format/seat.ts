// Describes keysyms and the events that only a seat makes, for the text and libinput formats.
import { printable } from "../../system/index.js";
import type { AnyEvent, KeySymbols, SeatEvent, SeatOnlyEvent } from "../seat-events.js";
import { hidesBinding, shownKey, type FormatOptions } from "./shared.js";

const quoted = (text: string): string => printable(JSON.stringify(text));

export function describeSymbols(event: AnyEvent, { showKeycodes }: FormatOptions): string {
  const { keysym, text = "" } = event as Partial<KeySymbols>;
  if (keysym === undefined || showKeycodes !== true) return "";
  return text === "" ? keysym : `${keysym}  ${quoted(text)}`;
}

function describeBinding({ on, when, action, run = [], enterMode }: SeatEvent<"binding">): string {
  return [
    printable(on),
    when,
    ...(action === undefined ? run : [action, ...run]).map(quoted),
    enterMode === undefined ? undefined : `enters ${quoted(enterMode)}`,
  ]
    .filter((word) => word !== undefined)
    .join("  ");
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
      return hidesBinding(event, options) ? "***" : describeBinding(event);
  }
}
