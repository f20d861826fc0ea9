import type { Point, Rectangle } from "../../events/index.js";
import { monotonicNow } from "../../system/index.js";
import { callForBool, CAPABILITY, libei, type Capability } from "./library.js";

const PRESS_FUNCTIONS = { keyboard: "ei_device_keyboard_key", button: "ei_device_button_button" };
export type PressKind = keyof typeof PRESS_FUNCTIONS;

function regionsOf(device: bigint): Rectangle[] {
  const regions: Rectangle[] = [];
  for (;;) {
    const region = libei.pointer("ei_device_get_region", device, BigInt(regions.length));
    if (region === 0n) return regions;
    const get = (field: string): number => libei.int(`ei_region_get_${field}`, region);
    regions.push({ x: get("x"), y: get("y"), width: get("width"), height: get("height") });
  }
}

/**
 * One of the devices that an EIS server offers, and what is held on it. Send input only while it is
 * `emulating`. Each request has a frame of its own, because libei aborts if a device that was paused
 * in the middle of a frame starts again.
 */
export class EiDevice {
  readonly regions: readonly Rectangle[];
  /** A device is "resumed" from the server's event until `startEmulating`. */
  state: "paused" | "resumed" | "emulating" = "paused";
  private readonly capabilities: ReadonlySet<string>;
  private readonly held = { keyboard: new Set<number>(), button: new Set<number>() };
  /** The `struct ei_touch` of each touch that is down, by its seat slot. */
  private readonly touches = new Map<number, bigint>();
  private sequence = 0;

  constructor(private readonly device: bigint) {
    libei.pointer("ei_device_ref", device);
    this.regions = regionsOf(device);
    const offered = Object.entries(CAPABILITY).filter(([, bit]) =>
      callForBool("ei_device_has_capability", device, bit),
    );
    this.capabilities = new Set(offered.map(([name]) => name));
  }

  has(capability: Capability): boolean {
    return this.capabilities.has(capability);
  }

  holds(kind: PressKind, code: number): boolean {
    return this.held[kind].has(code);
  }

  hasTouch(slot: number): boolean {
    return this.touches.has(slot);
  }

  startEmulating(): void {
    this.state = "emulating";
    libei.void("ei_device_start_emulating", this.device, ++this.sequence);
    // The protocol says that a pause releases everything, but libeis leaves that to each server.
    this.releaseAll();
  }

  releaseAll(): void {
    for (const kind of ["keyboard", "button"] as const)
      for (const code of this.held[kind]) this.press(kind, code, false);
    for (const slot of this.touches.keys()) this.touchEnd(slot, true);
  }

  press(kind: PressKind, code: number, pressed: boolean): void {
    this.held[kind][pressed ? "add" : "delete"](code);
    this.send(PRESS_FUNCTIONS[kind], this.device, code, Number(pressed));
  }

  move(dx: number, dy: number): void {
    this.send("ei_device_pointer_motion", this.device, { double: dx }, { double: dy });
  }

  moveTo({ x, y }: Point): void {
    this.send("ei_device_pointer_motion_absolute", this.device, { double: x }, { double: y });
  }

  scroll(dx: number, dy: number): void {
    this.send("ei_device_scroll_delta", this.device, { double: dx }, { double: dy });
  }

  /** Turns the wheels, in v120 units. */
  scrollDiscrete(dx: number, dy: number): void {
    this.send("ei_device_scroll_discrete", this.device, dx, dy);
  }

  scrollStop(x: boolean, y: boolean): void {
    this.send("ei_device_scroll_stop", this.device, Number(x), Number(y));
  }

  /** Puts a new touch down, or moves the one in this slot. */
  touchAt(slot: number, { x, y }: Point): void {
    const known = this.touches.get(slot);
    const touch = known ?? libei.pointer("ei_device_touch_new", this.device);
    this.touches.set(slot, touch);
    this.send(known ? "ei_touch_motion" : "ei_touch_down", touch, { double: x }, { double: y });
  }

  touchEnd(slot: number, cancelled: boolean): void {
    const touch = this.touches.get(slot);
    if (touch === undefined) return;
    this.touches.delete(slot);
    // Before libei 1.4 a touch can only be lifted.
    this.send(cancelled && libei.has("ei_touch_cancel") ? "ei_touch_cancel" : "ei_touch_up", touch);
    libei.pointer("ei_touch_unref", touch);
  }

  /**
   * Drops our reference. A touch that is still down is not freed, because libei would try to lift it
   * and then print that as a bug of ours.
   */
  dispose(): void {
    libei.pointer("ei_device_unref", this.device);
  }

  private send(name: string, ...args: (bigint | number | { double: number })[]): void {
    libei.void(name, ...args);
    libei.void("ei_device_frame", this.device, BigInt(monotonicNow()));
  }
}
