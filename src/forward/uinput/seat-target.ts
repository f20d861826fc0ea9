// Turns a seat's events back into evdev frames, on a keyboard and two pointers of our own. Live
// input takes this way into uinput, so that the configuration applies to it.
import type { SeatEvent } from "../../events/index.js";
import type { RawEvent } from "../../recording/index.js";
import { ABS, EV, REL, type Logger } from "../../system/index.js";
import { clampToUnit, NOTCH, NotchCounter } from "../axes.js";
import { DroppedEvents } from "../dropped-events.js";
import type { SeatTarget } from "../target.js";
import type { UinputDevice } from "./device.js";
import {
  ABSOLUTE_MAXIMUM,
  describeAbsolutePointer,
  describeKeyboard,
  describeMouse,
  keyboardCodes,
  MOUSE_BUTTONS,
} from "./standard-devices.js";
import type { UinputTarget } from "./target.js";

const NAME_PREFIX = "tsinput forward ";
/**
 * A shell pattern for the names of these devices. Live forwarding never reads them, whichever
 * process made them, since two forwarders would otherwise feed each other.
 */
export const OUTPUT_NAMES = `${NAME_PREFIX}*`;

/** libinput scrolls this far for one notch of an ordinary wheel. */
const DISTANCE_PER_NOTCH = 15;
const WHEELS = {
  // The kernel's vertical wheel counts upwards.
  vertical: { coarse: REL.WHEEL, fine: REL.WHEEL_HI_RES, sign: -1 },
  horizontal: { coarse: REL.HWHEEL, fine: REL.HWHEEL_HI_RES, sign: 1 },
};

class UinputSeatTarget implements SeatTarget {
  readonly name = "uinput";
  /** The kernel never hangs up, and never pushes back. */
  readonly closed = new Promise<void>(() => undefined);
  readonly congested = false;
  private readonly keys = new Set(keyboardCodes());
  private readonly keyboard: UinputDevice;
  private readonly mouse: UinputDevice;
  private readonly absolutePointer: UinputDevice;
  private readonly dropped: DroppedEvents;
  private readonly notches = { vertical: new NotchCounter(), horizontal: new NotchCounter() };
  /** The fraction of a unit that has not been sent yet, by REL_* code. */
  private readonly fractions = new Map<number, number>();

  constructor(
    private readonly uinput: UinputTarget,
    log: Logger,
  ) {
    this.dropped = new DroppedEvents("Live forwarding to uinput", log);
    this.keyboard = uinput.plug(describeKeyboard(`${NAME_PREFIX}keyboard`));
    this.mouse = uinput.plug(describeMouse(`${NAME_PREFIX}mouse`));
    this.absolutePointer = uinput.plug(describeAbsolutePointer(`${NAME_PREFIX}absolute pointer`));
  }

  handleEvent(event: SeatEvent): void {
    switch (event.type) {
      case "key":
        if (!this.keys.has(event.code)) return this.dropped.kind("keys that have no name");
        return this.keyboard.send([[EV.KEY, event.code, Number(event.pressed)]]);
      case "pointer-button":
        if (!MOUSE_BUTTONS.includes(event.code))
          return this.dropped.kind("buttons that no mouse has");
        return this.mouse.send([[EV.KEY, event.code, Number(event.pressed)]]);
      case "pointer-motion":
        // The desktop's libinput accelerates this, so ours must not have.
        return this.mouse.send([
          this.relative(REL.X, event.dxUnaccelerated),
          this.relative(REL.Y, event.dyUnaccelerated),
        ]);
      case "pointer-motion-absolute":
        return this.absolutePointer.send([
          [EV.ABS, ABS.X, Math.round(ABSOLUTE_MAXIMUM * clampToUnit(event.x))],
          [EV.ABS, ABS.Y, Math.round(ABSOLUTE_MAXIMUM * clampToUnit(event.y))],
        ]);
      case "scroll":
        return this.mouse.send([
          ...this.wheel(event, "vertical"),
          ...this.wheel(event, "horizontal"),
        ]);
      default:
        this.dropped.event(event);
    }
  }

  drain(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    return this.uinput.unplug([this.keyboard, this.mouse, this.absolutePointer]);
  }

  private relative(code: number, distance: number): RawEvent {
    const total = (this.fractions.get(code) ?? 0) + distance;
    this.fractions.set(code, total % 1);
    return [EV.REL, code, Math.trunc(total)];
  }

  private wheel(event: SeatEvent<"scroll">, name: keyof typeof WHEELS): RawEvent[] {
    const axis = event[name];
    if (!axis) return [];
    const { coarse, fine, sign } = WHEELS[name];
    const v120 = event.source === "wheel" ? axis.v120 : (axis.value * NOTCH) / DISTANCE_PER_NOTCH;
    const turn = this.relative(fine, sign * v120);
    return [turn, [EV.REL, coarse, this.notches[name].add(turn[2])]];
  }
}

/** Creates the devices, and resolves once udev has announced them. */
export async function openUinputSeatTarget(
  uinput: UinputTarget,
  log: Logger,
  signal: AbortSignal,
): Promise<SeatTarget> {
  const target = new UinputSeatTarget(uinput, log);
  await uinput.initialized(signal);
  return target;
}
