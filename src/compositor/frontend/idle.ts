// ext-idle-notify-v1, and idle-inhibit-unstable-v1, whose inhibitors hold its notifications back.
import type { Extension } from "../../wayland/index.js";
import { ExtIdleNotifierV1 } from "../../wayland/protocols/ext-idle-notify-v1.server.js";
import { ZwpIdleInhibitManagerV1 } from "../../wayland/protocols/idle-inhibit-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { surfaceOf } from "../scene/surface.js";

export const idle = (core: Core): Extension[] => [
  offer(ExtIdleNotifierV1, 1, (notifier) =>
    notifier.handle({
      getIdleNotification(object, timeout) {
        const stop = core.idle.watch(timeout, {
          idled: () => object.sendIdled(),
          resumed: () => object.sendResumed(),
        });
        object.onDestroy(stop);
        chargeWhileAlive(object, "listeners");
      },
    }),
  ),
  offer(ZwpIdleInhibitManagerV1, 1, (manager) =>
    manager.handle({
      createInhibitor(object, surface) {
        object.onDestroy(core.idle.inhibit(surfaceOf(surface)));
        chargeWhileAlive(object, "listeners");
      },
    }),
  ),
];
