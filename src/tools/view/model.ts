// The state that the live terminal view shows, kept up to date from the events.
import type { DeviceInfo, InputEvent } from "../../events/index.js";
import { EV, SYN } from "../../system/index.js";
import { ContactTracker, isTouchpad } from "../contacts.js";

/**
 * A gap between frames of more than this many microseconds is a pause, and does not count towards
 * the rate.
 */
const PAUSE = 100_000;
const RATE_SAMPLES = 64;
const TRAIL_POINTS = 400;
/** The size of the imaginary screen that the pointer moves on, in the units of its motion. */
export const SCREEN = { width: 1920, height: 1080 };

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The marks and the trail of one panel. Positions run from 0 to 1. */
export class Surface {
  marks = new Map<string, Point>();
  trail: Point[] = [];
  status = "";

  /**
   * Sets a mark. The trail stays after the last mark has gone, and is cleared by the next touch.
   */
  place(label: string, point: Point, draws = true): void {
    if (this.marks.size === 0) this.trail = [];
    this.marks.set(label, point);
    if (draws && this.trail.push(point) > 2 * TRAIL_POINTS)
      this.trail = this.trail.slice(-TRAIL_POINTS);
  }
}

export class DeviceModel {
  frames = 0;
  readonly surface = new Surface();
  readonly contacts: ContactTracker | undefined;
  pressure: number | undefined;
  private intervals: number[] = [];
  private lastFrame = -Infinity;

  constructor(readonly info: DeviceInfo) {
    this.contacts = isTouchpad(info) ? new ContactTracker(info) : undefined;
  }

  /** The reports per second while the device is in use, from the median of the latest intervals. */
  get rate(): number | undefined {
    const sorted = this.intervals.slice(-RATE_SAMPLES).sort((a, b) => a - b);
    return sorted.length < 3 ? undefined : 1e6 / (sorted[sorted.length >> 1] ?? 1);
  }

  kernelEvent(time: number, type: number, code: number, value: number): void {
    if (this.contacts?.update(type, code, value)) {
      const { contacts } = this.contacts;
      const label = (slot: number): string => slot.toString(36).slice(-1);
      for (const contact of contacts) this.surface.place(label(contact.slot), contact);
      this.surface.marks = new Map(contacts.map((contact) => [label(contact.slot), contact]));
    }
    if (type !== EV.SYN || code !== SYN.REPORT) return;
    this.frames++;
    const interval = time - this.lastFrame;
    this.lastFrame = time;
    if (interval > 0 && interval < PAUSE && this.intervals.push(interval) > 2 * RATE_SAMPLES) {
      this.intervals = this.intervals.slice(-RATE_SAMPLES);
    }
  }
}

/** The devices, held keys and pointer of the whole view. */
export class SeatModel {
  readonly devices = new Map<number, DeviceModel>();
  readonly keys = new Set<number>();
  readonly buttons = new Set<number>();
  readonly pointer = new Surface();
  readonly scroll = { x: 0, y: 0 };
  position: Point = { x: 0.5, y: 0.5 };

  handleEvent(event: InputEvent): void {
    if (event.type === "device-added") this.devices.set(event.device, new DeviceModel(event.info));
    if (event.type === "device-removed") this.devices.delete(event.device);
    const device = this.devices.get(event.device);
    if (!device) return;
    const { surface } = device;

    if ("seatCount" in event) {
      (event.type === "key" ? this.keys : this.buttons)[event.seatCount > 0 ? "add" : "delete"](
        event.code,
      );
    } else if (event.type === "pointer-motion") {
      this.movePointer(
        this.position.x + event.dx / SCREEN.width,
        this.position.y + event.dy / SCREEN.height,
      );
    } else if (event.type === "pointer-motion-absolute") {
      this.movePointer(event.x, event.y);
    } else if (event.type === "scroll") {
      this.scroll.x += event.horizontal?.value ?? 0;
      this.scroll.y += event.vertical?.value ?? 0;
      surface.status = `${event.source} scroll`;
    } else if ("slot" in event) {
      const label = Math.max(0, event.slot).toString(36).slice(-1);
      if ("x" in event) surface.place(label, event);
      else surface.marks.delete(label);
    } else if ("fingers" in event) {
      const ended = "cancelled" in event ? (event.cancelled ? ", cancelled" : ", ended") : "";
      surface.status = `${event.fingers}-finger ${event.type.replace(/-.*/, "")}${ended}`;
    } else if ("axes" in event) {
      const { axes, tool } = event;
      const away = event.type === "tablet-proximity" && !event.inProximity;
      device.pressure = axes.pressure;
      surface.place("+", axes, axes.pressure > 0);
      if (away) surface.marks.clear();
      const tilt = tool.features.includes("tilt")
        ? `, tilt ${Math.round(axes.tiltX)}/${Math.round(axes.tiltY)}`
        : "";
      surface.status = `${tool.type}${away ? " away" : tilt}`;
    }
  }

  private movePointer(x: number, y: number): void {
    const clamp = (value: number): number => Math.min(1, Math.max(0, value));
    this.position = { x: clamp(x), y: clamp(y) };
    this.pointer.place("+", this.position);
  }
}
