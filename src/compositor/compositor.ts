/// <reference types="node" preserve="true" />
// The public options and interface of a running compositor. server/ implements them.
import type { ChildProcess, SpawnOptions } from "node:child_process";
import type { ConsoleKind } from "../console/index.js";
import type { Input, OpenOptions, Options } from "../platform/index.js";
import type { Seat, SeatOptions } from "../seat/index.js";
import type { ServiceOptions } from "../service/index.js";
import type { Logger } from "../system/index.js";
import type { Client, Extension } from "../wayland/index.js";
import type { WlOutput, WlSurface } from "../wayland/protocols/wayland.server.js";
import type { XdgToplevel } from "../wayland/protocols/xdg-shell.server.js";
import type { DisplayName } from "./display/built-in.js";
import type { DisplayModule } from "./display/contract.js";
import type { CompositorSink } from "./server/sink.js";
import type { RendererName } from "./render/built-in.js";
import type { RendererModule } from "./render/contract.js";
import type { Screenshot } from "./render/output-renderer.js";
import type { LayerHandle, LayerRole, WindowHandle, WindowRole } from "./roles/contract.js";
import type { OutputOptions, OutputState } from "./scene/output.js";
import type { LayerSurface, Window, WindowPolicy } from "./shell/policy.js";

/** Chooses where a compositor's input comes from, with the options of `openInput`. */
export type CompositorInput = Pick<
  OpenOptions,
  "platform" | "modules" | "recording" | "options" | "observer"
>;

/** X clients reach a compositor's Xwayland with these two environment variables. */
export interface X11Display {
  /** This is the value of DISPLAY, such as ":1". */
  readonly display: string;
  /** This is the value of XAUTHORITY: the path of the file with the display's cookie. */
  readonly authority: string;
}

/** These are the options of `startCompositor`. All are optional. */
export interface CompositorOptions {
  /**
   * The socket is a path, or a name in XDG_RUNTIME_DIR. The default is the first free `wayland-N`.
   */
  readonly socket?: string;
  /**
   * Where frames are shown: a built-in display's name, the path or package name of a module, or the
   * module itself. The default is the best display that can run.
   */
  readonly display?: DisplayName | (string & {}) | DisplayModule;
  /** Further display modules, which are probed beside the built-in ones and win a tie. */
  readonly displayModules?: readonly (string | DisplayModule)[];
  /** The display's own options, by the names that its module declares. */
  readonly displayOptions?: Options;
  /**
   * What draws the frames: a built-in renderer's name, the path or package name of a module, or the
   * module itself. The default is gl on a real GPU, and otherwise pixman.
   */
  readonly renderer?: RendererName | (string & {}) | RendererModule;
  /** Further renderer modules, which are probed beside the built-in ones and win a tie. */
  readonly rendererModules?: readonly (string | RendererModule)[];
  /** The renderer's own options, by the names that its module declares. */
  readonly rendererOptions?: Options;
  /**
   * These are the headless outputs or the windows to create, by default one. On `kms`, each entry
   * sets up the monitor with its name.
   */
  readonly outputs?: readonly OutputOptions[];
  /**
   * The default input is the display's own: the seat's devices on `kms`, the host's input in a
   * window, and none when headless. False means none.
   */
  readonly input?: CompositorInput | false;
  /** This is how devices are acquired. The default is logind, or else seatd. */
  readonly console?: ConsoleKind;
  /** These options set the seat's keymap, device rules and bindings. */
  readonly seat?: Pick<SeatOptions, "config" | "configFile" | "systemDefaults" | "settings">;
  /** The policy places windows and decides on their requests. Without one, windows float. */
  readonly policy?: WindowPolicy;
  /** Decides whether a client may see and bind an extension. The default is `defaultFilter`. */
  readonly filter?: (client: Client, extension: string) => boolean;
  /** Decides what a client of tsinput_v1 may do. By default it only watches, with keys masked. */
  readonly access?: ServiceOptions["access"];
  /** If this is true, the session is locked before its first frame. */
  readonly locked?: boolean;
  /**
   * The locker is a program and its arguments. It is started whenever the session is locked and no
   * client holds the lock. Every process that it starts counts as `spawned`.
   */
  readonly locker?: readonly string[];
  /**
   * This program is kept running while there is an output. It is shown above the lock, and may type
   * there.
   */
  readonly onScreenKeyboard?: readonly string[];
  /**
   * This program and its arguments are kept running until the compositor closes. Whenever it ends,
   * it is started again after a pause that grows from a quarter of a second to ten seconds.
   */
  readonly application?: readonly string[];
  /**
   * If this is false, no key leaves the compositor: Ctrl+Alt+Fn is not bound, and a configured
   * binding cannot `quit`. The start fails with UNSUPPORTED if the VT's own keyboard stays on.
   */
  readonly vtSwitching?: boolean;
  /**
   * If this is true, logind's Unlock signal unlocks the session. Any process of the user can cause
   * that signal.
   */
  readonly obeyUnlock?: boolean;
  /**
   * The monitors are turned off after this many seconds without input, unless a visible surface
   * inhibits that. The touch, click or key that turns them on again reaches no client or binding.
   */
  readonly blankAfter?: number;
  /**
   * If this is true, X11 applications can run. The compositor reserves an X display, and starts the
   * program Xwayland when the first of them connects.
   */
  readonly xwayland?: boolean;
  /**
   * It is called with whatever a policy, a binding or a request's handler throws. By default the
   * error is logged.
   */
  readonly onError?: (error: unknown) => void;
  /** This gets the log. The default writes to standard error. */
  readonly logger?: Logger;
}

/** The display or rendering platform that a compositor has chosen. */
export interface RunningPlatform extends Pick<Input, "operation"> {
  /** The name that its module describes itself with. */
  readonly name: string;
}

/** A running compositor keeps the process alive until it is closed. */
export interface Compositor {
  /** This is the path that clients connect to. */
  readonly socket: string;
  /** The display platform, with its own operations. */
  readonly display: RunningPlatform;
  /** This is the X display, if the `xwayland` option is on. `spawn` passes it to each program. */
  readonly x11: X11Display | undefined;
  /** The rendering platform, with its own operations. It is pixman once another has failed. */
  readonly renderer: RunningPlatform;
  /** These are the mapped windows, from back to front. */
  readonly windows: readonly Window[];
  /** This is a snapshot of the mapped layer surfaces. */
  readonly layerSurfaces: readonly LayerSurface[];
  /** These are the enabled outputs, in the order in which they were added. */
  readonly outputs: readonly OutputState[];
  /** This is true from the moment that anyone requests the lock, until the unlock. */
  readonly locked: boolean;
  /**
   * Use the seat to add filters and bindings, and to change its configuration. The seat's lock
   * belongs to the compositor.
   */
  readonly seat: Pick<
    Seat,
    "addFilter" | "addConsumer" | "bind" | "configure" | "config" | "keyboard" | "pointer" | "clock"
  >;
  /** Give this sink to an input that you open yourself, such as `openRig`. */
  readonly sink: CompositorSink;
  /** This maps each extension's name to whether it is on. */
  readonly extensions: ReadonlyMap<string, boolean>;
  /** This resolves after `close`, and rejects if the display or the input fails. */
  readonly closed: Promise<void>;

  /**
   * Closes the current input, if any, and opens this one. The compositor closes it in the end.
   * Rejects with CLOSED after `close`, and otherwise as `openInput` does.
   */
  openInput(input: CompositorInput): Promise<Input>;
  /**
   * Starts a client, with no shell. The caller owns the process, which the compositor does not end.
   */
  spawn(program: string, args?: readonly string[], options?: SpawnOptions): ChildProcess;
  /**
   * Locks the session before it returns, and starts the locker. Only a client of ext-session-lock
   * can unlock it.
   */
  lock(): void;
  /**
   * Runs one of the actions that a binding can name. `quit` does nothing while locked. Throws
   * INVALID_ARGUMENT for an unknown action.
   */
  act(action: "lock" | "quit" | "close-window" | "next-window"): void;
  /** Adds an extension and turns it on. Throws INVALID_ARGUMENT if its name is in use. */
  addExtension(extension: Extension): void;
  /** Turns an extension on or off. Throws INVALID_ARGUMENT for an unknown name. */
  setExtension(name: string, enabled: boolean): void;
  /** Returns the window of an xdg_toplevel, for an extension whose requests name one. */
  windowOf(toplevel: XdgToplevel): Window | undefined;
  /**
   * Returns the output of a wl_output, or undefined if it has gone. For null, which in a request
   * leaves the choice to the compositor, it returns the output where new windows open.
   */
  outputOf(output: WlOutput | null): OutputState | undefined;
  /**
   * Makes a surface a window, which the shell and the policy manage as they do an xdg_toplevel.
   * Returns undefined if the surface has another role, or still has an object of this one. Throws
   * INVALID_ARGUMENT if the surface is not this compositor's, or the role's object is another client's.
   */
  createWindow(surface: WlSurface, role: WindowRole): WindowHandle | undefined;
  /**
   * Puts a surface in a layer of an output, where its role places it. It returns undefined and throws
   * as `createWindow` does.
   */
  createLayerSurface(surface: WlSurface, role: LayerRole): LayerHandle | undefined;
  /**
   * Adds an output, and returns its name. Throws UNSUPPORTED unless the display can make one, and
   * INVALID_ARGUMENT for a bad option or a name in use.
   */
  addOutput(options?: OutputOptions): string;
  /**
   * Removes an output. Throws UNSUPPORTED unless the display can make one, and INVALID_ARGUMENT for
   * an unknown name.
   */
  removeOutput(name: string): void;
  /**
   * Changes an output, and keeps the options that are not given. Throws INVALID_ARGUMENT for an
   * unknown name or a bad option, and UNSUPPORTED for a mode that the monitor cannot have.
   */
  configureOutput(name: string, options: Omit<OutputOptions, "name">): void;
  /**
   * Resolves with the next frame of an output, by default the first, including the cursor. Rejects
   * with INVALID_ARGUMENT for an unknown name, and with CLOSED if the output is off or is removed.
   * Without a real monitor, an output that is powered off gives a black frame instead.
   */
  screenshot(output?: string): Promise<Screenshot>;
  /**
   * Disconnects all clients and releases the devices. If the session is locked on a VT, this ends
   * the login session, so that no shell is uncovered.
   */
  close(): Promise<void>;
}
