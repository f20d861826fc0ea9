import { OUTPUT_TRANSFORMS } from "../../seat/index.js";
import { ProtocolError } from "../../wayland/index.js";
import {
  WlCompositor,
  WlSurfaceError,
  type WlRegion,
  type WlSurface,
} from "../../wayland/protocols/wayland.server.js";
import type { Core } from "./core.js";
import { bounded, rectangle } from "../util/geometry.js";
import { count, MAX_REGION_BOXES } from "../clients/limits.js";
import { addDamage, Region } from "../render/region.js";
import { Surface } from "../scene/surface.js";
import { bufferOf } from "./wl-shm.js";

const OFFSET_SINCE = 5;
const regions = new WeakMap<WlRegion, Region>();

export const regionOf = (object: WlRegion): Region => regions.get(object) ?? Region.EMPTY;

function createRegion(object: WlRegion): void {
  const change =
    (how: "unite" | "subtract") =>
    (...area: Parameters<typeof rectangle>): void => {
      const region = regionOf(object)[how](Region.box(rectangle(...area)));
      if (region.count > MAX_REGION_BOXES)
        object.client.disconnect(`a region of more than ${MAX_REGION_BOXES} rectangles`);
      else regions.set(object, region);
    };
  object.handle({ add: change("unite"), subtract: change("subtract") });
}

function createSurface(object: WlSurface, { scene }: Core): void {
  count(object, "surfaces");
  const surface = new Surface(object, scene);
  const offset = (x: number, y: number): void =>
    void (surface.pending.offset = { x: bounded(x), y: bounded(y) });
  object.handle({
    attach(buffer, x, y) {
      if (object.version < OFFSET_SINCE) offset(x, y);
      else if (x !== 0 || y !== 0)
        throw new ProtocolError(
          object,
          WlSurfaceError.invalidOffset,
          "from version 5 on, an offset is set by offset",
        );
      if (buffer) surface.role?.attaching?.();
      surface.pending.buffer = buffer && bufferOf(buffer);
    },
    offset,
    damage: (...area) => addDamage(surface.pending.damage, rectangle(...area)),
    damageBuffer: (...area) => addDamage(surface.pending.bufferDamage, rectangle(...area)),
    frame: (callback) => surface.pending.callbacks.push(callback),
    setOpaqueRegion: (region) =>
      (surface.pending.opaque = region ? regionOf(region) : Region.EMPTY),
    setInputRegion: (region) => (surface.pending.input = region && regionOf(region)),
    setBufferTransform(transform) {
      surface.pending.transform = OUTPUT_TRANSFORMS[transform];
      if (!surface.pending.transform)
        throw new ProtocolError(
          object,
          WlSurfaceError.invalidTransform,
          `${transform} is no transform`,
        );
    },
    setBufferScale(scale) {
      if (scale < 1)
        throw new ProtocolError(object, WlSurfaceError.invalidScale, `${scale} is no scale`);
      surface.pending.scale = scale;
    },
    commit: () => surface.commit(),
  });
}

export function serveSurfaces(core: Core): void {
  core.server.addGlobal(WlCompositor, {
    version: 5,
    bind: (object) =>
      object.handle({ createRegion, createSurface: (surface) => createSurface(surface, core) }),
  });
}
