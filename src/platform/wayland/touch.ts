import type { WlSurface, WlTouch } from "../../wayland/protocols/wayland.client.js";
import { release, type DeviceContext } from "./host-device.js";

/** Turns wl_touch's events into touch events, giving each touch the lowest free slot. */
export function listenToTouch(
  touch: WlTouch,
  { id, build, send, time, mapPosition }: DeviceContext,
): () => void {
  /** The touches are kept by the host's id, which may be any number. */
  const touches = new Map<number, { slot: number; surface: WlSurface }>();
  let lastTime: number | undefined;
  const frame = (): void => {
    if (lastTime !== undefined) send(build.touchFrame(id, lastTime));
    lastTime = undefined;
  };
  touch.listen({
    down(_, msec, surface, point, x, y) {
      const position = surface && mapPosition(surface, x, y);
      if (!position || touches.has(point)) return;
      let slot = 0;
      while ([...touches.values()].some((it) => it.slot === slot)) slot++;
      touches.set(point, { slot, surface });
      send(build.touchDown(id, (lastTime = time(msec)), slot, slot, ...position));
    },
    motion(msec, point, x, y) {
      const held = touches.get(point);
      const position = held && mapPosition(held.surface, x, y);
      if (position)
        send(build.touchMotion(id, (lastTime = time(msec)), held.slot, held.slot, ...position));
    },
    up(_, msec, point) {
      const held = touches.get(point);
      touches.delete(point);
      if (held) send(build.touchUp(id, (lastTime = time(msec)), held.slot, held.slot));
    },
    cancel() {
      for (const { slot } of touches.values())
        send(build.touchCancel(id, (lastTime = time()), slot, slot));
      touches.clear();
      frame();
    },
    frame,
  });
  return () => release(touch, 3);
}
