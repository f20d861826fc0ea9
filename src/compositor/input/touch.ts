import type { Client } from "../../wayland/index.js";
import type { WlTouch } from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { minus, type Point } from "../util/geometry.js";
import type { Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import type { Grab, GrabFactory, GrabSource } from "./grab.js";
import { TouchBacklog, type TouchEvent } from "./touch-backlog.js";
import { nextInputSerial } from "../clients/serials.js";
import type { LockStatus } from "../lock/state.js";

interface TouchPoint {
  readonly surface: Surface;
  readonly serial: number;
  at: Point;
}

const FRAME: TouchEvent = { send: (it) => it.sendFrame() };

/** Implements wl_touch. A finger stays with the surface that it came down on. */
export class Touch implements GrabSource {
  private readonly objects: ResourceList<WlTouch>;
  private readonly fingers = new Map<number, TouchPoint>();
  private readonly grabs = new Map<number, { readonly grab: Grab; at: Point }>();
  private readonly unframed = new Set<Client>();
  private backlog: TouchBacklog | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly lock: LockStatus,
  ) {
    this.objects = new ResourceList(lock.allowsInput);
  }

  /** Starts to keep these clients' events for objects that they have yet to ask for. */
  startBacklog(clients: Iterable<Client>, isCurrent: () => boolean): void {
    this.backlog = new TouchBacklog(clients, isCurrent);
  }

  /** Adds an object. With `catchUp`, it is sent what its client's backlog holds. */
  add(object: WlTouch, catchUp: boolean): void {
    const { client } = this.objects.add(object);
    if (!catchUp || !this.lock.allowsInput(client)) return;
    for (const event of this.backlog?.of(client) ?? [])
      if (!event.surface || this.scene.locate(event.surface)) event.send(object);
  }

  down(time: number, id: number, at: Point): void {
    const target = this.scene.at(at);
    if (!target) return;
    const { surface } = target;
    const serial = nextInputSerial(surface.client);
    this.fingers.set(id, { surface, serial, at });
    const { x, y } = minus(at, target);
    this.unframed.add(surface.client);
    this.send(surface.client, {
      surface,
      send: (it) => it.sendDown(serial, time, surface.object, id, x, y),
    });
  }

  motion(time: number, id: number, at: Point): void {
    if (this.lock.locked) this.cancelGrabs();
    const held = this.grabs.get(id);
    if (held) held.grab.move((held.at = at), time);
    const finger = this.fingers.get(id);
    const target = this.scene.locate(finger?.surface);
    if (!finger || !target || finger.surface.client.congested) return;
    finger.at = at;
    const { surface } = finger;
    const { x, y } = minus(at, target);
    this.unframed.add(surface.client);
    this.send(surface.client, {
      surface,
      optional: true,
      send: (it) => it.sendMotion(time, id, x, y),
    });
  }

  up(time: number, id: number): void {
    this.endGrab(id, this.lock.locked ? "cancel" : "drop");
    const finger = this.fingers.get(id);
    this.fingers.delete(id);
    if (!finger) return;
    const { surface } = finger;
    this.unframed.add(surface.client);
    this.send(surface.client, {
      surface,
      send: (it) => it.sendUp(nextInputSerial(it.client), time, id),
    });
  }

  /**
   * Cancels a finger, and with it all others of its client, since wl_touch.cancel cannot name one.
   */
  cancel(id: number): void {
    this.endGrab(id, "cancel");
    const client = this.fingers.get(id)?.surface.client;
    for (const [other, { surface }] of this.fingers)
      if (surface.client === client) this.fingers.delete(other);
    if (client) this.send(client, { send: (it) => it.sendCancel() });
  }

  frame(): void {
    for (const client of this.unframed) this.send(client, FRAME);
    this.unframed.clear();
  }

  /** Lifts the fingers whose surfaces are no longer shown, and lets a drag find its new target. */
  update(time: number): void {
    if (this.lock.locked) this.cancelGrabs();
    for (const { grab, at } of this.grabs.values()) grab.move(at, time);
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
    this.grabs.set(id, { grab, at: finger.at });
    grab.move(finger.at, time);
    return true;
  }

  /** Gives a finger that no client got to a grab. */
  startGrab(id: number, at: Point, grab: Grab): void {
    this.grabs.set(id, { grab, at });
  }

  get isGrabbed(): boolean {
    return this.grabs.size > 0;
  }

  cancelGrabs(): void {
    for (const id of this.grabs.keys()) this.endGrab(id, "cancel");
  }

  private endGrab(id: number, how: "drop" | "cancel"): void {
    const grab = this.grabs.get(id)?.grab;
    this.grabs.delete(id);
    grab?.[how]();
  }

  private send(client: Client, event: TouchEvent): void {
    if (this.backlog?.expired === true) this.backlog = undefined;
    if (this.lock.allowsInput(client)) this.backlog?.add(client, event);
    for (const it of this.objects.of(client)) event.send(it);
  }
}
