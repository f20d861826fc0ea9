import { jsonFormat } from "./json.js";
import { libinputFormat } from "./libinput.js";
import { textFormat } from "./text.js";
import type { FormatOptions, Formatter } from "./shared.js";

const FORMATS: Record<FormatName, typeof textFormat> = {
  text: textFormat,
  json: jsonFormat,
  libinput: libinputFormat,
};

/**
 * A way to print events: "text" is for people and may change, "json" is for scripts, and "libinput"
 * is the output of `libinput debug-events`.
 */
export type FormatName = "text" | "json" | "libinput";
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
export type { FormatOptions, Formatter };
export { fixed, shortName, shownKey } from "./shared.js";

/**
 * Creates a function that turns a default event into a line. It remembers the devices and the first
 * event's time, so use one for each stream.
 *
 * @example
 * ```ts
 * const format = createFormatter("libinput");
 * for await (const event of await openInput()) console.log(format(event));
 * ```
 */
export function createFormatter(format: FormatName, options: FormatOptions = {}): Formatter {
  return FORMATS[format](options);
}
