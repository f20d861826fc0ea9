import { Placement, type InputDevice } from "../../devices/index.js";
import type { DeviceInfo, EventBuilder, InputSink } from "../../events/index.js";
import { monotonicNow } from "../../system/index.js";
import type { ClientObject } from "../../wayland/index.js";
import type { WlPointer, WlSurface } from "../../wayland/protocols/wayland.client.js";

/** A host's time that is further behind ours than this is on another clock. */
const PLAUSIBLE_DELAY_MS = 10_000;

export interface SurfacePlace {
  /** In the surface's own coordinates. */
  readonly width: number;
  readonly height: number;
  /** The name to ask the sink's `outputInfo` for. Without it, the surface covers its `boundingRectangle`. */
  readonly output?: string;
}

export interface Surfaces {
  /** Asked for each event. Undefined for a surface whose input is not wanted. */
  readonly locate: (surface: WlSurface) => SurfacePlace | undefined;
  /** The moment to call `pointer.setCursor`. */
  readonly onPointerEnter?: (pointer: WlPointer, serial: number) => void;
}

/** What a device's listener works with. */
export interface Outlet {
  readonly id: number;
  readonly sink: InputSink<unknown>;
  readonly build: EventBuilder<unknown>;
  readonly send: (event: unknown) => void;
  /** From the host's milliseconds, or the present, to our clock. It never goes back. */
  readonly time: (milliseconds?: number) => number;
  readonly entered: (pointer: WlPointer, serial: number) => void;
  readonly wants: (surface: WlSurface | null) => boolean;
  /** A position in the sink's coordinates, then its millimetres, which the host does not tell. */
  readonly place: (surface: WlSurface, x: number, y: number) => [number, number, 0, 0] | undefined;
}

/** Returns a function that stops listening. */
export type Listener = (outlet: Outlet) => () => void;

/** Before the version `since`, the host cannot be told. */
export function release(object: ClientObject & { release(): void }, since: number): void {
  if (object.version >= since) object.release();
  else object.forget();
}

export class HostDevice implements InputDevice {
  private stopListening: (() => void) | undefined;
  private latest = 0;

  constructor(
    readonly info: DeviceInfo,
    private readonly surfaces: Surfaces,
    private readonly listen: Listener,
  ) {}

  start<E>(sink: InputSink<E>, build: EventBuilder<E>): void {
    const placement = new Placement(sink);
    const { locate } = this.surfaces;
    this.stopListening = this.listen({
      id: this.info.id,
      sink,
      build,
      send: (event) => sink.handleEvent(event as E),
      time: (milliseconds) => this.timeOf(milliseconds),
      entered: (pointer, serial) => this.surfaces.onPointerEnter?.(pointer, serial),
      wants: (surface) => surface !== null && locate(surface) !== undefined,
      place(surface, x, y) {
        const found = locate(surface);
        if (!found) return undefined;
        placement.place(found.output ?? null, x / (found.width || 1), y / (found.height || 1));
        return [placement.x, placement.y, 0, 0];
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
