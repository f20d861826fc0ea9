// wl_compositor, wl_surface and wl_region of the core protocol. Committed state is in
// scene/surface.ts.
import { OUTPUT_TRANSFORMS } from "../../seat/index.js";
import { ProtocolError, type Client } from "../../wayland/index.js";
import {
  WlCompositor,
  WlSurfaceError,
  type WlRegion,
  type WlSurface,
} from "../../wayland/protocols/wayland.server.js";
import type { Core } from "./core.js";
import { addDamage, bounded, rectangle } from "../util/geometry.js";
import { chargeWhileAlive, MAX_REGION_BOXES, memoryAccount } from "../clients/limits.js";
import { Region } from "../render/region.js";
import { Surface } from "../scene/surface.js";
import { bufferOf } from "./wl-shm.js";

const OFFSET_SINCE = 5;
const BOX_BYTES = 16;
/** Opaque regions with more rectangles are ignored, because subtracting them would slow every frame. */
const MAX_OPAQUE_RECTANGLES = 8;
const surfacesByClient = new WeakMap<Client, Set<WlSurface>>();
const regions = new WeakMap<WlRegion, Region>();

export const regionOf = (object: WlRegion): Region => regions.get(object) ?? Region.EMPTY;

function createRegion(object: WlRegion): void {
  const setMemory = memoryAccount(object);
  const change =
    (how: "unite" | "subtract") =>
    (...area: Parameters<typeof rectangle>): void => {
      const region = regionOf(object)[how](Region.box(rectangle(...area)));
      if (region.count > MAX_REGION_BOXES)
        object.client.disconnect(`a region of more than ${MAX_REGION_BOXES} rectangles`);
      else regions.set(object, region);
      setMemory(BOX_BYTES * region.count);
    };
  object.handle({ add: change("unite"), subtract: change("subtract") });
}

/**
 * Destroys a client's surfaces together when it disconnects, so that the scene is arranged only
 * once.
 */
function destroyInOneBatch(object: WlSurface, scene: Core["scene"]): void {
  const { client } = object;
  const own = surfacesByClient.get(client) ?? new Set();
  if (!surfacesByClient.has(client))
    client.onDisconnect(() => scene.batch(() => own.forEach((it) => it.destroy())));
  surfacesByClient.set(client, own.add(object));
  object.onDestroy(() => own.delete(object));
}

function createSurface(object: WlSurface, { scene }: Core): void {
  chargeWhileAlive(object, "surfaces");
  const surface = new Surface(object, scene);
  const setMemory = memoryAccount(object);
  let mostBoxes = 0;
  destroyInOneBatch(object, scene);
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
    setOpaqueRegion(given) {
      const region = given ? regionOf(given) : Region.EMPTY;
      surface.pending.opaque = region.count > MAX_OPAQUE_RECTANGLES ? Region.EMPTY : region;
    },
    setInputRegion(given) {
      surface.pending.input = given && regionOf(given);
      mostBoxes = Math.max(mostBoxes, surface.pending.input?.count ?? 0);
      // A surface can hold a pending, a cached and a current region.
      setMemory(3 * BOX_BYTES * mostBoxes);
    },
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
