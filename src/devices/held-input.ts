import {
  MASKED_CODE,
  type EventBuilder,
  type ScrollAxis,
  type TabletAxes,
  type TabletTool,
} from "../events/index.js";
import { WITHHELD } from "./guarded-builder.js";

type Ending<E> = (time: number) => E[];

const withheld = WITHHELD as never;
const GESTURES = ["swipe", "pinch", "hold"] as const;

/**
 * Follows what one device has begun and not ended, by watching the events it builds. Whatever a
 * platform forgets, a removed device leaves no key, button, touch, scroll or gesture behind.
 */
export class HeldInput<E> {
  /** Give the device this builder. */
  readonly builder: EventBuilder<E>;
  private readonly endings = new Map<string, Ending<E>>();
  /** Touches and gestures that are over for the sink, though the device goes on with them. */
  private readonly cancelled = new Set<string>();
  private maskedKeys = 0;
  /** For each source, the vertical and horizontal axes of the one event that would stop it. */
  private readonly scrollStops: Record<string, [ScrollAxis | null, ScrollAxis | null]> = {};
  private readonly toolAxes = new Map<string, TabletAxes>();

  constructor(
    private readonly device: number,
    /** Its methods must not need `this`. */
    private readonly inner: EventBuilder<E>,
    /** Those of the whole seat, this one among them. */
    private readonly seat: () => Iterable<HeldInput<E>>,
    private readonly onKey: (code: number, pressed: boolean) => void,
  ) {
    this.builder = {
      ...inner,
      ...this.presses(),
      ...this.touches(),
      ...this.gestures(),
      ...this.tools(),
    };
  }

  holdsKey(code: number): boolean {
    return this.endings.has(`key ${code}`);
  }

  /** Notes a key or button, whether an event told of it or the state on attaching. */
  notePress(kind: "key" | "pointerButton", code: number, pressed: boolean): void {
    const name = `${kind} ${code}`;
    this.note(name, pressed, (time) => [
      this.inner[kind](this.device, time, code, false, this.holders(name)),
    ]);
  }

  /** Builds the events that end everything still held, the latest first. */
  *releaseAll(time: number): Generator<E> {
    for (const [name, ending] of [...this.endings].reverse()) {
      this.endings.delete(name);
      yield* ending(time);
    }
  }

  /** Builds the events that cancel the touches and gestures in progress. */
  *cancelAll(time: number): Generator<E> {
    for (const [name, ending] of [...this.endings]) {
      if (!name.startsWith("touch ") && !GESTURES.some((kind) => kind === name)) continue;
      this.endings.delete(name);
      this.cancelled.add(name);
      yield* ending(time);
    }
  }

  private note(name: string, held: boolean, ending: Ending<E>): void {
    this.cancelled.delete(name);
    if (held) this.endings.set(name, ending);
    else this.endings.delete(name);
  }

  /** When a pen leaves proximity, libinput can release a button whose press it never told. */
  private repeats(name: string, pressed: boolean): boolean {
    return this.endings.has(name) === pressed;
  }

  /** Masked keys all have one code, so they are only counted. */
  private maskedKey(time: number, pressed: boolean, seatCount: number): E {
    if (!pressed && this.maskedKeys === 0) return withheld;
    const name = `masked key ${pressed ? this.maskedKeys++ : --this.maskedKeys}`;
    this.note(name, pressed, (at) => [this.inner.key(this.device, at, MASKED_CODE, false, 0)]);
    return this.inner.key(this.device, time, MASKED_CODE, pressed, seatCount);
  }

  private holders(name: string): number {
    return [...this.seat()].filter((held) => held.endings.has(name)).length;
  }

  private presses(): Partial<EventBuilder<E>> {
    const { inner } = this;
    return {
      key: (device, time, code, pressed, seatCount) => {
        if (code === MASKED_CODE) return this.maskedKey(time, pressed, seatCount);
        if (this.repeats(`key ${code}`, pressed)) return withheld;
        this.notePress("key", code, pressed);
        this.onKey(code, pressed);
        return inner.key(device, time, code, pressed, seatCount);
      },
      pointerButton: (device, time, code, pressed, seatCount) => {
        if (this.repeats(`pointerButton ${code}`, pressed)) return withheld;
        this.notePress("pointerButton", code, pressed);
        return inner.pointerButton(device, time, code, pressed, seatCount);
      },
      padKey: (device, time, code, pressed) => {
        if (this.repeats(`pad key ${code}`, pressed)) return withheld;
        this.note(`pad key ${code}`, pressed, (at) => [inner.padKey(device, at, code, false)]);
        return inner.padKey(device, time, code, pressed);
      },
      padButton: (device, time, number, group, mode, pressed, toggles) => {
        if (this.repeats(`pad button ${number}`, pressed)) return withheld;
        const build = (at: number, down: boolean): E =>
          inner.padButton(device, at, number, group, mode, down, toggles);
        this.note(`pad button ${number}`, pressed, (at) => [build(at, false)]);
        return build(time, pressed);
      },
    };
  }

  private touches(): Partial<EventBuilder<E>> {
    const { inner } = this;
    const end =
      (kind: "touchUp" | "touchCancel") =>
      (device: number, time: number, slot: number, seatSlot: number): E => {
        if (this.cancelled.delete(`touch ${slot}`)) return withheld;
        this.endings.delete(`touch ${slot}`);
        return inner[kind](device, time, slot, seatSlot);
      };
    return {
      touchDown: (device, time, slot, seatSlot, x, y, xMm, yMm) => {
        this.note(`touch ${slot}`, true, (at) => [
          inner.touchCancel(device, at, slot, seatSlot),
          inner.touchFrame(device, at),
        ]);
        return inner.touchDown(device, time, slot, seatSlot, x, y, xMm, yMm);
      },
      touchMotion: (device, time, slot, seatSlot, x, y, xMm, yMm) =>
        this.cancelled.size > 0 && this.cancelled.has(`touch ${slot}`)
          ? withheld
          : inner.touchMotion(device, time, slot, seatSlot, x, y, xMm, yMm),
      touchUp: end("touchUp"),
      touchCancel: end("touchCancel"),
    };
  }

  private gestures(): Partial<EventBuilder<E>> {
    const { inner } = this;
    const methods: Partial<EventBuilder<E>> = {
      swipeUpdate: (...fields) =>
        this.cancelled.has("swipe") ? withheld : inner.swipeUpdate(...fields),
      pinchUpdate: (...fields) =>
        this.cancelled.has("pinch") ? withheld : inner.pinchUpdate(...fields),
      scroll: (device, time, source, vertical, horizontal) => {
        if (source !== "wheel") {
          const stops = (this.scrollStops[source] ??= [null, null]);
          for (const [index, axis] of [vertical, horizontal].entries())
            if (axis) stops[index] = axis.stop ? null : { value: 0, v120: 0, stop: true };
          this.note(source, stops.some(Boolean), (at) => [
            inner.scroll(device, at, source, ...stops),
          ]);
        }
        return inner.scroll(device, time, source, vertical, horizontal);
      },
    };
    for (const kind of GESTURES) {
      methods[`${kind}Begin`] = (device, time, fingers) => {
        this.note(kind, true, (at) => [inner[`${kind}End`](device, at, fingers, true)]);
        return inner[`${kind}Begin`](device, time, fingers);
      };
      methods[`${kind}End`] = (device, time, fingers, cancelled) => {
        if (this.cancelled.delete(kind)) return withheld;
        this.endings.delete(kind);
        return inner[`${kind}End`](device, time, fingers, cancelled);
      };
    }
    return methods;
  }

  private tools(): Partial<EventBuilder<E>> {
    const { inner } = this;
    const resting = (tool: TabletTool, fallback: TabletAxes): TabletAxes => ({
      ...(this.toolAxes.get(tool.type) ?? fallback),
      ...{ dx: 0, dy: 0, pressure: 0, wheel: 0, wheelClicks: 0, changed: [] },
    });
    const state =
      (kind: "tabletProximity" | "tabletTip") =>
      (device: number, time: number, tool: TabletTool, axes: TabletAxes, on: boolean): E => {
        this.toolAxes.set(tool.type, axes);
        this.note(`${kind} ${tool.type}`, on, (at) => [
          inner[kind](device, at, tool, resting(tool, axes), false),
        ]);
        return inner[kind](device, time, tool, axes, on);
      };
    return {
      tabletProximity: state("tabletProximity"),
      tabletTip: state("tabletTip"),
      tabletAxis: (device, time, tool, axes) => {
        this.toolAxes.set(tool.type, axes);
        return inner.tabletAxis(device, time, tool, axes);
      },
      tabletButton: (device, time, tool, code, pressed, seatCount) => {
        const name = `tool button ${code}`;
        if (this.repeats(name, pressed)) return withheld;
        this.note(name, pressed, (at) => [
          inner.tabletButton(device, at, tool, code, false, this.holders(name)),
        ]);
        return inner.tabletButton(device, time, tool, code, pressed, seatCount);
      },
    };
  }
}
