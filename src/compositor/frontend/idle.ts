// ext-idle-notify-v1, and idle-inhibit-unstable-v1, whose inhibitors hold its notifications back.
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
import { chargeWhileAlive } from "../clients/limits.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { isUserActivity } from "../input/router.js";

/** A shorter timeout would give away the rhythm of a password. */
const SHORTEST_WHILE_LOCKED_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function idle({ scene, input, lock }: Core): Extension[] {
  const inhibitors = new Map<ZwpIdleInhibitorV1, Surface>();
  /** Each function here resumes one notification that has gone idle. */
  const resumers = new Set<() => void>();
  /** Each function here restarts the timer of one notification that an inhibitor has held back. */
  const inhibitedTimers = new Set<() => void>();
  let lastActivity = 0;
  let inhibited = false;

  function updateInhibited(): void {
    const before = inhibited;
    inhibited = [...inhibitors.values()].some((it) => scene.locate(it) && it.outputs.size > 0);
    if (!before || inhibited) return;
    lastActivity = performance.now();
    for (const restart of [...inhibitedTimers]) restart();
  }
  scene.arranged.on(updateInhibited);
  // An event only records its time, which each timer checks when it fires.
  input.events.on((event) => {
    if (!isUserActivity(event)) return;
    lastActivity = performance.now();
    for (const resume of resumers) resume();
  });

  function getIdleNotification(object: ExtIdleNotificationV1, timeout: number): void {
    const since = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const remaining = (): number =>
      Math.max(
        since + timeout,
        lastActivity + Math.max(timeout, lock.locked ? SHORTEST_WHILE_LOCKED_MS : 0),
      ) - performance.now();
    function startTimer(): void {
      inhibitedTimers.delete(startTimer);
      timer = setTimeout(
        onTimeout,
        Math.min(Math.ceil(Math.max(remaining(), 1)), LONGEST_TIMER_MS),
      );
    }
    function onTimeout(): void {
      if (inhibited) return void inhibitedTimers.add(startTimer);
      if (remaining() > 0) return startTimer();
      resumers.add(resume);
      object.sendIdled();
    }
    function resume(): void {
      resumers.delete(resume);
      object.sendResumed();
      startTimer();
    }
    chargeWhileAlive(object, "listeners");
    object.onDestroy(() => {
      clearTimeout(timer);
      resumers.delete(resume);
      inhibitedTimers.delete(startTimer);
    });
    startTimer();
  }

  return [
    offer(ExtIdleNotifierV1, 1, (notifier) => notifier.handle({ getIdleNotification })),
    offer(ZwpIdleInhibitManagerV1, 1, (manager) =>
      manager.handle({
        createInhibitor(object, surface) {
          chargeWhileAlive(object, "listeners");
          inhibitors.set(object, surfaceOf(surface));
          object.onDestroy(() => {
            inhibitors.delete(object);
            updateInhibited();
          });
          updateInhibited();
        },
      }),
    ),
  ];
}
