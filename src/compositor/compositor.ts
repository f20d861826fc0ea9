/// <reference types="node" preserve="true" />
// The face of a running compositor.
import type { ChildProcess, SpawnOptions } from "node:child_process";
import type { ConsoleKind } from "../console/index.js";
import type { Input, OpenOptions } from "../platform/index.js";
import type { Seat, SeatOptions } from "../seat/index.js";
import type { ServiceOptions } from "../service/index.js";
import type { Logger } from "../system/index.js";
import type { Client, Extension } from "../wayland/index.js";
import type { XdgToplevel } from "../wayland/protocols/xdg-shell.server.js";
import type { DisplayName } from "./display/choose.js";
import type { CompositorSink } from "./server/sink.js";
import type { Screenshot } from "./render/screen.js";
import type { OutputOptions, OutputState } from "./scene/output.js";
import type { LayerSurface, Window, WindowPolicy } from "./shell/policy.js";

export type CompositorInput = Pick<
  OpenOptions,
  "platform" | "modules" | "recording" | "options" | "observer"
>;

export interface CompositorOptions {
  /** A path, or a name in XDG_RUNTIME_DIR. By default the first free `wayland-N`. */
  readonly socket?: string;
  /** By default the best that can run. */
  readonly display?: DisplayName;
  /** The headless outputs or the windows to make, by default one. For real monitors: what is wanted of each, by name. */
  readonly outputs?: readonly OutputOptions[];
  /** By default the display's own: the seat's devices, a host's input, or for a headless one none. False is none. */
  readonly input?: CompositorInput | false;
  readonly console?: ConsoleKind;
  readonly seat?: Pick<SeatOptions, "config" | "configFile" | "systemDefaults" | "settings">;
  readonly policy?: WindowPolicy;
  /** Whether a client may see and bind an extension. By default `defaultFilter`. */
  readonly filter?: (client: Client, extension: string) => boolean;
  /** What a client of tsinput_v1 may do. By default it only watches, with keys masked. */
  readonly access?: ServiceOptions["access"];
  readonly locked?: boolean;
  /** A program and its arguments. It is started whenever the session is locked and no client holds the lock. */
  readonly locker?: readonly string[];
  /** A program that is kept running, shown above the lock, and allowed to type there. */
  readonly onScreenKeyboard?: readonly string[];
  /** Unlock on `loginctl unlock-session`, which any process of the user can run. */
  readonly obeyUnlock?: boolean;
  /** Gets what a policy, a binding or a request's handler throws. By default it is logged. */
  readonly onError?: (error: unknown) => void;
  readonly logger?: Logger;
}

export interface Compositor {
  /** The path that clients connect to. */
  readonly socket: string;
  /** The mapped ones, from back to front. */
  readonly windows: readonly Window[];
  /** The mapped ones, as they are now. */
  readonly layerSurfaces: readonly LayerSurface[];
  readonly outputs: readonly OutputState[];
  readonly locked: boolean;
  /** For filters, bindings and configuration. */
  readonly seat: Pick<
    Seat,
    "addFilter" | "addConsumer" | "bind" | "configure" | "config" | "keyboard" | "pointer" | "clock"
  >;
  /** For a caller that opens the input itself, as `openRig` does. */
  readonly sink: CompositorSink;
  /** Each extension's name, and whether it is on. */
  readonly extensions: ReadonlyMap<string, boolean>;
  /** Resolves after `close`, and rejects if the display or the input fails. */
  readonly closed: Promise<void>;

  /** Closes the present input, if any, and takes events from this one. */
  openInput(input: CompositorInput): Promise<Input>;
  /** Starts a client, with no shell. */
  spawn(program: string, args?: readonly string[], options?: SpawnOptions): ChildProcess;
  /** Locks at once, and starts the locker. Only a client of ext-session-lock can unlock. */
  lock(): void;
  /** Does one of the things that a binding's `action` can name. */
  act(action: "lock" | "quit" | "close-window" | "next-window"): void;
  addExtension(extension: Extension): void;
  setExtension(name: string, enabled: boolean): void;
  windowOf(toplevel: XdgToplevel): Window | undefined;
  /** For a headless display. Returns its name. */
  addOutput(options?: OutputOptions): string;
  removeOutput(name: string): void;
  /** What is not given stays as it is. */
  configureOutput(name: string, options: Omit<OutputOptions, "name">): void;
  /** The next frame of an output, by default the first, with its cursor. */
  screenshot(output?: string): Promise<Screenshot>;
  close(): Promise<void>;
}
