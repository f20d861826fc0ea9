import type { AbsoluteAxis, DeviceInfo } from "../events/index.js";
import { ABS, BTN, EV, SYN } from "../system/index.js";

interface Contact {
  /** The same for as long as the finger stays down. */
  readonly id: number;
  readonly slot: number;
  /** From 0 to 1. */
  readonly x: number;
  readonly y: number;
}

interface Finger {
  id?: number | undefined;
  x?: number;
  y?: number;
}

/** Follows the fingers on a touchpad through the kernel's events, since libinput does not show them. */
export class ContactTracker {
  /** As of the last whole frame. */
  contacts: Contact[] = [];
  /** Without slots, libinput follows one finger only. */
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

  /** Returns true at the end of a frame. */
  take(type: number, code: number, value: number): boolean {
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

/** Width over height, kept within what can be drawn. */
export function aspectOf({ sizeMm, absoluteAxes }: DeviceInfo): number {
  const [width = 16, height = 10] = sizeMm
    ? [sizeMm.width, sizeMm.height]
    : absoluteAxes
        .filter(({ code }) => code <= ABS.Y)
        .map(({ minimum, maximum }) => maximum - minimum);
  return Math.min(4, Math.max(0.5, width / height || 1.6));
}
