// Sends the seat's pointer events to the surface under the cursor, as wl_pointer events.
import type { SeatEvent } from "../../events/index.js";
import type { Seat } from "../../seat/index.js";
import type { Client } from "../../wayland/index.js";
import {
  WlPointerAxis,
  WlPointerAxisSource,
  type WlPointer,
} from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { minus, type Point } from "../util/geometry.js";
import type { Scene } from "../scene/scene.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";
import { cursorAt, sameCursor, type CursorImage } from "./cursor-image.js";
import type { Grab, GrabFactory, GrabSource } from "./grab.js";
import { nextInputSerial, nextSerial } from "../clients/serials.js";
import type { LockStatus } from "../lock/state.js";

const AXES = { vertical: WlPointerAxis.verticalScroll, horizontal: WlPointerAxis.horizontalScroll };
const V120_PER_CLICK = 120;
const HIGH_RESOLUTION_SINCE = 8;

export class Pointer implements GrabSource {
  private readonly objects: ResourceList<WlPointer>;
  focus: Surface | undefined;
  /** This is true once there has been a pointing device. */
  present = false;
  /**
   * While a menu is open, only its client and on-screen keyboards get the pointer, also across
   * their surfaces with a button down.
   */
  confinedTo: Client | undefined;
  /** It is emitted after each update of the focus and position, before wl_pointer.frame. */
  readonly updated = new Signal();
  private local: Point | undefined;
  /** The cursor's position at the last update. */
  private updatedAt: Point | undefined;
  private grab: Grab | undefined;
  private readonly buttons = new Set<number>();
  private pressSerial: number | undefined;
  private image: CursorImage;
  /**
   * This is the part of a wheel click that a client without axis_value120 has not been sent yet.
   */
  private readonly partialClicks = { vertical: 0, horizontal: 0 };

  constructor(
    private readonly seat: Seat,
    private readonly scene: Scene,
    private readonly lock: LockStatus,
    private readonly virtualKeyboardClients: WeakSet<Client>,
  ) {
    this.objects = new ResourceList(lock.allowsInput);
  }

  get position(): Point {
    return { x: this.seat.pointer.x, y: this.seat.pointer.y };
  }

  get isHeld(): boolean {
    return this.buttons.size > 0;
  }

  get isGrabbed(): boolean {
    return this.grab !== undefined;
  }

  add(object: WlPointer): void {
    this.objects.add(object);
    if (!this.local || !this.focus || !this.receivers().includes(object)) return;
    object.sendEnter(nextSerial(object.client), this.focus.object, this.local.x, this.local.y);
    object.sendFrame();
  }

  setImage(surface: Surface | undefined, hotspot: Point): void {
    this.image = surface ? { surface, hotspot } : null;
    this.showCursor();
  }

  setShape(shape: string): void {
    this.image = { shape };
    this.showCursor();
  }

  shiftImage(surface: Surface, offset: Point): void {
    if (this.image?.surface === surface) this.setImage(surface, minus(this.image.hotspot, offset));
  }

  /**
   * Updates the focus after the pointer, or what is under it, has moved. `more` adds events to the
   * same frame.
   */
  update(time: number, more?: () => void): void {
    if (!this.present) return;
    const { position } = this;
    this.updatedAt = position;
    if (this.lock.locked) this.endGrab("cancel");
    this.grab?.move(position, time);
    const target = this.target(position);
    const local = target && minus(position, target);
    let sent = more !== undefined || target?.surface !== this.focus;
    if (target?.surface !== this.focus) this.moveFocus(target?.surface, local);
    // A congested client gets no motion, so that a hang does not get it disconnected.
    else if (this.focus?.client.congested === true) sent = false;
    else if (local && (local.x !== this.local?.x || local.y !== this.local.y)) {
      for (const it of this.receivers()) it.sendMotion(time, local.x, local.y);
      this.local = local;
      sent = true;
    }
    this.updated.emit();
    if (sent) {
      more?.();
      this.frame();
    }
    this.showCursor();
  }

  /** Updates the focus if the cursor has moved without a pointer's event, as by a warp or a pen. */
  catchUp(time: number): void {
    const { x, y } = this.seat.pointer;
    if (x !== this.updatedAt?.x || y !== this.updatedAt.y) this.update(time);
  }

  /** Sends the focused surface its position again. A listener of `moved` leaves the frame open. */
  repeatMotion(time: number, { endsFrame }: { endsFrame: boolean }): void {
    const { local } = this;
    if (!local || this.focus?.client.congested !== false) return;
    for (const it of this.receivers()) it.sendMotion(time, local.x, local.y);
    if (endsFrame) this.frame();
  }

  button(time: number, code: number, pressed: boolean): void {
    if (this.buttons.has(code) === pressed) return;
    this.buttons[pressed ? "add" : "delete"](code);
    const serial = this.focus ? nextInputSerial(this.focus.client) : 0;
    if (pressed) this.pressSerial = serial;
    for (const it of this.receivers()) it.sendButton(serial, time, code, pressed ? 1 : 0);
    this.frame();
    if (this.buttons.size > 0) return;
    this.endGrab(this.lock.locked ? "cancel" : "drop");
    this.update(time);
  }

  scroll(time: number, event: SeatEvent<"scroll">): void {
    if (this.focus?.client.congested !== false) return;
    const { partialClicks } = this;
    for (const it of this.receivers()) it.sendAxisSource(WlPointerAxisSource[event.source]);
    for (const name of ["vertical", "horizontal"] as const) {
      if (!event[name]) continue;
      const { value, v120, stop } = event[name];
      const total = (partialClicks[name] * v120 < 0 ? 0 : partialClicks[name]) + v120;
      const clicks = Math.trunc(total / V120_PER_CLICK);
      partialClicks[name] = total % V120_PER_CLICK;
      for (const it of this.receivers()) {
        if (stop) it.sendAxisStop(time, AXES[name]);
        else if (v120 === 0 || it.version >= HIGH_RESOLUTION_SINCE) {
          if (v120 !== 0) it.sendAxisValue120(AXES[name], Math.round(v120) | 0);
          it.sendAxis(time, AXES[name], value);
        } else if (clicks !== 0) {
          it.sendAxisDiscrete(AXES[name], clicks | 0);
          it.sendAxis(time, AXES[name], (value / v120) * V120_PER_CLICK * clicks);
        }
      }
    }
    this.frame();
  }

  beginGrab(root: Surface, serial: number, make: GrabFactory, time: number): boolean {
    if (
      this.grab ||
      this.buttons.size === 0 ||
      serial !== this.pressSerial ||
      this.focus?.root !== root
    )
      return false;
    this.moveFocus(undefined, undefined);
    this.grab = make(this.position);
    this.update(time);
    return true;
  }

  /** Gives a press that no client got to a grab. */
  startGrab(grab: Grab): void {
    this.grab = grab;
  }

  clearFocus(): void {
    this.moveFocus(undefined, undefined);
  }

  cancelGrabs(): void {
    this.endGrab("cancel");
  }

  private endGrab(how: "drop" | "cancel"): void {
    const { grab } = this;
    this.grab = undefined;
    grab?.[how]();
  }

  private target(position: Point): Placement | undefined {
    if (this.grab) return undefined;
    const held = this.buttons.size > 0 ? this.scene.locate(this.focus) : undefined;
    const confinedTo = this.lock.locked ? undefined : this.confinedTo;
    if (this.buttons.size > 0 && !confinedTo) return held;
    const under = this.scene.at(position);
    if (!confinedTo) return under;
    const client = under?.surface.client;
    return client && (client === confinedTo || this.virtualKeyboardClients.has(client))
      ? under
      : held;
  }

  private moveFocus(surface: Surface | undefined, local: Point | undefined): void {
    const earlier = this.focus;
    if (earlier)
      for (const it of this.receivers()) it.sendLeave(nextSerial(it.client), earlier.object);
    if (earlier?.client !== surface?.client) {
      this.frame();
      this.image = undefined;
    }
    this.focus = surface;
    this.local = local;
    this.partialClicks.vertical = this.partialClicks.horizontal = 0;
    if (!surface || !local) return;
    const serial = nextSerial(surface.client);
    for (const it of this.receivers()) it.sendEnter(serial, surface.object, local.x, local.y);
  }

  private showCursor(): void {
    const { image, position, scene } = this;
    const cursor = cursorAt(position, image);
    if (!sameCursor(cursor, scene.cursor)) scene.moveCursor(cursor);
  }

  private frame(): void {
    for (const it of this.receivers()) it.sendFrame();
  }

  private receivers(): readonly WlPointer[] {
    return this.objects.of(this.focus?.client);
  }
}
