// A device whose input comes from a window. The "host" is the display server that we are a client of.
import { PositionMapper, type InputDevice } from "../../devices/index.js";
import type { DeviceInfo, EventBuilder, InputSink } from "../../events/index.js";
import { monotonicNow } from "../../system/index.js";

/** A timestamp from the host that is further behind our clock than this is from another clock. */
const PLAUSIBLE_DELAY_MS = 10_000;

export const V120_PER_NOTCH = 120;
export const DEGREES_PER_NOTCH = 15;

/** The size of a surface, and the area of the sink's coordinates that it covers. */
export interface SurfacePlace {
  /** The surface's width, in surface-local coordinates. */
  readonly width: number;
  /** The surface's height, in surface-local coordinates. */
  readonly height: number;
  /** The name to pass to the sink's `outputInfo`. Without it, the surface covers the whole area. */
  readonly output?: string;
}

/** What a listener to the host's keyboard, pointer or touches needs in order to send events. */
export interface DeviceContext<Surface> {
  readonly id: number;
  readonly sink: InputSink<unknown>;
  readonly build: EventBuilder<unknown>;
  readonly send: (event: unknown) => void;
  /** Converts the host's milliseconds, by default the present, to our clock. It never goes back. */
  readonly time: (milliseconds?: number) => number;
  /** Returns whether the program wants a surface's input. */
  readonly isWanted: (surface: Surface | null) => boolean;
  /** Maps a position to the sink's x and y. The millimetres that follow are zero, being unknown. */
  readonly mapPosition: (
    surface: Surface,
    x: number,
    y: number,
  ) => [number, number, 0, 0] | undefined;
}

/** Starts listening to a device, and returns a function that stops. */
export type Listener<Surface> = (context: DeviceContext<Surface>) => () => void;

export class HostDevice<Surface> implements InputDevice {
  private stopListening: (() => void) | undefined;
  private latest = 0;

  constructor(
    readonly info: DeviceInfo,
    private readonly locate: (surface: Surface) => SurfacePlace | undefined,
    private readonly listen: Listener<Surface>,
  ) {}

  start<E>(sink: InputSink<E>, build: EventBuilder<E>): void {
    const mapper = new PositionMapper(sink);
    const { locate } = this;
    this.stopListening = this.listen({
      id: this.info.id,
      sink,
      build,
      send: (event) => sink.handleEvent(event as E),
      time: (milliseconds) => this.timeOf(milliseconds),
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
