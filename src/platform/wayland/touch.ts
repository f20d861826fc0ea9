import type { WlTouch } from "../../wayland/protocols/wayland.client.js";
import { HostTouches } from "../common/host-touches.js";
import { release, type SeatContext } from "./host.js";

/** Turns wl_touch's events into touch events. */
export function listenToTouch(touch: WlTouch, context: SeatContext): () => void {
  const touches = new HostTouches(context);
  touch.listen({
    down: (_, msec, surface, point, x, y) => surface && touches.down(msec, surface, point, x, y),
    motion: (msec, point, x, y) => touches.motion(msec, point, x, y),
    up: (_, msec, point) => touches.up(msec, point),
    cancel: () => touches.cancel(),
    frame: () => touches.frame(),
  });
  return () => release(touch, 3);
}
