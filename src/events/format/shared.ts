// The masking, number formatting and per-stream state that the three formats share.
import { keyName, printable } from "../../system/index.js";
import type { DeviceInfo } from "../device-info.js";
import type { EventType, InputEvent } from "../event-types.js";
import type { AnyEvent, SeatEvent } from "../seat-events.js";
import { isOrdinaryKey, MASKED_CODE } from "../key-masking.js";

/** The options of `createFormatter`. */
export interface FormatOptions {
  /** Unless this is true, keys that can be part of a password are masked. */
  readonly showKeycodes?: boolean;
  /** Adds ANSI colours. Only the text format has them. */
  readonly color?: boolean;
}

/** Turns an event into one line of text, without a newline. */
export type Formatter = (event: AnyEvent) => string;

/** A table with a function for each kind of event, so that the compiler notices a missing one. */
export type FormatterTable<Result> = {
  [Type in EventType]: (event: InputEvent<Type>, options: FormatOptions) => Result;
};

export function formatByType<Result, Type extends EventType>(
  table: FormatterTable<Result>,
  type: Type,
  event: InputEvent<Type>,
  options: FormatOptions,
): Result {
  return table[type](event, options);
}

/**
 * Returns the code and the name to print for a key, which are masked unless `options` shows them.
 */
export function shownKey(
  code: number,
  options: FormatOptions,
): { code: number; name: string | null } {
  const masked = code === MASKED_CODE || (options.showKeycodes !== true && isOrdinaryKey(code));
  return masked ? { code: MASKED_CODE, name: "***" } : { code, name: keyName(code) };
}

/** Returns whether to mask a binding, because one on a key that types would reveal that key. */
export function hidesBinding(
  { code, modifiers }: SeatEvent<"binding">,
  options: FormatOptions,
): boolean {
  const isShortcut = modifiers.some(
    (name) => name === "Ctrl" || name === "Alt" || name === "Super",
  );
  return options.showKeycodes !== true && isOrdinaryKey(code ?? 0) && !isShortcut;
}

/** Formats as C's `%W.Pf`, which unlike toFixed rounds an exact half to even and keeps -0. */
export function fixed(value: number, precision = 2, width = 0): string {
  let digits = Math.abs(value).toFixed(precision);
  // An exact half is an odd multiple of 2^-(precision + 1), and toFixed has rounded it up.
  if ((Math.abs(value) * 2 ** (precision + 1)) % 2 === 1 && Number(digits.at(-1)) % 2 === 1) {
    digits = digits.slice(0, -1) + String(Number(digits.at(-1)) - 1);
  }
  return (value < 0 || Object.is(value, -0) ? `-${digits}` : digits).padStart(width);
}

/** Formats as C's `%+W.Pf`. */
export function signed(value: number, precision = 2, width = 0): string {
  const text = fixed(value, precision);
  return (text.startsWith("-") ? text : `+${text}`).padStart(width);
}

export const pressWord = (pressed: boolean): string => (pressed ? "pressed" : "released");

/** Returns the last part of a device's node, such as "event3", or "#ID" if it has no node. */
export function shortName({ node, id }: DeviceInfo): string {
  return node === null ? `#${id}` : printable(node.slice(node.lastIndexOf("/") + 1));
}

/** Remembers what a line needs beyond its event: the device's short name and the start time. */
export class StreamState {
  private readonly names = new Map<number, string>();
  private start: number | undefined;

  nameOf(event: AnyEvent): string {
    if (event.type === "device-added") this.names.set(event.device, shortName(event.info));
    const name = this.names.get(event.device) ?? (event.device === 0 ? "seat" : `#${event.device}`);
    if (event.type === "device-removed") this.names.delete(event.device);
    return name;
  }

  /**
   * Returns the seconds since the first input event, or undefined for adding or removing a device.
   */
  secondsOf(event: AnyEvent): number | undefined {
    if (event.type === "device-added" || event.type === "device-removed") return undefined;
    const milliseconds = Math.floor(event.time / 1000);
    this.start ??= milliseconds;
    return (milliseconds - this.start) / 1000;
  }
}
