// wl_seat of the core protocol. Its keyboards, pointers and touch objects are served by input/.
import { ProtocolError, type ServerObject } from "../../wayland/index.js";
import {
  WlPointerError,
  WlSeat,
  WlSeatCapability,
  type WlPointer,
  type WlSurface,
} from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Core } from "./core.js";
import { bounded } from "../util/geometry.js";
import type { Pointer } from "../input/pointer.js";
import { surfaceOf, type Surface } from "../scene/surface.js";

/**
 * Gives a surface the cursor role. wl_pointer and zwp_tablet_tool_v2 use the same number for the
 * role error.
 */
export function cursorSurface(
  requester: ServerObject,
  object: WlSurface | null,
): Surface | undefined {
  const surface = object ? surfaceOf(object) : undefined;
  if (surface?.assignRole("cursor") === false)
    throw new ProtocolError(requester, WlPointerError.role, "the surface has another role");
  return surface;
}

function addPointer(object: WlPointer, pointer: Pointer): void {
  pointer.add(object);
  object.handle({
    setCursor(_serial, image, x, y) {
      const surface = cursorSurface(object, image);
      if (surface) surface.role = { committed: (offset) => pointer.shiftImage(surface, offset) };
      if (pointer.focus?.client === object.client)
        pointer.setImage(surface, { x: bounded(x), y: bounded(y) });
    },
  });
}

/**
 * Offers wl_seat. It always has a keyboard and a pointer, so that no client misses the first key of
 * a device that is plugged in later. It has touch only with a touchscreen, because clients take
 * that as a sign to change their interface.
 */
export function serveSeat({ server, input, lock }: Core): void {
  const seats = new ResourceList<WlSeat>();
  const { pointer, keyboard, touch } = WlSeatCapability;
  let capabilities: number = pointer | keyboard;
  /** These have been sent the touch capability as a change, and have not asked for wl_touch since. */
  const awaited = new WeakSet<WlSeat>();
  input.devicesChanged.on(() => {
    const before = capabilities;
    const hasTouch = [...input.devices.values()].some((it) => it.capabilities.includes("touch"));
    capabilities = pointer | keyboard | (hasTouch ? touch : 0);
    if (capabilities === before) return;
    for (const it of seats) it.sendCapabilities(capabilities);
    if (!hasTouch) return;
    for (const it of seats) awaited.add(it);
    // Each change of the lock makes a new state object.
    const { state } = lock;
    input.touch.startBacklog(
      [...seats].map((it) => it.client),
      () => lock.state === state,
    );
  });
  server.addGlobal(WlSeat, {
    version: 8,
    bind(seat) {
      let touches = 0;
      seats.add(seat).handle({
        getPointer: (object) => addPointer(object, input.pointer),
        getKeyboard: (object) => input.keyboard.add(object),
        getTouch(object) {
          // An earlier object that the client still has was sent the events already.
          input.touch.add(object, awaited.delete(seat) && touches === 0);
          touches++;
          object.onDestroy(() => touches--);
        },
      });
      seat.sendName("seat0");
      seat.sendCapabilities(capabilities);
    },
  });
}
