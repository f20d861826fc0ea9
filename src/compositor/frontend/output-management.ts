// wlr-output-management-unstable-v1. It works while locked, since monitors are plugged in then too.
import { TsinputError } from "../../system/index.js";
import type { Extension } from "../../wayland/index.js";
import {
  ZwlrOutputManagerV1,
  type ZwlrOutputConfigurationV1,
} from "../../wayland/protocols/wlr-output-management-unstable-v1.server.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { paced } from "../clients/pacing.js";
import { isUserActivity } from "../input/router.js";
import { Signal } from "../util/signal.js";
import { offer, type Core } from "./core.js";
import { OutputConfiguration } from "./output-configuration.js";
import { fingerprintOf, HeadList } from "./output-heads.js";

export function outputManagement({ outputs, lock, input, guard }: Core): Extension {
  const changed = new Signal();
  /** The serial rises only with a real change, or kanshi would apply its profile without end. */
  let state = { serial: 1, heads: outputs.heads, fingerprint: "" };
  outputs.changed.on(() => {
    const { heads } = outputs;
    const fingerprint = heads.map(fingerprintOf).join();
    if (heads === state.heads && fingerprint === state.fingerprint) return;
    state = { serial: (state.serial + 1) >>> 0, heads, fingerprint };
    changed.emit();
  });

  /** Each change restarts the frames that `locked` waits for, so changes wait for it instead. */
  const deferred = new Set<() => void>();
  lock.changed.on(() => {
    if (deferred.size === 0) return;
    // The lock may be changing in the middle of a change of the outputs.
    setImmediate(() => {
      for (const apply of deferred)
        if (lock.state.kind !== "locking" && deferred.delete(apply)) guard(apply);
    });
  });
  // Without an output the locker has no surface, and so could not be given the password.
  input.events.on((event) => {
    if (lock.locked && isUserActivity(event)) outputs.ensureOutput();
  });

  function createConfiguration(object: ZwlrOutputConfigurationV1, serial: number): void {
    const answer = (how: "apply" | "test"): void => {
      if (serial !== state.serial) return object.sendCancelled();
      const { changes, wantsAdaptiveSync } = configuration;
      if (wantsAdaptiveSync || changes.size > outputs.heads.length) return object.sendFailed();
      try {
        if (how === "apply") outputs.configure(changes);
        else outputs.check(changes);
        object.sendSucceeded();
      } catch (error) {
        object.sendFailed();
        if (!(error instanceof TsinputError)) throw error;
      }
    };
    const apply = (): void => answer("apply");
    const configuration = new OutputConfiguration(object, (how) => {
      if (serial === state.serial) configuration.checkCovers(outputs.heads);
      if (how === "apply" && lock.state.kind === "locking") deferred.add(apply);
      else answer(how);
    });
    object.onDestroy(() => deferred.delete(apply));
  }

  return offer(ZwlrOutputManagerV1, 4, (manager) => {
    const heads = new HeadList(manager);
    const update = paced(manager, guard, () => {
      heads.update(outputs.heads);
      manager.sendDone(state.serial);
    });
    manager.onDestroy(changed.on(update));
    manager.handle({ createConfiguration, stop: () => manager.sendFinished() });
    update();
    chargeWhileAlive(manager, "listeners");
  });
}
