import type { Seat } from "../../seat/index.js";
import type { Logger } from "../../system/index.js";
import type { Client, WaylandServer } from "../../wayland/index.js";
import type { Core } from "../frontend/core.js";
import { serveProtocols } from "../frontend/index.js";
import { Selection } from "../input/selection.js";
import { IdleTracker } from "../input/idle-tracker.js";
import { InputRouter } from "../input/router.js";
import { SessionLock } from "../lock/session-lock.js";
import { LockStateMachine } from "../lock/state.js";
import { OutputManager } from "../render/output-manager.js";
import { Scene } from "../scene/scene.js";
import { ActivationTokens } from "../shell/activation.js";
import type { WindowPolicy } from "../shell/policy.js";
import { Shell } from "../shell/shell.js";
import type { Guard } from "../util/guard.js";

interface Parts {
  readonly server: WaylandServer;
  readonly seat: Seat;
  readonly policy: WindowPolicy;
  readonly isOnScreenKeyboard: (client: Client) => boolean;
  readonly guard: Guard;
  readonly log: Logger;
}

/** Creates the compositor's parts. The order matters: it is the one in which they handle a change of the scene. */
export function assemble({ server, seat, policy, isOnScreenKeyboard, guard, log }: Parts): Core {
  const state = new LockStateMachine(isOnScreenKeyboard);
  const scene = new Scene(state, guard);
  const outputs = new OutputManager(scene, seat, state, guard, log);
  const input = new InputRouter(seat, scene, state, guard);
  const lock = new SessionLock({ state, seat, scene, input, outputs, guard });
  const shell = new Shell(scene, input, outputs, policy, state, guard);
  const core = {
    ...{ server, seat, scene, outputs, input, shell, lock, guard, isOnScreenKeyboard },
    idle: new IdleTracker(scene, input, state, guard),
    activation: new ActivationTokens(input, state),
    selections: { clipboard: new Selection(state), primary: new Selection(state) },
    allowsInput: state.allowsInput,
    inputMethods: new Set<Client>(),
    wlcsQuirks: process.env.TSINPUT_WLCS_QUIRKS === "1",
  };
  serveProtocols(core);
  lock.changed.on(() => input.keyboard.sync());
  seat.addConsumer(input.handle);
  return core;
}
