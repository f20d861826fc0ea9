// Turns a seat's events back into evdev frames, on a keyboard and two pointers of our own. Live
// input takes this way into uinput, so that the configuration applies to it.
import type { SeatEvent } from "../../events/index.js";
import {
  addCode,
  emptyDescription,
  type DeviceDescription,
  type RawEvent,
} from "../../recording/index.js";
import {
  ABS,
  BTN,
  BUS,
  codeRange,
  EV,
  isButtonCode,
  KEY,
  keyName,
  REL,
  type Logger,
} from "../../system/index.js";
import { clampToUnit, NOTCH, NotchCounter } from "../axes.js";
import { DroppedEvents } from "../dropped-events.js";
import type { SeatTarget } from "../target.js";
import type { UinputDevice } from "./device.js";
import type { UinputTarget } from "./target.js";

const NAME_PREFIX = "tsinput forward ";
/**
 * A shell pattern for the names of these devices. Live forwarding never reads them, whichever
 * process made them, since two forwarders would otherwise feed each other.
 */
export const OUTPUT_NAMES = `${NAME_PREFIX}*`;

const ABSOLUTE_MAXIMUM = 0xffff;
/** libinput scrolls this far for one notch of an ordinary wheel. */
const DISTANCE_PER_NOTCH = 15;
/** Other buttons would make udev take the pointers for joysticks or tablets. */
const BUTTONS = codeRange(BTN.LEFT, BTN.JOYSTICK - 1);
const WHEELS = {
  // The kernel's vertical wheel counts upwards.
  vertical: { coarse: REL.WHEEL, fine: REL.WHEEL_HI_RES, sign: -1 },
  horizontal: { coarse: REL.HWHEEL, fine: REL.HWHEEL_HI_RES, sign: 1 },
};

function describe(name: string, codes: Record<number, readonly number[]>): DeviceDescription {
  const description = { ...emptyDescription(), name: NAME_PREFIX + name, bus: BUS.VIRTUAL };
  for (const [type, list] of Object.entries(codes))
    for (const code of list) addCode(description, Number(type), code);
  for (const code of codes[EV.ABS] ?? []) {
    const axis = { minimum: 0, maximum: ABSOLUTE_MAXIMUM, fuzz: 0, flat: 0, resolution: 0 };
    description.axes.set(code, axis);
  }
  return description;
}

class UinputSeatTarget implements SeatTarget {
  readonly name = "uinput";
  /** The kernel never hangs up, and never pushes back. */
  readonly closed = new Promise<void>(() => undefined);
  readonly congested = false;
  private readonly keys = new Set(
    codeRange(1, KEY.MAX).filter((code) =>
      code < BTN.MISC ? true : keyName(code) !== null && !isButtonCode(code),
    ),
  );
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
    this.keyboard = uinput.plug(
      describe("keyboard", { [EV.KEY]: [...this.keys], [EV.REP]: [0, 1] }),
    );
    this.mouse = uinput.plug(
      describe("mouse", { [EV.KEY]: BUTTONS, [EV.REL]: Object.values(REL) }),
    );
    // udev takes absolute axes for a pointer's only if the device has a button.
    this.absolutePointer = uinput.plug(
      describe("absolute pointer", { [EV.KEY]: [BTN.LEFT], [EV.ABS]: [ABS.X, ABS.Y] }),
    );
  }

  handleEvent(event: SeatEvent): void {
    switch (event.type) {
      case "key":
        if (!this.keys.has(event.code)) return this.dropped.kind("keys that have no name");
        return this.keyboard.send([[EV.KEY, event.code, Number(event.pressed)]]);
      case "pointer-button":
        if (!BUTTONS.includes(event.code)) return this.dropped.kind("buttons that no mouse has");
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
