// Reads the properties with which an X client describes its window. They may hold anything.
import { fitText } from "../../wayland/index.js";
import type { WmConnection } from "./connection.js";
import { NONE, wordsOf, type Atoms, type Property } from "./protocol.js";
import { parseSizeHints, type SizeHints } from "./size-hints.js";

/** No more than this is read of any property. */
const MAX_BYTES = 2048;
const HintFlag = { input: 1, windowGroup: 1 << 6 } as const;
const MOTIF_HAS_DECORATIONS = 2;

/** A change of one of these is followed. */
export const WATCHED_PROPERTIES = [
  "WM_NAME",
  "_NET_WM_NAME",
  "WM_CLASS",
  "WM_HINTS",
  "WM_NORMAL_HINTS",
  "WM_PROTOCOLS",
  "WM_TRANSIENT_FOR",
  "_NET_WM_WINDOW_TYPE",
  "_MOTIF_WM_HINTS",
] as const;
const PROPERTIES = [...WATCHED_PROPERTIES, "_NET_WM_STATE"] as const;
type RawProperties = Readonly<Record<(typeof PROPERTIES)[number], Property>>;

export interface WindowProperties {
  readonly title: string;
  /** This is the class in WM_CLASS, which a desktop entry's StartupWMClass names. */
  readonly appId: string;
  readonly sizeHints: SizeHints;
  /** The window manager is to give it the input focus. */
  readonly wantsInput: boolean;
  readonly protocols: readonly number[];
  readonly transientFor: number;
  readonly group: number;
  readonly isDialog: boolean;
  readonly isDecorated: boolean;
  /** These count only at the moment that the window is mapped. */
  readonly states: readonly number[];
}

/** Of COMPOUND_TEXT, only the segments in Latin-1 and UTF-8 are decoded properly. */
function textOf({ format, type, data }: Property, atoms: Atoms): string {
  if (format !== 8) return "";
  if (type === atoms.UTF8_STRING) return data.toString("utf8");
  const [first = "", ...segments] = data.toString("latin1").split("\x1b");
  const decode = (segment: string): string => {
    const text = segment.replace(/^[ -/]*[0-~]/, "");
    return segment.startsWith("%G") ? Buffer.from(text, "latin1").toString("utf8") : text;
  };
  return first + segments.map(decode).join("");
}

function parseProperties(raw: RawProperties, atoms: Atoms, limit: number): WindowProperties {
  const [instance = "", className = ""] = textOf(raw.WM_CLASS, atoms).split("\0");
  const hints = wordsOf(raw.WM_HINTS);
  const [hintFlags = 0, input] = hints;
  const [motifFlags = 0, , decorations] = wordsOf(raw._MOTIF_WM_HINTS);
  const types = wordsOf(raw._NET_WM_WINDOW_TYPE);
  const drawsOwnFrame = (motifFlags & MOTIF_HAS_DECORATIONS) !== 0 && decorations === 0;
  return {
    title: fitText(textOf(raw._NET_WM_NAME, atoms) || textOf(raw.WM_NAME, atoms)),
    appId: fitText(className || instance),
    sizeHints: parseSizeHints(wordsOf(raw.WM_NORMAL_HINTS), limit),
    wantsInput: (hintFlags & HintFlag.input) === 0 || input !== 0,
    protocols: wordsOf(raw.WM_PROTOCOLS),
    transientFor: wordsOf(raw.WM_TRANSIENT_FOR)[0] ?? NONE,
    group: (hintFlags & HintFlag.windowGroup) === 0 ? NONE : (hints[8] ?? NONE),
    isDialog: types.includes(atoms._NET_WM_WINDOW_TYPE_DIALOG),
    isDecorated: !drawsOwnFrame && !types.includes(atoms._NET_WM_WINDOW_TYPE_SPLASH),
    states: wordsOf(raw._NET_WM_STATE),
  };
}

/** Rejects if the window has been destroyed. `limit` is the longest side that a client may ask for. */
export async function readProperties(
  connection: WmConnection,
  window: number,
  limit: number,
): Promise<WindowProperties> {
  const { atoms } = connection;
  const entries = PROPERTIES.map(async (name) => [
    name,
    await connection.getProperty(window, atoms[name], { bytes: MAX_BYTES }),
  ]);
  const raw = Object.fromEntries(await Promise.all(entries)) as RawProperties;
  return parseProperties(raw, atoms, limit);
}
