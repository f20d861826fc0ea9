import type { AbsoluteAxis, DeviceInfo } from "../events/index.js";
import { ABS, BTN, EV, SYN } from "../system/index.js";

interface Contact {
  /** Identifies the touch for as long as the finger stays down. */
  readonly id: number;
  readonly slot: number;
  /** The position runs from 0 to 1 on each axis. */
  readonly x: number;
  readonly y: number;
}

interface Finger {
  id?: number | undefined;
  x?: number;
  y?: number;
}

/** Tracks the fingers on a touchpad from its evdev events, since libinput does not report them. */
export class ContactTracker {
  /** The fingers that were down at the end of the last complete frame. */
  contacts: Contact[] = [];
  /** Is false for a device without multitouch slots, on which libinput tracks only one finger. */
  private readonly hasSlots: boolean;
  private readonly x: AbsoluteAxis | undefined;
  private readonly y: AbsoluteAxis | undefined;
  private readonly fingers = new Map<number, Finger>();
  private slot = 0;
  private lastId = 0;

  constructor({ absoluteAxes }: DeviceInfo) {
    const axis = (code: number): AbsoluteAxis | undefined =>
      absoluteAxes.find((it) => it.code === code);
    this.hasSlots = axis(ABS.MT_SLOT) !== undefined;
    this.x = axis(this.hasSlots ? ABS.MT_POSITION_X : ABS.X);
    this.y = axis(this.hasSlots ? ABS.MT_POSITION_Y : ABS.Y);
  }

  /** Applies one evdev event. Returns true if it ends a frame. */
  update(type: number, code: number, value: number): boolean {
    const touch = (down: boolean): void =>
      void (this.finger().id = down ? ++this.lastId : undefined);
    if (type === EV.ABS) {
      if (code === this.x?.code) this.finger().x = value;
      else if (code === this.y?.code) this.finger().y = value;
      else if (code === ABS.MT_SLOT) this.slot = value;
      else if (code === ABS.MT_TRACKING_ID) touch(value >= 0);
    } else if (type === EV.KEY && code === BTN.TOUCH && !this.hasSlots) {
      touch(value !== 0);
    } else if (type === EV.SYN && code === SYN.REPORT) {
      this.endFrame();
      return true;
    }
    return false;
  }

  private finger(): Finger {
    const finger = this.fingers.get(this.slot) ?? {};
    this.fingers.set(this.slot, finger);
    return finger;
  }

  private endFrame(): void {
    const scale = (value: number, axis: AbsoluteAxis | undefined): number =>
      axis ? (value - axis.minimum) / (axis.maximum - axis.minimum + 1) : 0;
    this.contacts = [...this.fingers].flatMap(([slot, { id, x, y }]) =>
      id === undefined || x === undefined || y === undefined
        ? []
        : [{ id, slot, x: scale(x, this.x), y: scale(y, this.y) }],
    );
  }
}

export const isTouchpad = ({ capabilities }: DeviceInfo): boolean =>
  capabilities.includes("touchpad");

/** Returns a device's width divided by its height, limited to what can be drawn. */
export function aspectOf({ sizeMm, absoluteAxes }: DeviceInfo): number {
  const [width = 16, height = 10] = sizeMm
    ? [sizeMm.width, sizeMm.height]
    : absoluteAxes
        .filter(({ code }) => code <= ABS.Y)
        .map(({ minimum, maximum }) => maximum - minimum);
  return Math.min(4, Math.max(0.5, width / height || 1.6));
}
