// One capability of a wl_seat as a device. The "host" is the compositor that we are a client of.
import { PositionMapper, type InputDevice } from "../../devices/index.js";
import type { DeviceInfo, EventBuilder, InputSink } from "../../events/index.js";
import { monotonicNow } from "../../system/index.js";
import type { ClientObject, Connection } from "../../wayland/index.js";
import type { WlPointer, WlSurface } from "../../wayland/protocols/wayland.client.js";

/** A timestamp from the host that is further behind our clock than this is from another clock. */
const PLAUSIBLE_DELAY_MS = 10_000;

/** The size of a surface, and the area of the sink's coordinates that it covers. */
export interface SurfacePlace {
  /** The surface's width, in surface-local coordinates. */
  readonly width: number;
  /** The surface's height, in surface-local coordinates. */
  readonly height: number;
  /** The name to pass to the sink's `outputInfo`. Without it, the surface covers the whole area. */
  readonly output?: string;
}

/** The options of `waylandPlatform`. */
export interface HostOptions {
  /** The connection to the compositor, which stays the caller's. The input ends when it closes. */
  readonly connection: Connection;
  /** Called for each event. It returns undefined for a surface whose input is not wanted. */
  readonly locate: (surface: WlSurface) => SurfacePlace | undefined;
  /** Called when the pointer enters a wanted surface, with the serial for `pointer.setCursor`. */
  readonly onPointerEnter?: (pointer: WlPointer, serial: number) => void;
}

/** What the listeners of wl_keyboard, wl_pointer and wl_touch need in order to send events. */
export interface DeviceContext {
  readonly id: number;
  readonly sink: InputSink<unknown>;
  readonly build: EventBuilder<unknown>;
  readonly send: (event: unknown) => void;
  /** Converts the host's milliseconds, by default the present, to our clock. It never goes back. */
  readonly time: (milliseconds?: number) => number;
  readonly onPointerEnter: (pointer: WlPointer, serial: number) => void;
  /** Returns whether the program wants a surface's input. */
  readonly isWanted: (surface: WlSurface | null) => boolean;
  /** Maps a position to the sink's x and y. The millimetres that follow are zero, being unknown. */
  readonly mapPosition: (
    surface: WlSurface,
    x: number,
    y: number,
  ) => [number, number, 0, 0] | undefined;
}

/** Starts listening to a device, and returns a function that stops. */
export type Listener = (context: DeviceContext) => () => void;

/** Sends `release` if the object has the version `since` that added it, or else just drops it. */
export function release(object: ClientObject & { release(): void }, since: number): void {
  if (object.version >= since) object.release();
  else object.forget();
}

export class HostDevice implements InputDevice {
  private stopListening: (() => void) | undefined;
  private latest = 0;

  constructor(
    readonly info: DeviceInfo,
    private readonly options: HostOptions,
    private readonly listen: Listener,
  ) {}

  start<E>(sink: InputSink<E>, build: EventBuilder<E>): void {
    const mapper = new PositionMapper(sink);
    const { locate } = this.options;
    this.stopListening = this.listen({
      id: this.info.id,
      sink,
      build,
      send: (event) => sink.handleEvent(event as E),
      time: (milliseconds) => this.timeOf(milliseconds),
      onPointerEnter: (pointer, serial) => this.options.onPointerEnter?.(pointer, serial),
      isWanted: (surface) => surface !== null && locate(surface) !== undefined,
      mapPosition(surface, x, y) {
        const found = locate(surface);
        if (!found) return undefined;
        mapper.map(found.output ?? null, x / (found.width || 1), y / (found.height || 1));
        return [mapper.x, mapper.y, 0, 0];
      },
    });
  }

  stop(): void {
    this.stopListening?.();
  }

  private timeOf(milliseconds: number | undefined): number {
    const now = monotonicNow();
    const delay = milliseconds === undefined ? 0 : (Math.floor(now / 1000) - milliseconds) >>> 0;
    return (this.latest = Math.max(
      this.latest,
      now - (delay < PLAUSIBLE_DELAY_MS ? 1000 * delay : 0),
    ));
  }
}
