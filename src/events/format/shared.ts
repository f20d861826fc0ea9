import { keyName, printable } from "../../system/index.js";
import type { DeviceInfo } from "../device-info.js";
import type { EventType, InputEvent } from "../event-types.js";
import type { AnyEvent, SeatEvent } from "../seat-events.js";
import { isOrdinaryKey, MASKED_CODE } from "../secret-keys.js";

export interface FormatOptions {
  /** Unless this is true, keys that can be part of a password are masked. */
  readonly showKeycodes?: boolean;
  /** Only the text format has colour. */
  readonly color?: boolean;
}

/** Gives one line, without its newline. */
export type Formatter = (event: AnyEvent) => string;

/** A function for each kind of event, so that the compiler notices a missing one. */
export type ByType<Result> = {
  [Type in EventType]: (event: InputEvent<Type>, options: FormatOptions) => Result;
};

export function select<Result, Type extends EventType>(
  table: ByType<Result>,
  type: Type,
  event: InputEvent<Type>,
  options: FormatOptions,
): Result {
  return table[type](event, options);
}

export function shownKey(
  code: number,
  options: FormatOptions,
): { code: number; name: string | null } {
  const masked = code === MASKED_CODE || (options.showKeycodes !== true && isOrdinaryKey(code));
  return masked ? { code: MASKED_CODE, name: "***" } : { code, name: keyName(code) };
}

/** A binding on a key that types would tell a part of a password. */
export function hidesBinding(
  { code, modifiers }: SeatEvent<"binding">,
  options: FormatOptions,
): boolean {
  const isShortcut = modifiers.some(
    (name) => name === "Ctrl" || name === "Alt" || name === "Super",
  );
  return options.showKeycodes !== true && isOrdinaryKey(code ?? 0) && !isShortcut;
}

/** C's `%W.Pf`, which unlike toFixed rounds an exact half to even and keeps the sign of zero. */
export function fixed(value: number, precision = 2, width = 0): string {
  let digits = Math.abs(value).toFixed(precision);
  // An exact half is an odd multiple of 2^-(precision + 1), and toFixed has rounded it up.
  if ((Math.abs(value) * 2 ** (precision + 1)) % 2 === 1 && Number(digits.at(-1)) % 2 === 1) {
    digits = digits.slice(0, -1) + String(Number(digits.at(-1)) - 1);
  }
  return (value < 0 || Object.is(value, -0) ? `-${digits}` : digits).padStart(width);
}

/** C's `%+W.Pf`. */
export function signed(value: number, precision = 2, width = 0): string {
  const text = fixed(value, precision);
  return (text.startsWith("-") ? text : `+${text}`).padStart(width);
}

export const pressWord = (pressed: boolean): string => (pressed ? "pressed" : "released");

export function shortName({ node, id }: DeviceInfo): string {
  return node === null ? `#${id}` : printable(node.slice(node.lastIndexOf("/") + 1));
}

/** What a line needs beyond its own event: the device's short name and the time since the start. */
export class StreamState {
  private readonly names = new Map<number, string>();
  private start: number | undefined;

  nameOf(event: AnyEvent): string {
    if (event.type === "device-added") this.names.set(event.device, shortName(event.info));
    const name = this.names.get(event.device) ?? (event.device === 0 ? "seat" : `#${event.device}`);
    if (event.type === "device-removed") this.names.delete(event.device);
    return name;
  }

  /** Seconds since the first input event, in whole milliseconds. Undefined for plugging. */
  secondsOf(event: AnyEvent): number | undefined {
    if (event.type === "device-added" || event.type === "device-removed") return undefined;
    const milliseconds = Math.floor(event.time / 1000);
    this.start ??= milliseconds;
    return (milliseconds - this.start) / 1000;
  }
}
