// Opens a top-level window that follows the ICCCM, for tsinput's own clients.
import type { X11Connection } from "./connection.js";
import { x11, type X11Client } from "./library.js";

const LONGEST_SIDE = 8192;
const REPLACE = 0;
const NORTH_WEST_GRAVITY = 1;
/** The WM_HINTS of a window that takes the keyboard's focus from the window manager. */
const ACCEPTS_FOCUS = [1, 1, 0, 0, 0, 0, 0, 0, 0];
const BLACK = { R: 0, G: 0, B: 0 };
const ATOMS = [
  ...(["WM_PROTOCOLS", "WM_DELETE_WINDOW", "WM_NAME", "WM_CLASS", "WM_HINTS"] as const),
  ...(["_NET_WM_NAME", "UTF8_STRING", "STRING", "ATOM"] as const),
];

interface Size {
  readonly width: number;
  readonly height: number;
}

type Values = Readonly<Record<string, number>>;

/** The core requests that a top-level window needs. */
export interface WindowClient extends X11Client {
  CreateWindow(
    id: number,
    parent: number,
    ...geometry: [x: number, y: number, width: number, height: number, border: 0]
  ): void;
  ChangeWindowAttributes(window: number, values: Values): void;
  ChangeProperty(
    mode: number,
    window: number,
    name: number,
    type: number,
    format: 8 | 32,
    data: Uint8Array | number[],
  ): void;
  MapWindow(window: number): void;
  CreatePixmap(id: number, drawable: number, depth: number, width: number, height: number): void;
  CreateGC(id: number, drawable: number, values: Values): void;
  PolyFillRectangle(drawable: number, gc: number, rectangles: number[]): void;
  CreateCursor(
    id: number,
    source: number,
    mask: number,
    ...look: [foreground: Values, background: Values, x: number, y: number]
  ): void;
}

/** The core events that a top-level window selects. */
export type WindowEvent = { readonly wid: number } & (
  | { readonly name: "Expose" | "UnmapNotify" | "DestroyNotify" }
  | { readonly name: "FocusIn" | "FocusOut"; readonly mode: number; readonly detail: number }
  | ({ readonly name: "ConfigureNotify" } & Size)
  | { readonly name: "ClientMessage"; readonly message_type: number; readonly data: number[] }
);

interface ToplevelOptions {
  readonly title: string;
  /** The size to use unless the window manager chooses one. */
  readonly size: Size;
  /** The distance from the screen's left edge, which most window managers ignore. */
  readonly x?: number;
  /** The colour, as 0xRRGGBB, with which the server fills what has not been drawn. */
  readonly colour: number;
  readonly onClose: () => void;
  /** Called when `size` has changed, or some of the window's picture has been lost. */
  readonly onDamage?: () => void;
}

export class X11Toplevel {
  readonly id: number;
  size: Size;

  private constructor(
    private readonly connection: X11Connection<WindowClient>,
    private readonly atoms: Record<(typeof ATOMS)[number], number>,
    private readonly options: ToplevelOptions,
  ) {
    const { client, screen } = connection;
    const { title, size, x = 0, colour } = options;
    const { Exposure = 0, StructureNotify = 0, FocusChange = 0 } = x11().eventMask;
    const id = (this.id = client.AllocID());
    this.size = size;
    client.CreateWindow(id, screen.root, x, 0, size.width, size.height, 0);
    client.ChangeWindowAttributes(id, {
      backgroundPixel: colour,
      bitGravity: NORTH_WEST_GRAVITY,
      eventMask: Exposure | StructureNotify | FocusChange,
    });
    const setText = (name: number, type: number, text: string): void =>
      client.ChangeProperty(REPLACE, id, name, type, 8, Buffer.from(text));
    setText(atoms.WM_NAME, atoms.STRING, title);
    setText(atoms._NET_WM_NAME, atoms.UTF8_STRING, title);
    setText(atoms.WM_CLASS, atoms.STRING, "tsinput\0tsinput\0");
    client.ChangeProperty(REPLACE, id, atoms.WM_HINTS, atoms.WM_HINTS, 32, ACCEPTS_FOCUS);
    client.ChangeProperty(REPLACE, id, atoms.WM_PROTOCOLS, atoms.ATOM, 32, [
      atoms.WM_DELETE_WINDOW,
    ]);
    client.on("event", (event) => this.handle(event as unknown as WindowEvent));
    client.MapWindow(id);
  }

  /** Creates and maps a window, which lasts until the connection closes. */
  static async create(
    connection: X11Connection<WindowClient>,
    options: ToplevelOptions,
  ): Promise<X11Toplevel> {
    return new X11Toplevel(connection, await connection.atoms(ATOMS), options);
  }

  /** Gives the window a cursor whose one pixel is transparent. */
  hideCursor(): void {
    const { client } = this.connection;
    const [mask, gc, cursor] = [client.AllocID(), client.AllocID(), client.AllocID()];
    client.CreatePixmap(mask, this.id, 1, 1, 1);
    // A new pixmap's content is undefined.
    client.CreateGC(gc, mask, { foreground: 0 });
    client.PolyFillRectangle(mask, gc, [0, 0, 1, 1]);
    client.CreateCursor(cursor, mask, mask, BLACK, BLACK, 0, 0);
    client.ChangeWindowAttributes(this.id, { cursor });
  }

  private handle(event: WindowEvent): void {
    if (event.wid !== this.id) return;
    const { WM_PROTOCOLS, WM_DELETE_WINDOW } = this.atoms;
    if (event.name === "ConfigureNotify") this.resize(event);
    else if (event.name === "Expose") this.options.onDamage?.();
    else if (event.name === "DestroyNotify") this.options.onClose();
    else if (event.name !== "ClientMessage" || event.message_type !== WM_PROTOCOLS) return;
    else if (event.data[0] === WM_DELETE_WINDOW) this.options.onClose();
  }

  private resize(given: Size): void {
    const side = (length: number): number => Math.max(1, Math.min(length, LONGEST_SIDE));
    const [width, height] = [side(given.width), side(given.height)];
    if (width === this.size.width && height === this.size.height) return;
    this.size = { width, height };
    this.options.onDamage?.();
  }
}
