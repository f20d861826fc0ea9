import type { DeviceContext } from "./host-device.js";

/** Sends a host's touches, giving each the lowest free slot. */
export class HostTouches<Surface> {
  /** The touches are kept by the host's id, which may be any number. */
  private readonly touches = new Map<number, { slot: number; surface: Surface }>();
  private lastTime: number | undefined;

  constructor(private readonly context: DeviceContext<Surface>) {}

  down(milliseconds: number, surface: Surface, point: number, x: number, y: number): void {
    const { id, build, send, mapPosition } = this.context;
    const position = mapPosition(surface, x, y);
    if (!position || this.touches.has(point)) return;
    let slot = 0;
    while ([...this.touches.values()].some((it) => it.slot === slot)) slot++;
    this.touches.set(point, { slot, surface });
    send(build.touchDown(id, this.openFrame(milliseconds), slot, slot, ...position));
  }

  motion(milliseconds: number, point: number, x: number, y: number): void {
    const { id, build, send, mapPosition } = this.context;
    const held = this.touches.get(point);
    const position = held && mapPosition(held.surface, x, y);
    if (position)
      send(build.touchMotion(id, this.openFrame(milliseconds), held.slot, held.slot, ...position));
  }

  up(milliseconds: number, point: number): void {
    const { id, build, send } = this.context;
    const held = this.touches.get(point);
    this.touches.delete(point);
    if (held) send(build.touchUp(id, this.openFrame(milliseconds), held.slot, held.slot));
  }

  /** Cancels the touches on a surface, or on all of them, and ends the frame. */
  cancel(only?: Surface): void {
    const { id, build, send } = this.context;
    for (const [point, { slot, surface }] of this.touches) {
      if ((only ?? surface) !== surface) continue;
      this.touches.delete(point);
      send(build.touchCancel(id, this.openFrame(), slot, slot));
    }
    this.frame();
  }

  /** Ends the frame, if it has any event. */
  frame(): void {
    const { id, build, send } = this.context;
    if (this.lastTime !== undefined) send(build.touchFrame(id, this.lastTime));
    this.lastTime = undefined;
  }

  private openFrame(milliseconds?: number): number {
    return (this.lastTime = this.context.time(milliseconds));
  }
}
