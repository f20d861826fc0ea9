import { fitText, ProtocolError } from "../../wayland/index.js";
import {
  XdgToplevelError,
  XdgToplevelResizeEdge,
  XdgToplevelState,
  XdgToplevelWmCapabilities,
  type XdgToplevel,
} from "../../wayland/protocols/xdg-shell.server.js";
import { edgesOf, type Size } from "../util/geometry.js";
import { ShellWindow, type WindowState } from "../shell/window.js";
import { outputOf } from "./wl-output.js";
import type { XdgSurfaceState, XdgRole } from "./xdg-surface.js";

const STATES = ["maximized", "fullscreen", "resizing", "activated"] as const;
const { maximize, fullscreen, minimize } = XdgToplevelWmCapabilities;
const EDGES: readonly number[] = Object.values(XdgToplevelResizeEdge);

const windows = new WeakMap<XdgToplevel, ShellWindow>();
export const windowOf = (toplevel: XdgToplevel): ShellWindow | undefined => windows.get(toplevel);

export function createToplevel(base: XdgSurfaceState, object: XdgToplevel): XdgRole {
  const { shell } = base.core;
  let acknowledged: WindowState | undefined;
  let limits: Partial<Record<"minSize" | "maxSize", Size>> | undefined;
  const window = new ShellWindow(shell, base.surface, {
    geometry: () => base.geometry(),
    close: () => object.sendClose(),
    configure(state) {
      object.sendConfigureBounds(state.bounds.width, state.bounds.height);
      const states = STATES.filter((name) => state[name]).map((name) => XdgToplevelState[name]);
      object.sendConfigure(state.width, state.height, Uint32Array.from(states));
      base.configure(() => (acknowledged = state));
    },
  });
  windows.set(object, window);
  object.sendWmCapabilities(Uint32Array.of(maximize, fullscreen, minimize));

  const protocolError = (name: keyof typeof XdgToplevelError, message: string): ProtocolError =>
    new ProtocolError(object, XdgToplevelError[name], message);
  const limit =
    (name: "minSize" | "maxSize") =>
    (width: number, height: number): void => {
      if (width < 0 || height < 0)
        throw protocolError("invalidSize", "a size limit cannot be negative");
      limits = { ...limits, [name]: { width, height } };
    };
  const label =
    (name: "title" | "appId") =>
    (text: string): void => {
      window[name] = fitText(text);
      if (window.mapped) shell.changed.emit(window);
    };
  const applyLimits = (): void => {
    if (!limits) return;
    const { minSize, maxSize } = Object.assign(window, limits);
    limits = undefined;
    if (
      minSize.width > (maxSize.width || Infinity) ||
      minSize.height > (maxSize.height || Infinity)
    )
      object.postError(XdgToplevelError.invalidSize, "the minimum size is above the maximum");
  };
  object.handle({
    setTitle: label("title"),
    setAppId: label("appId"),
    setMinSize: limit("minSize"),
    setMaxSize: limit("maxSize"),
    setParent(parent) {
      if (!shell.setParent(window, parent ? windowOf(parent) : undefined))
        throw protocolError("invalidParent", "a window cannot be below itself");
    },
    move: (_seat, serial) => shell.drag(window, serial),
    resize(_seat, serial, edges) {
      if (!EDGES.includes(edges)) throw protocolError("invalidResizeEdge", `${edges} is no edge`);
      shell.drag(window, serial, edgesOf(edges));
    },
    setMaximized: () => shell.allows(window, "maximize") && window.setMaximized(true),
    unsetMaximized: () => shell.allows(window, "unmaximize") && window.setMaximized(false),
    setFullscreen: (output) =>
      shell.allows(window, "fullscreen") && window.setFullscreen(true, outputOf(output)?.name),
    unsetFullscreen: () => shell.allows(window, "unfullscreen") && window.setFullscreen(false),
    setMinimized: () => shell.allows(window, "minimize") && window.setMinimized(true),
  });

  return {
    view: window.view,
    begin() {
      applyLimits();
      shell.prepare(window);
    },
    committed(shift) {
      applyLimits();
      window.committed(acknowledged, base.configures.settled, shift);
      if (!window.mapped) shell.map(window);
    },
    unmap() {
      acknowledged = undefined;
      shell.unmap(window);
    },
  };
}
