import type { EventType, ScrollAxis, ScrollSource, SeatEvent } from "../events/index.js";
import { createSeat, type Seat, type SeatOptions } from "../seat/index.js";
import { createLogger, monotonicNow, system, type Logger } from "../system/index.js";
import { sharedText, type Connection } from "../wayland/index.js";
import {
  ZwpVirtualKeyboardManagerV1,
  type ZwpVirtualKeyboardV1,
} from "../wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import {
  WlKeyboardKeymapFormat,
  WlPointerAxis,
  WlPointerAxisSource,
  WlSeat,
} from "../wayland/protocols/wayland.client.js";
import {
  ZwlrVirtualPointerManagerV1,
  type ZwlrVirtualPointerV1,
} from "../wayland/protocols/wlr-virtual-pointer-unstable-v1.client.js";

const NOTCH = 120;
const EXTENT = 0x10000;
const AXES = { vertical: WlPointerAxis.verticalScroll, horizontal: WlPointerAxis.horizontalScroll };

/** By the first word of an event's type: what the two protocols have no message for. */
const UNCARRIED: Readonly<Partial<Record<string, string>>> = {
  touch: "touches",
  swipe: "swipes",
  pinch: "pinches",
  hold: "holds",
  tablet: "a tablet's tools",
  pad: "a tablet's pad",
  switch: "switches",
};

export type ForwarderOptions = Pick<
  SeatOptions,
  "config" | "configFile" | "systemDefaults" | "onError" | "logger"
>;

/** The compositor's own clock, whatever the input's is. */
const now = (): number => Math.floor(monotonicNow() / 1000) >>> 0;

class VirtualInput {
  private readonly keyboard: ZwpVirtualKeyboardV1;
  private readonly pointer: ZwlrVirtualPointerV1;
  private readonly dropped = new Set<string>();
  /** The part of a notch that each wheel has turned and not yet told. */
  private readonly turned = { vertical: 0, horizontal: 0 };

  constructor(
    connection: Connection,
    private readonly seat: Seat,
    private readonly log: Logger,
  ) {
    const target = connection.bind(WlSeat, { version: 1 });
    const keyboards = connection.bind(ZwpVirtualKeyboardManagerV1, { version: 1 });
    const pointers = connection.bind(ZwlrVirtualPointerManagerV1, { version: 1 });
    this.keyboard = keyboards.createVirtualKeyboard(target);
    this.pointer = pointers.createVirtualPointer(target);
    this.sendKeymap();
  }

  take(event: SeatEvent): void {
    const { keyboard, pointer } = this;
    switch (event.type) {
      case "keymap":
        return this.sendKeymap();
      case "modifiers":
        return keyboard.modifiers(event.depressed, event.latched, event.locked, event.layout);
      case "key":
        return keyboard.key(now(), event.code, Number(event.pressed));
      case "pointer-motion":
        pointer.motion(now(), event.dx, event.dy);
        break;
      case "pointer-motion-absolute":
        pointer.motionAbsolute(
          now(),
          Math.round(EXTENT * fraction(event.x)),
          Math.round(EXTENT * fraction(event.y)),
          EXTENT,
          EXTENT,
        );
        break;
      case "pointer-button":
        pointer.button(now(), event.code, event.pressed ? 1 : 0);
        break;
      case "scroll":
        for (const name of ["vertical", "horizontal"] as const) {
          if (event[name]) this.scroll(name, event[name], event.source);
        }
        break;
      default:
        return this.drop(event.type as EventType);
    }
    pointer.frame();
  }

  private scroll(
    name: keyof typeof AXES,
    { value, v120, stop }: ScrollAxis,
    source: ScrollSource,
  ): void {
    const { pointer, turned } = this;
    const total = (Math.sign(turned[name]) === -Math.sign(v120) ? 0 : turned[name]) + v120;
    const notches = Math.trunc(total / NOTCH);
    turned[name] = total % NOTCH;
    if (stop) pointer.axisStop(now(), AXES[name]);
    else if (source !== "wheel") pointer.axis(now(), AXES[name], value);
    // The protocol has only whole notches.
    else if (notches !== 0)
      pointer.axisDiscrete(now(), AXES[name], (value / v120) * NOTCH * notches, notches);
    else return;
    // wlroots gives the source to the axis that came last.
    pointer.axisSource(WlPointerAxisSource[source]);
  }

  private sendKeymap(): void {
    const { fd, size } = sharedText(this.seat.keyboard.keymap);
    this.keyboard.keymap(WlKeyboardKeymapFormat.xkbV1, fd, size);
    system().close(fd);
  }

  private drop(type: EventType): void {
    const what = UNCARRIED[type.replace(/-.*/, "")];
    if (what === undefined || this.dropped.has(what)) return;
    this.dropped.add(what);
    this.log.warn(
      `The virtual keyboard and pointer cannot carry ${what}. Those events are dropped.`,
    );
  }
}

const fraction = (value: number): number => Math.min(Math.max(value, 0), 1);

/**
 * A seat whose events go to a compositor, as a virtual keyboard and pointer. Closing it releases what
 * is held. Throws UNSUPPORTED if the compositor lacks either protocol.
 */
export function createForwarder(connection: Connection, options: ForwarderOptions = {}): Seat {
  const { logger = createLogger() } = options;
  const seat = createSeat({ ...options, logger });
  try {
    const output = new VirtualInput(connection, seat, logger);
    seat.addConsumer((event) => output.take(event));
    return seat;
  } catch (error) {
    seat.close();
    throw error;
  }
}
