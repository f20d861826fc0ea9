// A window's states in both directions: the requests of EWMH and ICCCM, and the properties that
// tell a client what it has been granted.
import { latestInputSerial } from "../clients/serials.js";
import { TITLE_BAR_HEIGHT } from "../scene/title-bar.js";
import type { Shell } from "../shell/shell.js";
import type { ShellWindow, WindowState } from "../shell/window.js";
import { edgesOf } from "../util/geometry.js";
import type { WmConnection } from "./connection.js";
import { NONE, type AtomName, type Atoms, type XEvent } from "./protocol.js";

const WmState = { withdrawn: 0, normal: 1, iconic: 3 } as const;
const STATE_ACTIONS = ["remove", "add", "toggle"] as const;
/** _NET_WM_MOVERESIZE numbers these edges clockwise from the top left corner. */
const RESIZE_EDGES = [5, 1, 9, 8, 10, 2, 6, 4].map(edgesOf);
const MOVE = 8;

/** Asks the policy for a change of _NET_WM_STATE. Maximising in one direction counts as in both. */
export function requestStates(
  shell: Shell,
  window: ShellWindow,
  atoms: Atoms,
  action: (typeof STATE_ACTIONS)[number],
  states: readonly number[],
): void {
  const has = (name: AtomName): boolean => states.includes(atoms[name]);
  const wanted = (now: boolean): boolean => (action === "toggle" ? !now : action === "add");
  if (has("_NET_WM_STATE_MAXIMIZED_HORZ") || has("_NET_WM_STATE_MAXIMIZED_VERT")) {
    const on = wanted(window.maximized);
    if (shell.allows(window, on ? "maximize" : "unmaximize")) window.setMaximized(on);
  }
  if (has("_NET_WM_STATE_FULLSCREEN")) {
    const on = wanted(window.fullscreen);
    if (shell.allows(window, on ? "fullscreen" : "unfullscreen")) window.setFullscreen(on);
  }
}

/** Handles a client's request to maximise, minimise, move or resize a window, or to fill an output. */
export function handleStateMessage(
  shell: Shell,
  window: ShellWindow,
  atoms: Atoms,
  { message_type: type, data }: XEvent<"ClientMessage">,
): void {
  const [first = 0, , direction = 0] = data;
  if (type === atoms._NET_WM_STATE) {
    const action = STATE_ACTIONS[first];
    if (action) requestStates(shell, window, atoms, action, data.slice(1, 3));
  } else if (type === atoms.WM_CHANGE_STATE) {
    if (first === WmState.iconic && shell.allows(window, "minimize")) window.setMinimized(true);
  } else if (type === atoms._NET_WM_MOVERESIZE && direction <= MOVE) {
    // X has no serials. The shell still checks that this press is on the window, and is still down.
    const serial = latestInputSerial(window.client);
    if (serial !== undefined) shell.drag(window, serial, RESIZE_EDGES[direction]);
  }
}

/** Keeps WM_STATE, _NET_WM_STATE and _NET_FRAME_EXTENTS of one window up to date. */
export class StateProperties {
  private readonly written = new Map<AtomName, string>();

  constructor(
    private readonly connection: WmConnection,
    private readonly window: number,
  ) {}

  /** Until the shell has configured the window, its _NET_WM_STATE stays as the client has set it. */
  update(state: WindowState | undefined, minimized: boolean): void {
    this.write("WM_STATE", "WM_STATE", [minimized ? WmState.iconic : WmState.normal, NONE]);
    if (!state) return;
    const states: readonly (readonly [AtomName, boolean])[] = [
      ["_NET_WM_STATE_MAXIMIZED_HORZ", state.maximized],
      ["_NET_WM_STATE_MAXIMIZED_VERT", state.maximized],
      ["_NET_WM_STATE_FULLSCREEN", state.fullscreen],
      ["_NET_WM_STATE_FOCUSED", state.activated],
      ["_NET_WM_STATE_HIDDEN", minimized],
    ];
    const set = states.flatMap(([name, on]) => (on ? this.connection.atoms[name] : []));
    this.write("_NET_WM_STATE", "ATOM", set);
    this.write("_NET_FRAME_EXTENTS", "CARDINAL", [
      0,
      0,
      state.hasTitleBar ? TITLE_BAR_HEIGHT : 0,
      0,
    ]);
  }

  withdraw(): void {
    this.write("WM_STATE", "WM_STATE", [WmState.withdrawn, NONE]);
  }

  private write(name: AtomName, type: AtomName, words: readonly number[]): void {
    const { connection, written } = this;
    if (written.get(name) === words.join()) return;
    written.set(name, words.join());
    connection.setProperty(this.window, connection.atoms[name], connection.atoms[type], words);
  }
}
