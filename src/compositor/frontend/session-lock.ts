import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ExtSessionLockManagerV1,
  ExtSessionLockSurfaceV1Error,
  ExtSessionLockV1Error,
  type ExtSessionLockSurfaceV1,
  type ExtSessionLockV1,
} from "../../wayland/protocols/ext-session-lock-v1.server.js";
import { offer, type Core } from "./core.js";
import { ORIGIN, sameSize, type Size } from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { View } from "../scene/scene.js";
import { surfaceOf, type Role, type Surface } from "../scene/surface.js";
import type { Locker } from "../lock/session-lock.js";
import { Configures } from "./configures.js";
import { outputOf } from "./wl-output.js";

/** That of a refused lock, or of an output that has gone, follows the same rules and is never shown. */
function lockSurface(
  core: Core,
  object: ExtSessionLockSurfaceV1,
  surface: Surface,
  output: Output | undefined,
  holds: () => boolean,
): Role {
  const { scene } = core;
  const configures = new Configures<Size>();
  const fault = (name: keyof typeof ExtSessionLockSurfaceV1Error, message: string): ProtocolError =>
    new ProtocolError(object, ExtSessionLockSurfaceV1Error[name], message);
  const view: View = {
    surface,
    get origin() {
      return output?.area ?? ORIGIN;
    },
  };
  let told: Size | undefined;
  const configure = (): void => {
    const size = output?.area ?? { width: 1, height: 1 };
    if (!told || !sameSize(told, size))
      object.sendConfigure(
        configures.add(core.server.nextSerial(), (told = size)),
        size.width,
        size.height,
      );
  };
  const hide = (): void => {
    scene.show(view, undefined);
    core.shell.focus.forget(view);
  };
  const stops = [output?.changed.on(configure), output?.removed.on(hide)];
  object.onDestroy(() => {
    for (const stop of stops) stop?.();
    surface.role = undefined;
    hide();
  });
  object.handle({
    ackConfigure(serial) {
      if (!configures.acknowledge(serial))
        throw fault("invalidSerial", `no configure has the serial ${serial}`);
    },
  });
  configure();
  return {
    check(size) {
      const wanted = configures.acknowledged;
      if (!wanted)
        throw fault("commitBeforeFirstAck", "the first configure must be acknowledged first");
      if (!size) throw fault("nullBuffer", "a lock surface must have a buffer");
      if (!sameSize(size, wanted))
        throw fault(
          "dimensionsMismatch",
          `it is ${size.width} by ${size.height}, and must be ${wanted.width} by ${wanted.height}`,
        );
    },
    committed() {
      if (holds() && output?.present === true && !scene.viewsOf("lock").includes(view))
        scene.show(view, "lock");
    },
  };
}

function createLock(core: Core, object: ExtSessionLockV1): void {
  const fault = (name: keyof typeof ExtSessionLockV1Error, message: string): ProtocolError =>
    new ProtocolError(object, ExtSessionLockV1Error[name], message);
  const covered = new Set<Output>();
  let toldLocked = false;
  const locker: Locker = {
    confirm() {
      toldLocked = true;
      object.sendLocked();
    },
    dismiss: () => object.sendFinished(),
  };
  object.handle({
    getLockSurface(made, given, on) {
      const [surface, output] = [surfaceOf(given), outputOf(on)];
      if (surface.role || !surface.takeRole("lock"))
        throw fault("role", "the surface has a role already");
      if (output && covered.has(output))
        throw fault("duplicateOutput", "that output has a lock surface already");
      if (surface.hasContent) throw fault("alreadyConstructed", "the surface has a buffer already");
      surface.role = lockSurface(core, made, surface, output, () => core.lock.holder === locker);
      if (!output) return;
      covered.add(output);
      made.onDestroy(() => covered.delete(output));
    },
    unlockAndDestroy() {
      if (!toldLocked)
        throw fault("invalidUnlock", "this lock has not been told that it holds the session");
      core.lock.release(locker);
    },
    destroy() {
      if (toldLocked)
        throw fault("invalidDestroy", "a lock that holds the session ends with unlock_and_destroy");
    },
  });
  object.onDestroy(() => core.lock.abandon(locker));
  if (!core.lock.claim(locker)) locker.dismiss();
}

export const sessionLock = (core: Core): Extension =>
  offer(ExtSessionLockManagerV1, 1, (manager) =>
    manager.handle({ lock: (object) => createLock(core, object) }),
  );
