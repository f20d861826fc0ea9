// Takes from a recorded device the samples that are measured: its touches, and its frames' times.
import { hasCode, isPerTouch, LIMITS, type RecordedDevice } from "../../recording/index.js";
import { ABS, BTN, EV, SYN } from "../../system/index.js";

/** A touch's values of some axes. Each axis has one for each frame that changed the touch. */
interface Touch {
  /** When it began, in seconds since the device's first frame. */
  readonly start: number;
  readonly values: readonly number[][];
}

type Visit = (time: number, type: number, code: number, value: number) => void;

/** Visits each event, with its time in microseconds since the first frame. */
function forEachEvent({ events }: RecordedDevice, visit: Visit): void {
  const frames = events.frames();
  const words = new Int32Array(3 * LIMITS.frameEvents);
  for (const origin = frames.time; frames.time !== Infinity;) {
    const time = frames.time - origin;
    for (let at = 0, end = 3 * frames.next(words); at < end; at += 3)
      visit(time, words[at] as number, words[at + 1] as number, words[at + 2] as number);
  }
}

interface Slot {
  readonly current: Map<number, number>;
  down: boolean;
  touch?: Touch | undefined;
}

/** Returns each touch with its values of `axes`, which are all multi-touch ones or all not. */
export function touchesOf(device: RecordedDevice, axes: readonly number[]): Touch[] {
  const { description } = device;
  const multiTouch = axes.some(isPerTouch);
  const hasSlots = multiTouch && hasCode(description, EV.ABS, ABS.MT_SLOT);
  const touches: Touch[] = [];
  const slots = new Map<number, Slot>();
  const changed = new Set<Slot>();
  let index = 0;
  const change = (): Slot => {
    const slot = slots.get(index) ?? { current: new Map<number, number>(), down: false };
    slots.set(index, slot);
    changed.add(slot);
    return slot;
  };
  const endFrame = (time: number): void => {
    for (const slot of changed) {
      // An axis is unknown until it changes, because the kernel leaves out repeated values.
      if (!slot.down || !axes.every((axis) => slot.current.has(axis))) continue;
      if (!slot.touch)
        touches.push((slot.touch = { start: time / 1e6, values: axes.map(() => []) }));
      for (const [column, axis] of axes.entries())
        slot.touch.values[column]?.push(slot.current.get(axis) ?? 0);
    }
    changed.clear();
    if (!hasSlots) index = 0;
  };
  const setDown = (slot: Slot, down: boolean): void =>
    void Object.assign(slot, { down, touch: undefined });

  const visit: Visit = (time, type, code, value) => {
    if (type === EV.ABS && axes.includes(code)) {
      const slot = change();
      slot.current.set(code, value);
      // Without slots, a finger is down for as long as it is listed.
      if (multiTouch && !hasSlots) slot.down = true;
    } else if (type === EV.ABS && hasSlots) {
      if (code === ABS.MT_SLOT) index = value;
      else if (code === ABS.MT_TRACKING_ID) setDown(change(), value >= 0);
      else if (isPerTouch(code)) change();
    } else if (type === EV.KEY && code === BTN.TOUCH && !hasSlots) {
      if (value === 0) for (const slot of slots.values()) setDown(slot, false);
      else if (!multiTouch) setDown(change(), true);
    } else if (type === EV.SYN) {
      if (code === SYN.MT_REPORT && multiTouch && !hasSlots) index++;
      else if (code === SYN.REPORT) endFrame(time);
    }
  };
  for (const event of description.initialState) visit(0, ...event);
  forEachEvent(device, visit);
  return touches;
}

/** Returns the times of the frames that report motion, in microseconds. */
export function motionTimes(device: RecordedDevice): number[] {
  const times: number[] = [];
  const positions: readonly number[] = [ABS.MT_POSITION_X, ABS.MT_POSITION_Y];
  let moved = false;
  forEachEvent(device, (time, type, code) => {
    if (type === EV.SYN && code === SYN.REPORT) {
      if (moved) times.push(time);
      moved = false;
    } else if (type === EV.REL || type === EV.ABS) {
      moved ||= code <= ABS.Y || (type === EV.ABS && positions.includes(code));
    }
  });
  return times;
}

/** Returns a function that gives the value below which a fraction of `values` lie. */
export function quantiles(values: readonly number[]): (fraction: number) => number {
  const sorted = Float64Array.from(values).sort();
  return (fraction) => sorted[Math.round(fraction * (sorted.length - 1))] ?? NaN;
}
