// The X requests, events and atoms that the window manager uses, in the `x11` package's names.
import type { X11Callback, X11Client } from "../../x11/index.js";
import type { Point, Rectangle, Size } from "../util/geometry.js";

export const NONE = 0;
export const CURRENT_TIME = 0;
export const EventMask = {
  structureNotify: 1 << 17,
  substructureNotify: 1 << 19,
  substructureRedirect: 1 << 20,
  focusChange: 1 << 21,
  propertyChange: 1 << 22,
} as const;
/** A window has one event mask for each client, so every part must select the same events. */
export const CLIENT_WINDOW_EVENTS = EventMask.propertyChange | EventMask.focusChange;
export const StackMode = { above: 0, below: 1 } as const;
export const PropertyState = { newValue: 0, deleted: 1 } as const;

/** These atoms are listed in the root window's _NET_SUPPORTED. */
export const SUPPORTED_HINTS = [
  "_NET_ACTIVE_WINDOW",
  "_NET_CLIENT_LIST",
  "_NET_CLIENT_LIST_STACKING",
  "_NET_CLOSE_WINDOW",
  "_NET_FRAME_EXTENTS",
  "_NET_SUPPORTING_WM_CHECK",
  "_NET_WM_MOVERESIZE",
  "_NET_WM_NAME",
  "_NET_WM_PING",
  "_NET_WM_STATE",
  "_NET_WM_STATE_FOCUSED",
  "_NET_WM_STATE_FULLSCREEN",
  "_NET_WM_STATE_HIDDEN",
  "_NET_WM_STATE_MAXIMIZED_HORZ",
  "_NET_WM_STATE_MAXIMIZED_VERT",
  "_NET_WM_WINDOW_TYPE",
  "_NET_WM_WINDOW_TYPE_DIALOG",
  "_NET_WM_WINDOW_TYPE_SPLASH",
] as const;

export const ATOM_NAMES = [
  ...SUPPORTED_HINTS,
  ...(["ATOM", "CARDINAL", "INTEGER", "STRING", "TEXT", "UTF8_STRING", "WINDOW"] as const),
  ...(["CLIPBOARD", "PRIMARY", "INCR", "TARGETS", "TIMESTAMP"] as const),
  ...(["WL_SURFACE_ID", "WL_SURFACE_SERIAL", "WM_S0", "_NET_SUPPORTED", "_NET_WM_CM_S0"] as const),
  ...(["WM_CLASS", "WM_HINTS", "WM_NAME", "WM_NORMAL_HINTS", "WM_TRANSIENT_FOR"] as const),
  ...(["WM_CHANGE_STATE", "WM_DELETE_WINDOW", "WM_PROTOCOLS", "WM_STATE"] as const),
  ...(["WM_TAKE_FOCUS", "_MOTIF_WM_HINTS", "_TSINPUT_SELECTION", "_TSINPUT_TIME"] as const),
] as const;
export type AtomName = (typeof ATOM_NAMES)[number];
export type Atoms = Readonly<Record<AtomName, number>>;

export interface Property {
  /** This is NONE if the window has no such property. */
  readonly type: number;
  readonly format: number;
  readonly bytesAfter: number;
  readonly data: Buffer;
}

export interface Geometry extends Size {
  readonly xPos: number;
  readonly yPos: number;
}

interface SelectionFields {
  readonly time: number;
  readonly requestor: number;
  readonly selection: number;
  readonly target: number;
  readonly property: number;
}

interface EventFields {
  MapRequest: { wid: number };
  MapNotify: { wid: number; overrideRedirect: boolean };
  UnmapNotify: { wid: number };
  DestroyNotify: { wid: number };
  ReparentNotify: { wid: number; parent: number };
  ConfigureRequest: Rectangle & { wid: number; mask: number; stackMode: number };
  /** The window that has changed is `wid1`. */
  ConfigureNotify: Point & { wid1: number };
  PropertyNotify: { wid: number; atom: number; time: number; state: number };
  FocusIn: { wid: number; mode: number; detail: number };
  ClientMessage: { wid: number; format: number; message_type: number; data: readonly number[] };
  SelectionRequest: SelectionFields;
  SelectionNotify: SelectionFields;
  XFixesSelectionNotify: { selection: number; owner: number; selectionTimestamp: number };
}

export type XEvent<Name extends keyof EventFields = keyof EventFields> = {
  [It in Name]: Readonly<EventFields[It]> & {
    readonly name: It;
    /** A client has sent it with SendEvent, so it may say anything. */
    readonly isSynthetic: boolean;
  };
}[Name];

export type WindowChanges = Partial<
  Rectangle & { borderWidth: number; sibling: number; stackMode: number }
>;
type Attributes = Partial<Record<"eventMask" | "cursor" | "overrideRedirect", number>>;
type Colour = Readonly<Record<"R" | "G" | "B", number>>;

export interface WmClient extends X11Client {
  /** The package keeps the name of a request for an atom here until it has the reply. */
  readonly pending_atoms: Record<number, unknown>;
  CreateWindow(
    id: number,
    parent: number,
    ...shape: [x: number, y: number, width: number, height: number, border: number]
  ): void;
  DestroyWindow(window: number): void;
  ChangeWindowAttributes(window: number, values: Attributes): void;
  ConfigureWindow(window: number, changes: WindowChanges): void;
  MapWindow(window: number): void;
  UnmapWindow(window: number): void;
  GetGeometry(window: number, callback: X11Callback<Geometry>): void;
  QueryTree(window: number, callback: X11Callback<{ children: number[] }>): void;
  QueryPointer(window: number, callback: X11Callback<{ child: number }>): void;
  TranslateCoordinates(
    from: number,
    to: number,
    x: number,
    y: number,
    callback: X11Callback<{ child: number }>,
  ): void;
  GetAtomName(atom: number, callback: X11Callback<string>): void;
  GetProperty(
    remove: 0 | 1,
    window: number,
    property: number,
    type: number,
    offsetInWords: number,
    lengthInWords: number,
    callback: X11Callback<Property>,
  ): void;
  ChangeProperty(
    mode: 0,
    window: number,
    property: number,
    type: number,
    format: 8 | 32,
    data: Buffer | readonly number[],
  ): void;
  SendEvent(destination: number, propagate: 0, eventMask: number, event: object): void;
  SetInputFocus(window: number, revertTo: number): void;
  KillClient(resource: number): void;
  SetSelectionOwner(owner: number, selection: number, time: number): void;
  ConvertSelection(
    requestor: number,
    selection: number,
    target: number,
    property: number,
    time: number,
  ): void;
  OpenFont(id: number, name: string): void;
  CreateGlyphCursor(
    id: number,
    font: number,
    maskFont: number,
    glyph: number,
    maskGlyph: number,
    foreground: Colour,
    background: Colour,
  ): void;
}

/** Returns the items of a property of format 32, and none for any other. */
export function wordsOf({ format, data }: Pick<Property, "format" | "data">): number[] {
  const length = format === 32 ? data.length >> 2 : 0;
  return Array.from({ length }, (_, index) => data.readUInt32LE(4 * index));
}

/** With Xwayland's limit of 256 clients, the bits of an id from this one up are its client's number. */
const CLIENT_ID_SHIFT = 21;

export const haveSameClient = (a: number, b: number): boolean =>
  a >>> CLIENT_ID_SHIFT === b >>> CLIENT_ID_SHIFT;
