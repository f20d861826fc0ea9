// The public types with which an extension gives a surface a role. The extension implements a role,
// which the compositor calls, and gets a handle, with which it calls the compositor.
import type { ServerObject } from "../../wayland/index.js";
import type { XdgPopup } from "../../wayland/protocols/xdg-shell.server.js";
import type { OutputState } from "../scene/output.js";
import type { LayerSurface, Window, WindowRequest } from "../shell/policy.js";
import type { Point, Rectangle, Size } from "../util/geometry.js";

/** This names one edge of a window or an output. */
export type Edge = "top" | "bottom" | "left" | "right";

/**
 * A role says what a wl_surface is for, and has the hooks that the compositor calls for it. If a
 * hook throws, the surface's client is disconnected, as it is when a request's handler throws.
 */
export interface SurfaceRole<Configuration> {
  /**
   * A surface keeps the name of its first role for life, and can get no role with another. By custom
   * it is the name of the role object's interface.
   */
  readonly name: string;
  /**
   * The role ends when this object or the surface is destroyed. For a protocol without a role
   * object, it is the surface itself.
   */
  readonly object: ServerObject;
  /**
   * It is called before each commit takes effect, and may throw a ProtocolError to refuse it. `size`
   * is the size that the surface will have, or undefined if it will have no buffer.
   */
  precommit?(size: Size | undefined): void;
  /**
   * It is called for each commit, before the surface is placed, mapped or unmapped. Apply the
   * protocol's double-buffered state here, with the handle's `update`.
   */
  commit?(): void;
  /**
   * Asks the client to draw for a configuration. It is called after the first commit, and then for
   * each change. Pass the serial to the handle's `acknowledge` when the client answers, or at once
   * if the protocol has no answer.
   */
  configure?(configuration: Configuration, serial: number): void;
  /** It is called when the surface has been mapped, even if the lock hides it. */
  map?(): void;
  /** It is called when the surface has been unmapped, also because the role has ended. */
  unmap?(): void;
}

/** A handle controls one surface with a role. Its methods change nothing once the role has ended. */
export interface RoleHandle<Configuration> {
  /** This is true if the surface has a buffer, whether committed or only attached. */
  readonly hasBuffer: boolean;
  /**
   * This is the configuration that was acknowledged last. A commit that takes the buffer away resets
   * it, and the next commit counts as the first again.
   */
  readonly acknowledged: Configuration | undefined;
  /** Acknowledges a configuration and all older ones. Returns false if none awaits that serial. */
  acknowledge(serial: number): boolean;
  /**
   * Makes the surface the parent of an xdg_popup that has none. Throws INVALID_ARGUMENT if the popup
   * belongs to another client.
   */
  addPopup(popup: XdgPopup): void;
}

/** This is what the shell asks of a window, as xdg_toplevel.configure does. */
export interface WindowConfiguration {
  /** This is the width of the window geometry. Zero leaves it to the client. */
  readonly width: number;
  /** This is the height of the window geometry. Zero leaves it to the client. */
  readonly height: number;
  /** The window is to fill the usable area of its output. */
  readonly maximized: boolean;
  /** The window is to fill its output. */
  readonly fullscreen: boolean;
  /** The user is dragging one of its edges. */
  readonly resizing: boolean;
  /** The window, or one of its menus, has the keyboard. */
  readonly activated: boolean;
  /** A client that chooses its own size should stay within this. */
  readonly bounds: Size;
}

/** This role makes a surface a window, which is mapped for as long as it has a buffer. */
export interface WindowRole extends SurfaceRole<WindowConfiguration> {
  /** Asks the client to close the window. */
  close?(): void;
}

/** This is what a client says about its window. Unmapping resets the parent and the size limits. */
export interface WindowProperties {
  /** The title is shown in the title bar and in taskbars. */
  readonly title?: string;
  /** The app id names the application. */
  readonly appId?: string;
  /** A parent makes it a dialog. One that is unmapped counts as none, and a loop is ignored. */
  readonly parent?: Window | undefined;
  /**
   * This is the part of the surface that excludes any shadow, from the next commit on. By default it
   * is the surface with its subsurfaces.
   */
  readonly geometry?: Rectangle | undefined;
  /** The window is not resized below this. A side of zero has no limit. */
  readonly minSize?: Size;
  /** The window is not resized above this. A side of zero has no limit. */
  readonly maxSize?: Size;
}

/** This handle controls a window that an extension has created. */
export interface WindowHandle extends RoleHandle<WindowConfiguration> {
  /** This is the window as the policy and `compositor.windows` see it. */
  readonly window: Window;
  /** Changes the given properties, and keeps the others. Throws INVALID_ARGUMENT for a bad value. */
  update(properties: WindowProperties): void;
  /**
   * Passes on a client's request, which the policy may refuse. "move" and "resize" need the `serial`
   * of a press that is still held, and "resize" the `edges` to drag. "fullscreen" takes an `output`.
   */
  request(
    request: WindowRequest,
    details?: {
      readonly serial?: number;
      readonly edges?: readonly Edge[];
      readonly output?: OutputState | undefined;
    },
  ): void;
}

/** This is what a layer surface's role needs to place it. All of it is in layout coordinates. */
export interface LayerLayout {
  /** This is the surface's current size, which is zero without a buffer. */
  readonly size: Size;
  /** This is the whole of its output. */
  readonly area: Rectangle;
  /**
   * This is what other surfaces' exclusive zones leave of the output. Surfaces with a zone are placed
   * first, from the overlay layer down, and see only the zones before their own.
   */
  readonly usable: Rectangle;
  /** This is the corner that `LayerSurface.moveTo` has asked for, if any. The role may ignore it. */
  readonly requestedPosition: Point | undefined;
}

/**
 * This role puts a surface in a layer of an output, outside the window policy. It is mapped for as
 * long as it has a buffer and an output.
 */
export interface LayerRole extends SurfaceRole<Size> {
  /** This is its namespace in `compositor.layerSurfaces`. The default is the role's name. */
  readonly namespace?: string;
  /**
   * Returns the position of the surface's top left corner, and the size to configure it with. From
   * the first commit on, it is called whenever the output or one of its layer surfaces changes.
   */
  place(layout: LayerLayout): Rectangle;
  /**
   * It is called after any output has been added, changed or removed. If that was the surface's own,
   * the surface is unmapped, and the handle has no `output` until it is given another.
   */
  outputsChanged?(): void;
}

/** These properties say where a layer surface is shown, and what it takes from other surfaces. */
export interface LayerProperties {
  /** At first this is the output where new windows open. Without one the surface is hidden. */
  readonly output?: OutputState | undefined;
  /** At first this is "top". A surface that enters a layer goes to its front. */
  readonly layer?: LayerSurface["layer"];
  /**
   * With "on-demand" it gets the keyboard when it is mapped or clicked. With "exclusive" it also
   * keeps it, in the top and overlay layers. At first this is "none".
   */
  readonly keyboard?: "none" | "on-demand" | "exclusive";
  /** The strip that the surface takes from the output's usable area while it is mapped. */
  readonly exclusiveZone?:
    | {
        /** The edge of the output along which the strip lies. */
        readonly edge: Edge;
        /** The strip's thickness, in layout coordinates. */
        readonly size: number;
      }
    | undefined;
}

/** This handle controls a layer surface that an extension has created. */
export interface LayerHandle extends RoleHandle<Size> {
  /** This is its output. It is undefined if it has been given none, or that one has gone. */
  readonly output: OutputState | undefined;
  /**
   * Changes the given properties, keeps the others, and places the surface again. Throws
   * INVALID_ARGUMENT for a bad value.
   */
  update(properties: LayerProperties): void;
}
