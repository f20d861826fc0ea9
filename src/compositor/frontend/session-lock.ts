// ext-session-lock-v1: requests and protocol errors. The lock's state is in lock/.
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
import type { View } from "../scene/view.js";
import { surfaceOf, type Role, type Surface } from "../scene/surface.js";
import type { LockClient } from "../lock/state.js";
import { Configures } from "./configures.js";
import { outputOf } from "./wl-output.js";
import { nextSerial } from "../clients/serials.js";

/**
 * Creates a lock surface's role. If the lock was refused or the output has gone, the surface
 * follows the same rules but is never shown.
 */
function lockSurface(
  core: Core,
  object: ExtSessionLockSurfaceV1,
  surface: Surface,
  output: Output | undefined,
  lock: { surfaces: readonly View[] },
): Role {
  const { scene } = core;
  const configures = new Configures<Size>();
  const protocolError = (
    name: keyof typeof ExtSessionLockSurfaceV1Error,
    message: string,
  ): ProtocolError => new ProtocolError(object, ExtSessionLockSurfaceV1Error[name], message);
  const view: View = {
    surface,
    get origin() {
      return output?.area ?? ORIGIN;
    },
  };
  let sentSize: Size | undefined;
  const configure = (): void => {
    const size = output?.area ?? { width: 1, height: 1 };
    if (!sentSize || !sameSize(sentSize, size))
      object.sendConfigure(
        configures.add(nextSerial(object.client), (sentSize = size)),
        size.width,
        size.height,
      );
  };
  const hide = (): void => {
    lock.surfaces = lock.surfaces.filter((it) => it !== view);
    scene.invalidate();
  };
  const stops = [
    output?.changed.on(configure),
    output?.removed.on(hide),
    surface.object.onDestroy(hide),
  ];
  object.onDestroy(() => {
    for (const stop of stops) stop?.();
    surface.role = undefined;
    hide();
  });
  object.handle({
    ackConfigure(serial) {
      if (!configures.acknowledge(serial))
        throw protocolError("invalidSerial", `no configure has the serial ${serial}`);
    },
  });
  configure();
  return {
    check(size) {
      const wanted = configures.acknowledged;
      if (!wanted)
        throw protocolError(
          "commitBeforeFirstAck",
          "the first configure must be acknowledged first",
        );
      if (!size) throw protocolError("nullBuffer", "a lock surface must have a buffer");
      if (!sameSize(size, wanted))
        throw protocolError(
          "dimensionsMismatch",
          `it is ${size.width} by ${size.height}, and must be ${wanted.width} by ${wanted.height}`,
        );
    },
    committed() {
      if (output?.present !== true || lock.surfaces.includes(view)) return;
      lock.surfaces = [...lock.surfaces, view];
      scene.invalidate();
    },
  };
}

function createLock(core: Core, object: ExtSessionLockV1): void {
  const protocolError = (
    name: keyof typeof ExtSessionLockV1Error,
    message: string,
  ): ProtocolError => new ProtocolError(object, ExtSessionLockV1Error[name], message);
  const covered = new Set<Output>();
  let sentLocked = false;
  const locker: LockClient & { surfaces: readonly View[] } = {
    client: object.client,
    surfaces: [],
    focus(view) {
      if (this.surfaces.includes(view))
        this.surfaces = [view, ...this.surfaces.filter((it) => it !== view)];
    },
    sendLocked() {
      sentLocked = true;
      object.sendLocked();
    },
    sendFinished: () => object.sendFinished(),
  };
  object.handle({
    getLockSurface(made, given, on) {
      const [surface, output] = [surfaceOf(given), outputOf(on)];
      if (surface.role || !surface.assignRole("lock"))
        throw protocolError("role", "the surface has a role already");
      if (output && covered.has(output))
        throw protocolError("duplicateOutput", "that output has a lock surface already");
      if (surface.hasContent)
        throw protocolError("alreadyConstructed", "the surface has a buffer already");
      surface.role = lockSurface(core, made, surface, output, locker);
      if (!output) return;
      covered.add(output);
      made.onDestroy(() => covered.delete(output));
    },
    unlockAndDestroy() {
      if (!sentLocked)
        throw protocolError(
          "invalidUnlock",
          "this lock has not been told that it holds the session",
        );
      core.lock.release(locker);
    },
    destroy() {
      if (sentLocked)
        throw protocolError(
          "invalidDestroy",
          "a lock that holds the session ends with unlock_and_destroy",
        );
    },
  });
  object.onDestroy(() => core.lock.abandon(locker));
  if (!core.lock.claim(locker)) locker.sendFinished();
}

export const sessionLock = (core: Core): Extension =>
  offer(ExtSessionLockManagerV1, 1, (manager) =>
    manager.handle({ lock: (object) => createLock(core, object) }),
  );
