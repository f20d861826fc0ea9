// Sends a seat's events to a compositor through `zwp_virtual_keyboard_v1` and
// `zwlr_virtual_pointer_v1`.
import { InputStateTracker } from "../devices/index.js";
import type { ScrollAxis, ScrollSource, SeatEvent } from "../events/index.js";
import { monotonicNow, system, type Logger } from "../system/index.js";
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
import { clampToUnit, NOTCH, NotchCounter } from "./axes.js";
import { DroppedEvents } from "./dropped-events.js";
import type { SeatTarget } from "./target.js";

/** The extent that absolute positions from 0 to 1 are scaled to. */
const EXTENT = 0x10000;
const AXES = { vertical: WlPointerAxis.verticalScroll, horizontal: WlPointerAxis.horizontalScroll };

/**
 * Returns the time in milliseconds on the compositor's clock, which a replayed input does not
 * share.
 */
const now = (): number => Math.floor(monotonicNow() / 1000) >>> 0;

/** Returns the name of a global that forwarding needs and the compositor lacks, if there is one. */
export const missingGlobal = (connection: Connection): string | undefined =>
  [WlSeat, ZwpVirtualKeyboardManagerV1, ZwlrVirtualPointerManagerV1]
    .map(({ spec }) => spec.name)
    .find((name) => connection.versionOf(name) === 0);

export class WaylandTarget implements SeatTarget {
  readonly name = "wayland";
  readonly closed: Promise<void>;
  private readonly keyboard: ZwpVirtualKeyboardV1;
  private readonly pointer: ZwlrVirtualPointerV1;
  private readonly held = new InputStateTracker<SeatEvent>(true);
  private readonly dropped: DroppedEvents;
  private readonly notches = { vertical: new NotchCounter(), horizontal: new NotchCounter() };

  /** Throws UNSUPPORTED if the compositor lacks either protocol. */
  constructor(
    private readonly connection: Connection,
    log: Logger,
  ) {
    this.closed = connection.closed;
    this.dropped = new DroppedEvents("The virtual keyboard and pointer", log);
    const target = connection.bind(WlSeat, { version: 1 });
    const keyboards = connection.bind(ZwpVirtualKeyboardManagerV1, { version: 1 });
    const pointers = connection.bind(ZwlrVirtualPointerManagerV1, { version: 1 });
    this.keyboard = keyboards.createVirtualKeyboard(target);
    this.pointer = pointers.createVirtualPointer(target);
  }

  get congested(): boolean {
    return this.connection.congested;
  }

  drain(): Promise<void> {
    return this.connection.roundtrip();
  }

  async close(): Promise<void> {
    for (const release of this.held.synthesizeReleases(0)) this.send(release);
    // The compositor must handle the releases before closing the connection destroys the virtual
    // devices.
    await this.drain().finally(() => this.connection.close());
  }

  setKeymap(keymap: string): void {
    const { fd, size } = sharedText(keymap);
    this.keyboard.keymap(WlKeyboardKeymapFormat.xkbV1, fd, size);
    system().close(fd);
  }

  handleEvent(event: SeatEvent): void {
    this.held.track(event);
    this.send(event);
  }

  private send(event: SeatEvent): void {
    const { keyboard, pointer } = this;
    switch (event.type) {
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
        return this.dropped.event(event);
    }
    pointer.frame();
  }

  private scroll(
    name: keyof typeof AXES,
    { value, v120, stop }: ScrollAxis,
    source: ScrollSource,
  ): void {
    const { pointer } = this;
    const notches = this.notches[name].add(v120);
    if (stop) pointer.axisStop(now(), AXES[name]);
    else if (source !== "wheel") pointer.axis(now(), AXES[name], value);
    // The protocol has only whole notches.
    else if (notches !== 0)
      pointer.axisDiscrete(now(), AXES[name], (value / v120) * NOTCH * notches, notches);
    else return;
    // wlroots applies the source to the axis that was sent last.
    pointer.axisSource(WlPointerAxisSource[source]);
  }
}
