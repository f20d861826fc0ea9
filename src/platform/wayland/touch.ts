import type { WlSurface, WlTouch } from "../../wayland/protocols/wayland.client.js";
import { release, type Outlet } from "./host-device.js";

export function listenToTouch(
  touch: WlTouch,
  { id, build, send, time, place }: Outlet,
): () => void {
  /** By the host's id, which may be any number. */
  const touches = new Map<number, { slot: number; surface: WlSurface }>();
  let lastTime: number | undefined;
  const frame = (): void => {
    if (lastTime !== undefined) send(build.touchFrame(id, lastTime));
    lastTime = undefined;
  };
  touch.listen({
    down(_, at, surface, point, x, y) {
      const position = surface && place(surface, x, y);
      if (!position || touches.has(point)) return;
      let slot = 0;
      while ([...touches.values()].some((it) => it.slot === slot)) slot++;
      touches.set(point, { slot, surface });
      send(build.touchDown(id, (lastTime = time(at)), slot, slot, ...position));
    },
    motion(at, point, x, y) {
      const held = touches.get(point);
      const position = held && place(held.surface, x, y);
      if (position)
        send(build.touchMotion(id, (lastTime = time(at)), held.slot, held.slot, ...position));
    },
    up(_, at, point) {
      const held = touches.get(point);
      touches.delete(point);
      if (held) send(build.touchUp(id, (lastTime = time(at)), held.slot, held.slot));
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
