// Sets the root window up, and announces the window manager as ICCCM and EWMH ask.
import type { WmConnection } from "./connection.js";
import { CURRENT_TIME, EventMask, SUPPORTED_HINTS } from "./protocol.js";

const REDIRECT_MANUAL = 1;
/** This is left_ptr in the cursor font, which is built into the server. Its mask follows it. */
const ARROW_GLYPH = 68;
const BLACK = { R: 0, G: 0, B: 0 };
const WHITE = { R: 0xffff, G: 0xffff, B: 0xffff };

interface Composite {
  RedirectSubwindows(window: number, update: number): void;
}

/** Without this, a window that sets no cursor would hide it. */
function setDefaultCursor({ client, root }: WmConnection): void {
  const [font, cursor] = [client.AllocID(), client.AllocID()];
  client.OpenFont(font, "cursor");
  client.CreateGlyphCursor(cursor, font, font, ARROW_GLYPH, ARROW_GLYPH + 1, BLACK, WHITE);
  client.ChangeWindowAttributes(root, { cursor });
}

/** Resolves when Xwayland accepts clients. */
export async function becomeWindowManager(connection: WmConnection): Promise<void> {
  const { client, atoms, root, ownWindow } = connection;
  // Xwayland makes a surface only for a window that is redirected.
  const composite = await connection.x11.extension<Composite>("composite");
  composite.RedirectSubwindows(root, REDIRECT_MANUAL);
  client.ChangeWindowAttributes(root, {
    eventMask:
      EventMask.substructureNotify | EventMask.substructureRedirect | EventMask.focusChange,
  });
  setDefaultCursor(connection);
  const supported = SUPPORTED_HINTS.map((name) => atoms[name]);
  connection.setProperty(root, atoms._NET_SUPPORTED, atoms.ATOM, supported);
  for (const window of [root, ownWindow])
    connection.setProperty(window, atoms._NET_SUPPORTING_WM_CHECK, atoms.WINDOW, [ownWindow]);
  connection.setProperty(ownWindow, atoms._NET_WM_NAME, atoms.UTF8_STRING, Buffer.from("tsinput"));
  client.SetSelectionOwner(ownWindow, atoms._NET_WM_CM_S0, CURRENT_TIME);
  // Xwayland waits for this, so no client can map a window before the window manager is ready.
  client.SetSelectionOwner(ownWindow, atoms.WM_S0, CURRENT_TIME);
  await connection.sync();
}
