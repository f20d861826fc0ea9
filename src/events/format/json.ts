import { printable } from "../../system/index.js";
import { shownKey, type FormatOptions, type Formatter } from "./shared.js";

/** Changes only if a field is removed or changes its meaning. */
const SCHEMA_VERSION = 1;

/** The default events as they are, with the schema's version and the names of codes. */
export function jsonFormat(options: FormatOptions): Formatter {
  return (event) => {
    const key = "code" in event ? shownKey(event.code, options) : undefined;
    return printable(JSON.stringify({ v: SCHEMA_VERSION, ...event, ...key }));
  };
}
