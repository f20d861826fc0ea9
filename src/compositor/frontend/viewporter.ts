// wp_viewporter: cropping and scaling of a surface. scene/surface-geometry.ts has the arithmetic.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  WpViewporter,
  WpViewporterError,
  WpViewportError,
  type WpViewport,
} from "../../wayland/protocols/viewporter.server.js";
import { contentSize } from "../scene/surface-geometry.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { bounded } from "../util/geometry.js";
import { offer } from "./core.js";

/** A client that rounds a source's corner and size to wl_fixed can overshoot by this much. */
const ROUNDING = 1 / 256;

function createViewport(object: WpViewport, surface: Surface): void {
  const protocolError = (name: keyof typeof WpViewportError, message: string): ProtocolError =>
    new ProtocolError(object, WpViewportError[name], message);
  /** Checks a request's values, and returns false if they ask to unset its state. */
  const isSet = (corner: readonly number[], size: readonly number[]): boolean => {
    if (!surface.object.alive) throw protocolError("noSurface", "the surface has been destroyed");
    if ([...corner, ...size].every((it) => it === -1)) return false;
    if (corner.some((it) => it < 0)) throw protocolError("badValue", "a corner cannot be negative");
    if (size.some((it) => it <= 0))
      throw protocolError("badValue", `${size.join(" by ")} is no size`);
    return true;
  };
  object.handle({
    setSource(x, y, width, height) {
      surface.pending.source = isSet([x, y], [width, height]) ? { x, y, width, height } : null;
    },
    setDestination(width, height) {
      surface.pending.destination = isSet([], [width, height])
        ? { width: bounded(width), height: bounded(height) }
        : null;
    },
  });
  surface.checkViewport = (buffer, geometry) => {
    const { source, destination } = geometry;
    if (!source) return;
    if (!destination && !(Number.isInteger(source.width) && Number.isInteger(source.height)))
      throw protocolError("badSize", "a source with a fractional size needs a destination");
    if (!buffer) return;
    const { width, height } = contentSize(buffer, geometry);
    if (source.x + source.width > width + ROUNDING || source.y + source.height > height + ROUNDING)
      throw protocolError("outOfBuffer", `the source leaves the content of ${width} by ${height}`);
  };
  object.onDestroy(() => {
    surface.checkViewport = undefined;
    surface.pending.source = surface.pending.destination = null;
  });
}

export const viewporter = (): Extension =>
  offer(WpViewporter, 1, (manager) =>
    manager.handle({
      getViewport(object, given) {
        const surface = surfaceOf(given);
        if (surface.checkViewport)
          throw new ProtocolError(
            manager,
            WpViewporterError.viewportExists,
            "the surface has a viewport already",
          );
        createViewport(object, surface);
      },
    }),
  );
