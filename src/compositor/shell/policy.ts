// What a shell's author sees of windows.
import type { Client } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { Rectangle } from "../util/geometry.js";
import type { OutputState } from "../scene/output.js";

/** An application's toplevel. Its methods do nothing once it is gone. */
export interface Window {
  readonly client: Client;
  readonly surface: WlSurface;
  /** Chosen by the client, so escape them before showing them. */
  readonly title: string;
  readonly appId: string;
  /** For a dialog. */
  readonly parent: Window | undefined;
  /** In the layout, without its shadow. */
  readonly area: Rectangle;
  readonly output: OutputState | undefined;
  readonly mapped: boolean;
  readonly focused: boolean;
  readonly maximized: boolean;
  readonly fullscreen: boolean;
  readonly minimized: boolean;

  moveTo(x: number, y: number): void;
  /** Asks the client, which may choose another size. */
  resize(width: number, height: number): void;
  setMaximized(on: boolean): void;
  /** On the output with that name, or on its own. */
  setFullscreen(on: boolean, output?: string): void;
  setMinimized(on: boolean): void;
  /** Raises it and gives it the keyboard, as far as the lock and exclusive layer surfaces allow. */
  focus(): void;
  /** Asks the client to close it. */
  close(): void;
  /** Sends its state again, for a protocol whose own events take effect with that. */
  reconfigure(): void;
}

/** A panel, a wallpaper or a launcher. */
export interface LayerSurface {
  readonly client: Client;
  readonly surface: WlSurface;
  /** What its client calls it. */
  readonly namespace: string;
  readonly layer: "background" | "bottom" | "top" | "overlay";
  /** In the layout. */
  readonly area: Rectangle;
  /** Only one without anchors can be moved. */
  moveTo(x: number, y: number): void;
}

export type WindowRequest =
  "move" | "resize" | "maximize" | "unmaximize" | "fullscreen" | "unfullscreen" | "minimize";

/** Without one, windows float: each opens in the middle of the cursor's output, and a click raises and focuses it. */
export interface WindowPolicy {
  /** Before its client first draws: the moment to give it a size or a state. */
  prepare?(window: Window): void;
  /** After the default placing and focusing, and before its first frame. */
  mapped?(window: Window): void;
  unmapped?(window: Window): void;
  /** Whether a request of its client, or of a panel, is granted. By default all are. */
  allow?(window: Window, request: WindowRequest): boolean;
}

/** Every window but a dialog fills its output, and stays so. */
export const kioskPolicy: WindowPolicy = {
  prepare: (window) => window.setFullscreen(window.parent === undefined),
  allow: (window) => window.parent !== undefined,
};
