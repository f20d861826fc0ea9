import type { Seat } from "../../seat/index.js";
import type { Client, Extension, ServerType, WaylandServer } from "../../wayland/index.js";
import type { IdleTracker } from "../input/idle-tracker.js";
import type { Selection } from "../input/selection.js";
import type { InputRouter } from "../input/router.js";
import type { OutputManager } from "../render/output-manager.js";
import type { Scene } from "../scene/scene.js";
import type { SessionLock } from "../lock/session-lock.js";
import type { ActivationTokens } from "../shell/activation.js";
import type { Shell } from "../shell/shell.js";
import type { LockStatus } from "../lock/state.js";
import type { Point } from "../util/geometry.js";
import type { Guard } from "../util/guard.js";

/** This is what the other parts need of Xwayland, which is loaded only if it is turned on. */
export interface XwaylandHooks {
  /** X's coordinates are counted from this point of the layout. */
  readonly rootOrigin: Point;
  /** Returns whether a client is the Xwayland that the compositor has started. */
  owns(client: Client): boolean;
  /** Returns whether a client is refused an extension, whatever the compositor's filter says. */
  forbids(client: Client, extension: string): boolean;
  /** Calls `onAnswer` once the X server and its focused client have caught up, or have gone. */
  ping(onAnswer: () => void): void;
}

/** Gives each protocol of the frontend access to the compositor's parts. */
export interface Core {
  readonly server: WaylandServer;
  readonly seat: Seat;
  readonly scene: Scene;
  readonly outputs: OutputManager;
  readonly input: InputRouter;
  readonly shell: Shell;
  readonly lock: SessionLock;
  readonly idle: IdleTracker;
  readonly activation: ActivationTokens;
  readonly selections: { readonly clipboard: Selection; readonly primary: Selection };
  /** A list of objects that get input must be filtered by this. */
  readonly allowsInput: LockStatus["allowsInput"];
  /** Work that runs from a timer goes through this, since an uncaught error would end the process. */
  readonly guard: Guard;
  /** Accepts what wlcs's own clients get wrong. Only the wlcs run sets it. */
  readonly wlcsQuirks: boolean;
  /** These clients have an input method that has grabbed the keyboard. */
  readonly inputMethods: Set<Client>;
  xwayland?: XwaylandHooks;
  isOnScreenKeyboard(client: Client): boolean;
}

/** Makes an extension that consists of one global, and is named after its interface. */
export function offer<T>(
  type: ServerType<T>,
  version: number,
  bind: (object: T) => void,
): Extension {
  return {
    name: type.spec.name,
    build: ({ display }) => void display.addGlobal(type, { version, bind }),
  };
}
