import { jsonFormat } from "./json.js";
import { libinputFormat } from "./libinput.js";
import { textFormat } from "./text.js";
import type { FormatOptions, Formatter } from "./shared.js";

const FORMATS = { text: textFormat, json: jsonFormat, libinput: libinputFormat };

export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
export type { FormatOptions, Formatter };
export { fixed, shortName, shownKey } from "./shared.js";

/** A formatter remembers devices and the first event's time, so use one for each stream. */
export function createFormatter(format: FormatName, options: FormatOptions = {}): Formatter {
  return FORMATS[format](options);
}
