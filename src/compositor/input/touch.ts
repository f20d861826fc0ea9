import type { Client } from "../../wayland/index.js";
import type { WlTouch } from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import type { Point } from "../util/geometry.js";
import type { Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import type { Grab, GrabFactory } from "./grab.js";
import { nextSerial } from "../clients/serials.js";
import type { LockStatus } from "../lock/state.js";

interface TouchPoint {
  readonly surface: Surface;
  readonly serial: number;
  at: Point;
}

/** Implements wl_touch. A finger stays with the surface that it came down on. */
export class Touch {
  readonly objects: ResourceList<WlTouch>;
  private readonly fingers = new Map<number, TouchPoint>();
  private readonly grabs = new Map<number, Grab>();
  private readonly unframed = new Set<WlTouch>();

  constructor(
    private readonly scene: Scene,
    private readonly lock: LockStatus,
  ) {
    this.objects = new ResourceList(lock.allowsInput);
  }

  down(time: number, id: number, at: Point): void {
    const target = this.scene.at(at);
    if (!target) return;
    const { surface } = target;
    const serial = nextSerial(surface.client);
    this.fingers.set(id, { surface, serial, at });
    for (const it of this.receivers(surface.client))
      it.sendDown(serial, time, surface.object, id, at.x - target.x, at.y - target.y);
  }

  motion(time: number, id: number, at: Point): void {
    if (this.lock.locked) this.cancelGrabs();
    this.grabs.get(id)?.move(at, time);
    const finger = this.fingers.get(id);
    const target = this.scene.locate(finger?.surface);
    if (!finger || !target || finger.surface.client.congested) return;
    finger.at = at;
    for (const it of this.receivers(finger.surface.client))
      it.sendMotion(time, id, at.x - target.x, at.y - target.y);
  }

  up(time: number, id: number): void {
    this.endGrab(id, this.lock.locked ? "cancel" : "drop");
    const finger = this.fingers.get(id);
    this.fingers.delete(id);
    if (finger)
      for (const it of this.receivers(finger.surface.client))
        it.sendUp(nextSerial(it.client), time, id);
  }

  /**
   * Cancels a finger, and with it all others of its client, since wl_touch.cancel cannot name one.
   */
  cancel(id: number): void {
    this.endGrab(id, "cancel");
    const client = this.fingers.get(id)?.surface.client;
    for (const [other, { surface }] of this.fingers)
      if (surface.client === client) this.fingers.delete(other);
    for (const it of this.objects.of(client)) it.sendCancel();
  }

  frame(): void {
    for (const it of this.unframed) if (this.lock.allowsInput(it.client)) it.sendFrame();
    this.unframed.clear();
  }

  /** Lifts the fingers whose surfaces are no longer shown. */
  update(time: number): void {
    const lost = [...this.fingers].filter(([, { surface }]) => !this.scene.locate(surface));
    for (const [id] of lost) this.up(time, id);
    if (lost.length > 0) this.frame();
  }

  beginGrab(root: Surface, serial: number, make: GrabFactory, time: number): boolean {
    const [id, finger] =
      [...this.fingers].find(([, it]) => it.serial === serial && it.surface.root === root) ?? [];
    if (id === undefined || !finger) return false;
    this.cancel(id);
    const grab = make(finger.at);
    this.grabs.set(id, grab);
    grab.move(finger.at, time);
    return true;
  }

  get isGrabbed(): boolean {
    return this.grabs.size > 0;
  }

  cancelGrabs(): void {
    for (const id of this.grabs.keys()) this.endGrab(id, "cancel");
  }

  private endGrab(id: number, how: "drop" | "cancel"): void {
    const grab = this.grabs.get(id);
    this.grabs.delete(id);
    grab?.[how]();
  }

  private receivers(client: Client): readonly WlTouch[] {
    const objects = this.objects.of(client);
    for (const it of objects) this.unframed.add(it);
    return objects;
  }
}
