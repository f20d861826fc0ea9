// The public view of windows and layer surfaces, and the policy that manages them.
import type { Client } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { Rectangle } from "../util/geometry.js";
import type { OutputState } from "../scene/output.js";

/** A window is an application's top-level surface. Its methods do nothing once it is gone. */
export interface Window {
  /** This client owns the window. For every X11 window it is Xwayland. */
  readonly client: Client;
  /** This is its main surface. */
  readonly surface: WlSurface;
  /** The client chooses the title, so escape it before showing it. */
  readonly title: string;
  /** The client chooses the app id, so escape it before showing it. */
  readonly appId: string;
  /** A dialog has the window that it belongs to as its parent. */
  readonly parent: Window | undefined;
  /** This is its window geometry, which excludes any shadow, in layout coordinates. */
  readonly area: Rectangle;
  /** This is the output that it fills, or that its centre is on. */
  readonly output: OutputState | undefined;
  /** This is true from its first buffer until it is unmapped. */
  readonly mapped: boolean;
  /** This is true while it, or one of its menus, has the keyboard. */
  readonly focused: boolean;
  /** This is the requested state, which the client may not have drawn yet. */
  readonly maximized: boolean;
  /** This is the requested state, which the client may not have drawn yet. */
  readonly fullscreen: boolean;
  /** A minimised window is mapped, but not shown. */
  readonly minimized: boolean;

  /** Moves the top left corner of its area, in layout coordinates. */
  moveTo(x: number, y: number): void;
  /** Requests a size in layout coordinates. The client may choose another. */
  resize(width: number, height: number): void;
  /** Maximises or restores it. */
  setMaximized(on: boolean): void;
  /** Makes it fullscreen on the named output, by default its own, or restores it. */
  setFullscreen(on: boolean, output?: string): void;
  /** Hides it, or shows and focuses it again. */
  setMinimized(on: boolean): void;
  /** Raises it and gives it the keyboard, as far as the lock and exclusive layer surfaces allow. */
  focus(): void;
  /** Asks the client to close it. */
  close(): void;
  /** Sends its state again, for a protocol whose own events take effect with a configure. */
  reconfigure(): void;
  /**
   * Adds a listener, which is called just before each configure, so that such a protocol can send
   * its events. Returns a function that removes it.
   */
  onConfigure(listener: () => void): () => void;
  /**
   * Sets whether the compositor decorates it. A title bar then lies above its area, from the
   * client's next frame on, unless it is fullscreen or the policy has no title bars.
   */
  setDecorated(on: boolean): void;
}

/** A layer surface is a panel, a wallpaper, a launcher or an extension's own kind of surface. */
export interface LayerSurface {
  /** This client owns the layer surface. */
  readonly client: Client;
  /** This is its main surface. */
  readonly surface: WlSurface;
  /** The client chooses the namespace, to say what the surface is for. */
  readonly namespace: string;
  /** The layers are listed here from back to front. Windows lie between `bottom` and `top`. */
  readonly layer: "background" | "bottom" | "top" | "overlay";
  /** This is its position and size, in layout coordinates. */
  readonly area: Rectangle;
  /**
   * Moves its top left corner, in layout coordinates. Its role may ignore this, as wlr-layer-shell
   * does for a surface with an anchor.
   */
  moveTo(x: number, y: number): void;
}

/** These are the requests that a policy can refuse. */
export type WindowRequest =
  "move" | "resize" | "maximize" | "unmaximize" | "fullscreen" | "unfullscreen" | "minimize";

/**
 * A policy manages windows. Without one they float: each opens in the middle of the cursor's
 * output, and a click raises and focuses it. What a policy throws goes to `onError`.
 */
export interface WindowPolicy {
  /**
   * By default a fullscreen window fills its "output". With "usable" it leaves room for on-screen
   * keyboards and panels and stays below them, and other windows and menus keep clear of them too.
   */
  readonly fullscreenArea?: "output" | "usable";
  /**
   * It is called before the client first draws, which is the moment to set the window's size or
   * state.
   */
  prepare?(window: Window): void;
  /** It is called after the default placement and focus, and before the window's first frame. */
  mapped?(window: Window): void;
  /** It is called after the window has been unmapped or destroyed. */
  unmapped?(window: Window): void;
  /**
   * Decides whether to grant a request from the window's client, or from a taskbar. By default all
   * are granted.
   */
  allow?(window: Window, request: WindowRequest): boolean;
  /** If this is false, a window that leaves its decoration to the compositor gets none. */
  readonly titleBars?: boolean;
}

/**
 * With this policy, every window but a dialog fills what on-screen keyboards and panels leave of
 * its output, and stays that way.
 */
export const kioskPolicy: WindowPolicy = {
  fullscreenArea: "usable",
  prepare: (window) => window.setFullscreen(window.parent === undefined),
  allow: (window, request) => window.parent !== undefined && request !== "minimize",
  titleBars: false,
};
