// Sends a seat's events to a compositor through `zwp_virtual_keyboard_v1` and
// `zwlr_virtual_pointer_v1`.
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
/** The extent that absolute positions from 0 to 1 are scaled to. */
const EXTENT = 0x10000;
const AXES = { vertical: WlPointerAxis.verticalScroll, horizontal: WlPointerAxis.horizontalScroll };

/** Names the events that neither protocol has a request for, by the first word of their type. */
const UNSUPPORTED_EVENTS: Readonly<Partial<Record<string, string>>> = {
  touch: "touches",
  swipe: "swipes",
  pinch: "pinches",
  hold: "holds",
  tablet: "a tablet's tools",
  pad: "a tablet's pad",
  switch: "switches",
};

/** The options of `createForwarder`, which are passed on to its seat. */
export type ForwarderOptions = Pick<
  SeatOptions,
  "config" | "configFile" | "systemDefaults" | "onError" | "logger"
>;

/**
 * Returns the time in milliseconds on the compositor's clock, which a replayed input does not
 * share.
 */
const now = (): number => Math.floor(monotonicNow() / 1000) >>> 0;

class VirtualInput {
  private readonly keyboard: ZwpVirtualKeyboardV1;
  private readonly pointer: ZwlrVirtualPointerV1;
  private readonly dropped = new Set<string>();
  /** The partial notch of each wheel that has not been sent yet, in v120 units. */
  private readonly partialNotch = { vertical: 0, horizontal: 0 };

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

  handleEvent(event: SeatEvent): void {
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
          Math.round(EXTENT * clampToUnit(event.x)),
          Math.round(EXTENT * clampToUnit(event.y)),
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
    const { pointer, partialNotch } = this;
    const total =
      (Math.sign(partialNotch[name]) === -Math.sign(v120) ? 0 : partialNotch[name]) + v120;
    const notches = Math.trunc(total / NOTCH);
    partialNotch[name] = total % NOTCH;
    if (stop) pointer.axisStop(now(), AXES[name]);
    else if (source !== "wheel") pointer.axis(now(), AXES[name], value);
    // The protocol has only whole notches.
    else if (notches !== 0)
      pointer.axisDiscrete(now(), AXES[name], (value / v120) * NOTCH * notches, notches);
    else return;
    // wlroots applies the source to the axis that was sent last.
    pointer.axisSource(WlPointerAxisSource[source]);
  }

  private sendKeymap(): void {
    const { fd, size } = sharedText(this.seat.keyboard.keymap);
    this.keyboard.keymap(WlKeyboardKeymapFormat.xkbV1, fd, size);
    system().close(fd);
  }

  private drop(type: EventType): void {
    const what = UNSUPPORTED_EVENTS[type.replace(/-.*/, "")];
    if (what === undefined || this.dropped.has(what)) return;
    this.dropped.add(what);
    this.log.warn(
      `The virtual keyboard and pointer cannot carry ${what}. Those events are dropped.`,
    );
  }
}

const clampToUnit = (value: number): number => Math.min(Math.max(value, 0), 1);

/**
 * Creates a seat whose events go to a compositor, as a virtual keyboard and pointer. Pass it to
 * `openInput` as the `sink`. The caller must close it, which releases what is held and leaves the
 * connection open.
 *
 * @throws UNSUPPORTED if the compositor lacks either protocol, and BAD_CONFIG as `createSeat` does.
 * @example
 * ```ts
 * const seat = createForwarder(await connect());
 * const input = await openInput({ recording: "typing.yml", sink: seat });
 * await input.closed;
 * seat.close();
 * ```
 */
export function createForwarder(connection: Connection, options: ForwarderOptions = {}): Seat {
  const { logger = createLogger() } = options;
  const seat = createSeat({ ...options, logger });
  try {
    const output = new VirtualInput(connection, seat, logger);
    seat.addConsumer((event) => output.handleEvent(event));
    return seat;
  } catch (error) {
    seat.close();
    throw error;
  }
}
