import type { DeviceInfo, SeatEvent } from "../../events/index.js";
import type { Seat } from "../../seat/index.js";
import { BTN, monotonicNow } from "../../system/index.js";
import type { Client } from "../../wayland/index.js";
import type { Scene } from "../scene/scene.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";
import type { GrabMaker } from "./grab.js";
import { Keyboard } from "./keyboard.js";
import { Pointer } from "./pointer.js";
import { Touch } from "./touch.js";
import type { LockStatus } from "../lock/state.js";
import type { Guard } from "../util/guard.js";

/** Above every id that a platform gives. */
export const FIRST_VIRTUAL_DEVICE = 2 ** 30;

const NOT_FROM_USER: ReadonlySet<SeatEvent["type"]> = new Set([
  "device-added",
  "device-removed",
  "keymap",
  "modifiers",
  "lock",
  "key-repeat",
]);

/** Whether an event is something that the user has just done. */
export const isUserActivity = ({ type }: SeatEvent): boolean => !NOT_FROM_USER.has(type);

export type ToolEvent = SeatEvent<
  "tablet-proximity" | "tablet-axis" | "tablet-tip" | "tablet-button"
>;

/** Takes the seat's events, locked or not, to the surfaces that the scene shows. */
export class InputRouter {
  readonly keyboard: Keyboard;
  readonly pointer: Pointer;
  readonly touch: Touch;
  readonly devices = new Map<number, DeviceInfo>();
  readonly devicesChanged = new Signal();
  /** Every event, with its time for the wire. A listener must find its audience through a focus or the scene. */
  readonly events = new Signal<[SeatEvent, number]>();
  /** A button, finger or pen is coming down on this. */
  readonly pressed = new Signal<[Placement | undefined]>();
  /** Within the pointer's frame. */
  readonly moved: Signal<[SeatEvent<"pointer-motion">]> = new Signal();
  /** Returns whether a client has taken the event as a tablet's. If not, the tool acts as a mouse. */
  takeTool: (event: ToolEvent, time: number) => boolean = () => false;
  /** The client that the user has last pressed anything for. */
  lastActor: Client | undefined;
  /** From the monotonic clock to that of the last event, which may be a replay's. */
  private clockOffset = 0;
  private readonly recoverScene = (): void => this.scene.recover();

  constructor(
    seat: Seat,
    private readonly scene: Scene,
    private readonly lock: LockStatus,
    private readonly guard: Guard,
  ) {
    this.keyboard = new Keyboard(seat, lock);
    this.pointer = new Pointer(seat, scene, lock);
    this.touch = new Touch(scene, lock);
    scene.arranged.on(() => {
      this.pointer.update(this.now());
      this.touch.update(this.now());
    });
  }

  /** In the milliseconds of the wire. */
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
    } finally {
      this.events.emit(event, time);
    }
  };

  /** False unless `serial` is that of a button or finger that is down on `root`. */
  beginGrab(root: Surface, serial: number, make: GrabMaker): boolean {
    if (this.lock.locked || this.touch.isGrabbed || this.pointer.isGrabbed) return false;
    return [this.pointer, this.touch].some((it) => it.beginGrab(root, serial, make, this.now()));
  }

  cancelGrabs(): void {
    this.pointer.endGrab("cancel");
    this.touch.cancelGrabs();
  }

  /** Sends leave events, while the clients that have the focus may still get input. */
  clearFocus(): void {
    this.pointer.clearFocus();
    this.keyboard.setFocus(undefined);
  }

  press(target: Placement | undefined): void {
    this.lastActor = target?.surface.client;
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
        if (event.pressed) this.lastActor = keyboard.focus?.client;
        return keyboard.key(time, event.code, event.pressed);
      case "pointer-motion":
        return pointer.update(time, () => this.moved.emit(event));
      case "pointer-motion-absolute":
        return pointer.update(time);
      case "pointer-button":
        return this.button(time, event.code, event.pressed);
      case "scroll":
        return pointer.scroll(time, event);
      case "touch-down":
        this.press(this.scene.at(event));
        return touch.down(time, event.seatSlot, event);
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
        if (!this.takeTool(event, time)) this.toolAsMouse(event, time);
        return;
      default:
    }
  }

  private plug({ type, info }: SeatEvent<"device-added" | "device-removed">, time: number): void {
    // The seat tells each side of the lock.
    if (this.devices.has(info.id) === (type === "device-added")) return;
    if (!this.devices.delete(info.id)) this.devices.set(info.id, info);
    this.pointer.present ||= info.capabilities.includes("pointer");
    this.devicesChanged.emit();
    this.pointer.update(time);
  }

  private button(time: number, code: number, pressed: boolean): void {
    const { pointer } = this;
    if (pressed && !pointer.isHeld) this.press(this.scene.at(pointer.position));
    pointer.button(time, code, pressed);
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
