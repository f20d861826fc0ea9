// Joins a seat to a target.
import { createSeat, type Seat, type SeatOptions } from "../seat/index.js";
import { createLogger } from "../system/index.js";
import type { Connection } from "../wayland/index.js";
import type { SeatTarget } from "./target.js";
import { WaylandTarget } from "./wayland-target.js";

/** The options of `createForwarder`, which are passed on to its seat. */
export type ForwarderOptions = Pick<
  SeatOptions,
  "config" | "configFile" | "systemDefaults" | "onError" | "logger"
>;

/** Creates a seat whose events go to `target`. `schedule` may delay them, but not reorder them. */
export function createSeatFor(
  target: SeatTarget,
  options: ForwarderOptions,
  schedule = (send: () => void): void => send(),
): Seat {
  const { logger = createLogger() } = options;
  const seat = createSeat({ ...options, logger });
  const sendKeymap = (): void => {
    const { keymap } = seat.keyboard;
    schedule(() => target.setKeymap?.(keymap));
  };
  try {
    if (!target.setKeymap && seat.config.keyboard?.layout !== undefined)
      logger.warn(`The target ${target.name} cannot carry a keymap, so the desktop's own applies.`);
    sendKeymap();
    seat.addConsumer((event) =>
      event.type === "keymap" ? sendKeymap() : schedule(() => target.handleEvent(event)),
    );
    return seat;
  } catch (error) {
    seat.close();
    throw error;
  }
}

/**
 * Creates a seat whose events go to a compositor, as a virtual keyboard and pointer. Pass it to
 * `openInput` as the `sink`. The caller must close it, which releases what is held and leaves the
 * connection open.
 *
 * @throws UNSUPPORTED if the compositor lacks either protocol, and BAD_CONFIG as `createSeat` does.
 * @example
 * ```ts
 * const seat = createForwarder(await connect());
 * const input = await openInput({ recording: "typing.yml", sink: seat });
 * await input.closed;
 * seat.close();
 * ```
 */
export function createForwarder(connection: Connection, options: ForwarderOptions = {}): Seat {
  const { logger = createLogger() } = options;
  return createSeatFor(new WaylandTarget(connection, logger), { ...options, logger });
}
