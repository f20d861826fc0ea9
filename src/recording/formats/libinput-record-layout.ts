// Lays out the lines of a `libinput record` file as valid YAML again, after they lost their
// indentation or some of their number. Each key has only one place in that format.
import type { TextLine } from "../line.js";
import { STREAM_KEY } from "./libinput-record-document.js";

/** The parts of a device in their order, each with the text that its lines start with. */
const PLACES = {
  node: "  ",
  name: "    ",
  id: "    ",
  codes: "      ",
  absinfo: "      ",
  properties: "    ",
  udev: "    ",
  virtual: "    ",
  quirks: "  ",
  "initial-state": "  ",
  [STREAM_KEY]: "  ",
} as const;
type Place = keyof typeof PLACES;
const SINGLE_LINES = [
  "node",
  "name",
  "id",
  "properties",
  "virtual",
  "initial-state",
  STREAM_KEY,
] as const;
type Parts = Map<Place, TextLine[]>;

const UNUSED =
  /^(---|(- )?(libinput|git|system|os|kernel|devices|evdev|udev|quirks|events|hid):|version: (?!\d+$)|properties:( +\[\]|$))/;
const ELLIPSIS = /(\.{3,}|\u2026|\[\.{3}\])\s*,?/g;

const withoutComment = (text: string): string => (text.split("#")[0] ?? "").trimEnd();

/** Closes a list of numbers that was abridged or cut short, without its last number if in doubt. */
function closeList(text: string): string {
  const list = withoutComment(text).replace(ELLIPSIS, "");
  if (list.endsWith("]")) return list;
  return `${list.slice(0, Math.max(list.lastIndexOf(","), list.indexOf("[") + 1))}]`;
}

function placeOf(text: string, list: Place | undefined): Place | undefined {
  if (/^- "?\w+=/.test(text)) return /^- "?(Attr|Model)[A-Z]/.test(text) ? "quirks" : "udev";
  if (/^\d+: *\[/.test(text))
    return list ?? (/^\d+: *\[([^,]*,){4}[^,#]*$/.test(text) ? "absinfo" : "codes");
  const key = /^(?:- +)?([\w-]+): +\S/.exec(text)?.[1] ?? "";
  // The udev section has this key too, with an empty list if it has no properties.
  if (/^properties: +\[\]/.test(text)) return undefined;
  return SINGLE_LINES.find((place) => place === key);
}

function deviceLines(parts: Parts): TextLine[] {
  const number = Math.min(...[...parts.values()].map(([first]) => first?.number ?? Infinity));
  const fixed = (text: string): TextLine => ({ text, number });
  const placed = (place: Place, ...otherwise: TextLine[]): TextLine[] =>
    parts.get(place)?.map((line) => ({ ...line, text: PLACES[place] + line.text })) ?? otherwise;
  return [
    ...[fixed("- evdev:"), ...placed("name", fixed('    name: ""'))],
    ...placed("id", fixed("    id: [0, 0, 0, 0]")),
    ...[fixed("    codes:"), ...placed("codes"), fixed("    absinfo:"), ...placed("absinfo")],
    ...[...placed("properties"), ...placed("node")],
    ...[fixed("  udev:"), ...placed("virtual"), fixed("    properties:"), ...placed("udev")],
    ...[fixed("  quirks:"), ...placed("quirks"), ...placed("initial-state"), ...placed(STREAM_KEY)],
  ];
}

interface Layout {
  readonly lines: TextLine[];
  /** The lines that have no place. */
  readonly skipped: TextLine[];
  /** Whether a list had to be closed, or a device has no name or ids. */
  readonly abridged: boolean;
}

/**
 * `cuts` has the number of each line that comes just before missing ones. Returns undefined if
 * there is no device, or if the YAML is in a style that `libinput record` does not write.
 */
export function layOut(source: readonly TextLine[], cuts: ReadonlySet<number>): Layout | undefined {
  const top: TextLine[] = [];
  const skipped: TextLine[] = [];
  const devices: Parts[] = [];
  let list: Place | undefined;
  let abridged = false;
  for (const [index, { text: indented, number }] of source.entries()) {
    let text = indented.trim();
    const place = placeOf(text, list);
    const endsEarly = cuts.has(number) || index === source.length - 1;
    if (/^(codes|absinfo):$/.test(text)) list = text.slice(0, -1) as Place;
    else if (/^(version|ndevices): +\d+$/.test(text)) top.push({ text, number });
    else if (/^dmi: +".*"$/.test(text)) top.push({ text: `system: { ${text} }`, number });
    else if (place === undefined && !UNUSED.test(text)) {
      if (/^- |[[\]{}]/.test(text) && !endsEarly) return undefined;
      skipped.push({ text, number });
    }
    if (cuts.has(number)) list = undefined;
    if (place === undefined) continue;

    if (place === "codes" && (endsEarly || text.search(ELLIPSIS) >= 0)) {
      abridged ||= closeList(text) !== withoutComment(text);
      text = closeList(text);
    } else if (endsEarly && /^[^"]*"[^"]*$|\[[^\]]*$/.test(text)) {
      skipped.push({ text, number });
      continue;
    }
    let parts = devices.at(-1);
    const repeats = (place === "node" || place === "name") && parts?.has(place) === true;
    if (!parts || repeats || parts.has(STREAM_KEY)) devices.push((parts = new Map() as Parts));
    const lines = parts.get(place) ?? [];
    lines.push({ text: text.replace(/^- +(?=[\w-]+: )/, ""), number });
    parts.set(place, lines);
  }
  if (devices.length === 0) return undefined;
  // A file that ends within a further device's description has nothing of that device to replay.
  const last = devices.at(-1);
  if (devices.length > 1 && last?.has(STREAM_KEY) === false) {
    skipped.push(...[...last.values()].flat());
    devices.pop();
  }
  abridged ||= devices.some((parts) => !parts.has("name") || !parts.has("id"));
  const lines = [...top, { text: "devices:", number: 1 }, ...devices.flatMap(deviceLines)];
  return { lines, skipped, abridged };
}
