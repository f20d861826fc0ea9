// Reads the server's keymap through libxkbcommon-x11, which needs a libxcb connection of its own.
import { libc, SharedLibrary, textAt } from "../../system/index.js";

const xcb = new SharedLibrary("libxcb.so.1");
/** A library's handle also finds the functions of what it links to, which here is libxkbcommon. */
const xkbcommon = new SharedLibrary("libxkbcommon-x11.so.0");

const NO_DEFAULT_INCLUDES = 1;
const TEXT_V1 = 1;

export class KeymapReader {
  private readonly connection: bigint;
  private readonly context: bigint;

  /** Throws an error whose message says in a phrase why the keymap cannot be read. */
  constructor(display: string) {
    if (!xkbcommon.load()) throw new Error("libxkbcommon-x11 is not installed");
    this.connection = xcb.pointer("xcb_connect", display, 0n);
    this.context = xkbcommon.pointer("xkb_context_new", NO_DEFAULT_INCLUDES);
    const setUp = "xkb_x11_setup_xkb_extension";
    if (this.context !== 0n && xkbcommon.int(setUp, this.connection, 1, 0, 0, 0n, 0n, 0n, 0n) !== 0)
      return;
    this.close();
    throw new Error("libxcb cannot use the server's XKEYBOARD extension");
  }

  /** Returns a keyboard's keymap as text, or undefined on failure. It waits for the server. */
  read(device: number): string | undefined {
    const { connection, context } = this;
    const keymap = xkbcommon.pointer(
      "xkb_x11_keymap_new_from_device",
      context,
      connection,
      device,
      0,
    );
    this.discardEvents();
    if (keymap === 0n) return undefined;
    const serialized = xkbcommon.pointer("xkb_keymap_get_as_string", keymap, TEXT_V1);
    xkbcommon.void("xkb_keymap_unref", keymap);
    const text = serialized === 0n ? undefined : textAt(serialized);
    libc.void("free", serialized);
    return text;
  }

  close(): void {
    xkbcommon.void("xkb_context_unref", this.context);
    xcb.void("xcb_disconnect", this.connection);
  }

  /** The server may send MappingNotify to any client, and libxcb would queue those for ever. */
  private discardEvents(): void {
    for (let event; (event = xcb.pointer("xcb_poll_for_queued_event", this.connection)) !== 0n;)
      libc.void("free", event);
  }
}
