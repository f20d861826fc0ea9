import type { Seat } from "../../seat/index.js";
import type { Client, WaylandServer } from "../../wayland/index.js";
import type { Core } from "../frontend/core.js";
import { serveProtocols } from "../frontend/index.js";
import { InputRouter } from "../input/router.js";
import { OutputManager } from "../render/output-manager.js";
import { Scene } from "../scene/scene.js";
import { SessionLock } from "../lock/session-lock.js";
import type { WindowPolicy } from "../shell/policy.js";
import { Shell } from "../shell/shell.js";

interface Parts {
  readonly server: WaylandServer;
  readonly seat: Seat;
  readonly policy: WindowPolicy;
  readonly isOnScreenKeyboard: (client: Client) => boolean;
  readonly onError: (error: unknown) => void;
}

/** The order matters: each part hears of a change in the scene after those before it. */
export function assemble({ server, seat, policy, isOnScreenKeyboard, onError }: Parts): Core {
  const scene = new Scene();
  const outputs = new OutputManager(scene, seat);
  const input = new InputRouter(server, seat, scene);
  const shell = new Shell(scene, input, outputs, policy, onError);
  const lock = new SessionLock({ seat, scene, input, shell, outputs });
  const core = {
    server,
    seat,
    scene,
    outputs,
    input,
    shell,
    lock,
    inputMethods: new Set<Client>(),
    isOnScreenKeyboard,
  };
  serveProtocols(core);
  seat.addConsumer(input.handle);
  return core;
}
