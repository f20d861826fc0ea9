// The seat's consumer. It passes each event to the keyboard, pointer or touch, and to the protocols
// that listen for input.
import type { DeviceInfo, SeatEvent } from "../../events/index.js";
import { observeWarps, type Seat } from "../../seat/index.js";
import { BTN, monotonicNow } from "../../system/index.js";
import type { Client } from "../../wayland/index.js";
import type { Scene } from "../scene/scene.js";
import type { Placement, View } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import type { Point } from "../util/geometry.js";
import { Signal } from "../util/signal.js";
import { CursorVisibility } from "./cursor-visibility.js";
import type { Grab, GrabFactory, GrabSource } from "./grab.js";
import { Keyboard } from "./keyboard.js";
import { Pointer } from "./pointer.js";
import { Touch } from "./touch.js";
import type { LockStatus } from "../lock/state.js";
import type { Guard } from "../util/guard.js";

/** Virtual devices get ids from here on, above every id that a platform gives. */
export const FIRST_VIRTUAL_DEVICE = 2 ** 30;

const NOT_FROM_USER: ReadonlySet<SeatEvent["type"]> = new Set([
  "device-added",
  "device-removed",
  "keymap",
  "modifiers",
  "lock",
  "key-repeat",
]);

/** Returns whether an event is something that the user has just done. */
export const isUserActivity = ({ type }: SeatEvent): boolean => !NOT_FROM_USER.has(type);

export type ToolEvent = SeatEvent<
  "tablet-proximity" | "tablet-axis" | "tablet-tip" | "tablet-button"
>;

/**
 * Routes the seat's events to the surfaces that the scene shows, whether or not the session is
 * locked.
 */
export class InputRouter {
  readonly keyboard: Keyboard;
  readonly pointer: Pointer;
  readonly touch: Touch;
  /** The tablet protocol adds its tools to these. */
  readonly grabSources: GrabSource[];
  readonly devices = new Map<number, DeviceInfo>();
  /** These clients have made a virtual keyboard, so their surfaces count as on-screen keyboards. */
  readonly virtualKeyboardClients = new WeakSet<Client>();
  readonly devicesChanged = new Signal();
  /**
   * It is emitted for every event, with its protocol timestamp. A listener must choose its
   * receivers by a focus, from a list that the lock filters.
   */
  readonly events = new Signal<[SeatEvent, number]>();
  /** It is emitted with the target of a button, finger or pen, just before the press is sent. */
  readonly pressed = new Signal<[Placement | undefined]>();
  /** It is emitted for relative motion, before wl_pointer.frame. */
  readonly moved: Signal<[SeatEvent<"pointer-motion">]> = new Signal();
  /**
   * Sends a tool's event through the tablet protocol. If it returns false, the tool acts as a
   * mouse.
   */
  sendToolEvent: (event: ToolEvent, time: number) => boolean = () => false;
  /** Handles a press on a view's title bar. With `mayGrab`, it may return a grab for that press. */
  pressTitleBar: (view: View, at: Point, mayGrab: boolean) => Grab | undefined = () => undefined;
  /** This client got the user's last press, so it may open a menu. */
  lastPressedClient: Client | undefined;
  /**
   * This is the difference in microseconds from the monotonic clock to the last event's, which may
   * be a replay's.
   */
  private clockOffset = 0;
  private readonly cursorVisibility = new CursorVisibility(this.devices);
  private readonly recoverScene = (): void => this.scene.recover();

  constructor(
    seat: Seat,
    private readonly scene: Scene,
    private readonly lock: LockStatus,
    private readonly guard: Guard,
  ) {
    this.keyboard = new Keyboard(seat, lock);
    this.pointer = new Pointer(seat, scene, lock, this.virtualKeyboardClients);
    this.touch = new Touch(scene, lock);
    this.grabSources = [this.pointer, this.touch];
    scene.arranged.on(() => {
      this.pointer.update(this.now());
      this.touch.update(this.now());
    });
    // The update waits, because a pointer constraint warps in the middle of one.
    observeWarps(seat.pointer, () =>
      queueMicrotask(() => guard(() => this.pointer.catchUp(this.now()))),
    );
  }

  /** Returns the current time as a protocol timestamp, in milliseconds. */
  now(): number {
    return Math.floor((monotonicNow() + this.clockOffset) / 1000) >>> 0;
  }

  readonly handle = (event: SeatEvent): void => {
    const isReal = event.device > 0 && event.device < FIRST_VIRTUAL_DEVICE;
    if (isReal) this.clockOffset = event.time - monotonicNow();
    const time = isReal ? Math.floor(event.time / 1000) >>> 0 : this.now();
    // A release must be routed even if the scene fails, or its key would stick.
    this.guard(this.recoverScene);
    try {
      this.route(event, time);
      if (this.cursorVisibility.handle(event))
        this.scene.setCursorVisible(this.cursorVisibility.visible);
    } finally {
      this.events.emit(event, time);
    }
  };

  /**
   * Starts a grab. Returns false unless `serial` is that of a button, finger or pen that is down on
   * `root`.
   */
  beginGrab(root: Surface, serial: number, make: GrabFactory): boolean {
    if (this.lock.locked || this.grabSources.some((it) => it.isGrabbed)) return false;
    return this.grabSources.some((it) => it.beginGrab(root, serial, make, this.now()));
  }

  cancelGrabs(): void {
    for (const it of this.grabSources) it.cancelGrabs();
  }

  /** Sends leave events, while the clients that have the focus may still get input. */
  clearFocus(): void {
    this.pointer.clearFocus();
    this.keyboard.setFocus(undefined);
  }

  press(target: Placement | undefined): void {
    this.lastPressedClient = target?.surface.client;
    this.pressed.emit(target);
  }

  private route(event: SeatEvent, time: number): void {
    const { keyboard, pointer, touch } = this;
    switch (event.type) {
      case "device-added":
      case "device-removed":
        return this.plug(event, time);
      case "keymap":
      case "modifiers":
        return keyboard.sync();
      case "key":
        if (event.pressed) this.lastPressedClient = keyboard.focus?.client;
        return keyboard.key(time, event.code, event.pressed);
      case "pointer-motion":
        return pointer.update(time, () => this.moved.emit(event));
      case "pointer-motion-absolute":
        return pointer.update(time);
      case "pointer-button":
        return this.button(time, event.code, event.pressed);
      case "swipe-begin":
      case "pinch-begin":
      case "hold-begin":
        return pointer.catchUp(time);
      case "scroll":
        pointer.catchUp(time);
        return pointer.scroll(time, event);
      case "touch-down":
        return this.touchDown(time, event.seatSlot, event);
      case "touch-motion":
        return touch.motion(time, event.seatSlot, event);
      case "touch-up":
        return touch.up(time, event.seatSlot);
      case "touch-cancel":
        return touch.cancel(event.seatSlot);
      case "touch-frame":
        return touch.frame();
      case "tablet-proximity":
      case "tablet-axis":
      case "tablet-tip":
      case "tablet-button":
        if (!this.sendToolEvent(event, time)) this.toolAsMouse(event, time);
        return;
      default:
    }
  }

  private plug({ type, info }: SeatEvent<"device-added" | "device-removed">, time: number): void {
    // The seat announces each device once for the session and once for the lock.
    if (this.devices.has(info.id) === (type === "device-added")) return;
    if (!this.devices.delete(info.id)) this.devices.set(info.id, info);
    this.pointer.present ||= info.capabilities.includes("pointer");
    this.devicesChanged.emit();
    this.pointer.update(time);
  }

  private button(time: number, code: number, pressed: boolean): void {
    const { pointer } = this;
    pointer.catchUp(time);
    const isFirst = pressed && !pointer.isHeld;
    const grab = isFirst ? this.pressAt(pointer.position, code === BTN.LEFT) : undefined;
    pointer.button(time, code, pressed);
    if (grab) pointer.startGrab(grab);
  }

  private touchDown(time: number, id: number, at: Point): void {
    const grab = this.pressAt(at, true);
    if (grab) this.touch.startGrab(id, at, grab);
    else this.touch.down(time, id, at);
  }

  /** Reports a press at a point. Returns a grab if a title bar takes it. */
  private pressAt(at: Point, isPrimary: boolean): Grab | undefined {
    const view = this.scene.titleBarAt(at);
    this.press(this.scene.at(at));
    if (!view || this.lock.locked) return undefined;
    return this.pressTitleBar(view, at, isPrimary && !this.grabSources.some((it) => it.isGrabbed));
  }

  private toolAsMouse(event: ToolEvent, time: number): void {
    this.pointer.present = true;
    this.pointer.update(time);
    if (event.type === "tablet-tip") this.button(time, BTN.LEFT, event.down);
    if (event.type !== "tablet-button") return;
    const code = { [BTN.STYLUS]: BTN.MIDDLE, [BTN.STYLUS2]: BTN.RIGHT }[event.code] ?? event.code;
    this.button(time, code, event.pressed);
  }
}
