import type { Seat } from "../../seat/index.js";
import type { Client, Extension, ServerType, WaylandServer } from "../../wayland/index.js";
import type { InputRouter } from "../input/router.js";
import type { OutputManager } from "../render/output-manager.js";
import type { Scene } from "../scene/scene.js";
import type { SessionLock } from "../lock/session-lock.js";
import type { Shell } from "../shell/shell.js";

/** What the frontend's protocols work with. */
export interface Core {
  readonly server: WaylandServer;
  readonly seat: Seat;
  readonly scene: Scene;
  readonly outputs: OutputManager;
  readonly input: InputRouter;
  readonly shell: Shell;
  readonly lock: SessionLock;
  /** The clients whose input method has the keyboard. */
  readonly inputMethods: Set<Client>;
  isOnScreenKeyboard(client: Client): boolean;
}

/** An extension that is one global, and has its name. */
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
