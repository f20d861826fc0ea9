// Examines the strftime formats of --timestr and --datestr. The renderer process expands them.

/** A conversion is a percent sign, glibc's flags, a width, a modifier and a letter. */
const CONVERSION = /%[-_0^#+]*(?<width>\d*)[EO]?(?<letter>.?)/gs;
const WITH_SECONDS = new Set("crsSTX+");
const MAX_WIDTH = 99;

/** Returns the format, or throws a phrase that says what is wrong with it. */
export function checkTimeFormat(format: string): string {
  if (format.includes("\0")) throw new Error("it must not contain a null character");
  for (const { groups } of format.matchAll(CONVERSION))
    if (Number(groups?.width) > MAX_WIDTH)
      throw new Error(`a field may be at most ${MAX_WIDTH} characters wide`);
  return format;
}

/** Returns how often the clock must be drawn again, in seconds. */
export function clockPeriod(formats: { timestr?: string; datestr?: string }): number {
  const showsSeconds = (format = ""): boolean =>
    [...format.matchAll(CONVERSION)].some(({ groups }) => WITH_SECONDS.has(groups?.letter ?? ""));
  return showsSeconds(formats.timestr) || showsSeconds(formats.datestr) ? 1 : 60;
}
