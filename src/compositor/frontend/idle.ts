// ext-idle-notify, and the inhibitors that hold it back.
import type { Extension } from "../../wayland/index.js";
import {
  ExtIdleNotifierV1,
  type ExtIdleNotificationV1,
} from "../../wayland/protocols/ext-idle-notify-v1.server.js";
import {
  ZwpIdleInhibitManagerV1,
  type ZwpIdleInhibitorV1,
} from "../../wayland/protocols/idle-inhibit-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import { count } from "../clients/limits.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { isUserActivity } from "../input/router.js";

/** A shorter timeout would give away the rhythm of a password. */
const SHORTEST_WHILE_LOCKED_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function idle({ scene, input, lock }: Core): Extension[] {
  const inhibitors = new Map<ZwpIdleInhibitorV1, Surface>();
  /** What resumes each notification that has gone idle. */
  const idlers = new Set<() => void>();
  /** What restarts the timer of each that an inhibitor has held back. */
  const held = new Set<() => void>();
  let lastActivity = 0;
  let inhibited = false;

  function review(): void {
    const before = inhibited;
    inhibited = [...inhibitors.values()].some((it) => scene.locate(it) && it.outputs.size > 0);
    if (!before || inhibited) return;
    lastActivity = performance.now();
    for (const restart of [...held]) restart();
  }
  scene.arranged.on(review);
  // An event only notes its time. A timer looks at that when it rings.
  input.events.on((event) => {
    if (!isUserActivity(event)) return;
    lastActivity = performance.now();
    for (const resume of idlers) resume();
  });

  function getIdleNotification(object: ExtIdleNotificationV1, timeout: number): void {
    const since = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const remaining = (): number =>
      Math.max(
        since + timeout,
        lastActivity + Math.max(timeout, lock.locked ? SHORTEST_WHILE_LOCKED_MS : 0),
      ) - performance.now();
    function wait(): void {
      held.delete(wait);
      timer = setTimeout(ring, Math.min(Math.ceil(Math.max(remaining(), 1)), LONGEST_TIMER_MS));
    }
    function ring(): void {
      if (inhibited) return void held.add(wait);
      if (remaining() > 0) return wait();
      idlers.add(resume);
      object.sendIdled();
    }
    function resume(): void {
      idlers.delete(resume);
      object.sendResumed();
      wait();
    }
    count(object, "listeners");
    object.onDestroy(() => {
      clearTimeout(timer);
      idlers.delete(resume);
      held.delete(wait);
    });
    wait();
  }

  return [
    offer(ExtIdleNotifierV1, 1, (notifier) => notifier.handle({ getIdleNotification })),
    offer(ZwpIdleInhibitManagerV1, 1, (manager) =>
      manager.handle({
        createInhibitor(object, surface) {
          count(object, "listeners");
          inhibitors.set(object, surfaceOf(surface));
          object.onDestroy(() => {
            inhibitors.delete(object);
            review();
          });
          review();
        },
      }),
    ),
  ];
}
