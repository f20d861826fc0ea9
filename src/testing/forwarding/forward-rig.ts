// Joins a rig to a target: uinput gets its raw frames, and the others get its events through a seat.
import { setTimeout } from "node:timers/promises";
import {
  checkUinputSpeed,
  createSeatFor,
  openTarget,
  UinputTarget,
  type SeatTarget,
} from "../../forward/index.js";
import { openInput, type OpenOptions } from "../../platform/index.js";
import { createLogger, lazy, type Logger } from "../../system/index.js";
import { RigDriver } from "../rig-driver.js";
import { rigOn } from "../rig.js";
import { PacedQueue } from "./paced-queue.js";
import type { ForwardingRig, ForwardingRigOptions } from "./types.js";
import { UinputDriver } from "./uinput-driver.js";

interface Context extends ForwardingRigOptions {
  readonly delay: number;
  readonly speed: number;
  readonly logger: Logger;
  readonly queue: PacedQueue;
  readonly stop: AbortController;
}

/** The parts of a forwarding rig that depend on the kind of target. */
interface Route {
  readonly driver: RigDriver;
  readonly sink: OpenOptions["sink"];
  /** Resolves when the desktop has taken what the queue has sent. */
  drain?(): Promise<void>;
  /** Queues the end of whatever is held. */
  release(): void;
}

function routeFrames(target: UinputTarget, { speed, delay, queue, stop }: Context): Route {
  checkUinputSpeed(speed);
  const driver = new UinputDriver(target, queue, async () => {
    await target.initialized(stop.signal);
    await setTimeout(delay, undefined, { signal: stop.signal });
  });
  return { driver, sink: { handleEvent: () => undefined }, release: () => driver.removeAllTwins() };
}

async function routeEvents(target: SeatTarget, context: Context): Promise<Route> {
  const { config, logger, delay, queue, stop } = context;
  target.closed.catch((error: unknown) => stop.abort(error));
  await target.drain();
  await setTimeout(delay, undefined, { signal: stop.signal });
  const driver = new RigDriver();
  const seat = createSeatFor(target, { config, logger, systemDefaults: false }, (send) =>
    queue.add(() => {
      send();
      return target.congested ? target.drain() : undefined;
    }),
  );
  return { driver, sink: seat, drain: () => target.drain(), release: () => seat.close() };
}

export async function forwardRig(
  options: ForwardingRigOptions & { readonly delay: number },
): Promise<ForwardingRig> {
  const { speed = 1, logger = createLogger(), settings, signal } = options;
  const stop = new AbortController();
  const queue = new PacedQueue(speed, stop);
  const context = { ...options, speed, logger, queue, stop };
  signal?.throwIfAborted();
  const onAbort = (): void => stop.abort(signal?.reason);
  signal?.addEventListener("abort", onAbort, { once: true });
  const target = await openTarget({ ...options, live: false, log: logger, signal: stop.signal });
  const closeTarget = lazy(() => {
    signal?.removeEventListener("abort", onAbort);
    return target.close();
  });
  // The queue stops where it is, so a key would otherwise stay down until `close`.
  stop.signal.addEventListener("abort", () => void closeTarget().catch(() => undefined));
  try {
    const route =
      target instanceof UinputTarget
        ? routeFrames(target, context)
        : await routeEvents(target, context);
    const { driver, sink } = route;
    const { platform, onError } = driver;
    const input = await openInput({ platform, sink, settings, logger, onError });
    queue.follow(input);
    const flush = (): Promise<void> => {
      queue.add(() => route.drain?.());
      return queue.flush();
    };
    const close = async (): Promise<void> => {
      try {
        await input.close();
        route.release();
        await flush();
        driver.rethrow();
      } finally {
        await closeTarget();
      }
    };
    let closing: Promise<void> | undefined;
    return {
      ...rigOn(driver),
      target: target.name,
      flush: () => closing ?? flush(),
      close: () => (closing ??= close()),
    };
  } catch (error) {
    await closeTarget().catch(() => undefined);
    throw error;
  }
}
