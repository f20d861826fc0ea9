import { V120_PER_NOTCH } from "../common/host-device.js";
import { DeviceClass, type DeviceEvent, type XiDevice } from "./xinput.js";

const SCROLL_TYPE_VERTICAL = 1;

/** A distance down and to the right, in 120ths of a notch. */
export type ScrollDelta = readonly [vertical: number, horizontal: number];

interface ScrollValuator {
  readonly number: number;
  readonly axis: 0 | 1;
  /** The change in the value that is a 120th of a notch. It is negative on an inverted axis. */
  readonly step: number;
  /** The value up to which scrolling has been reported. */
  reported: number;
}

function scrollValuatorsOf({ classes }: XiDevice): ScrollValuator[] {
  return classes.flatMap(({ type, number = 0, scrollType, increment = 0 }) => {
    if (type !== DeviceClass.scroll || increment === 0) return [];
    const valuator = classes.find((it) => it.type === DeviceClass.valuator && it.number === number);
    const axis = scrollType === SCROLL_TYPE_VERTICAL ? 0 : 1;
    return { number, axis, step: increment / V120_PER_NOTCH, reported: valuator?.value ?? 0 };
  });
}

/**
 * Turns scroll valuators into distances. A valuator is a running total, which also changes while
 * the pointer is in other windows, so it has to be queried again whenever the pointer comes back.
 */
export class ScrollValuators {
  private byDevice = new Map<number, ScrollValuator[]>();

  /** Takes the reply to XIQueryDevice, before any event that follows it. */
  set(devices: readonly XiDevice[]): void {
    this.byDevice = new Map(devices.map((it) => [it.deviceId, scrollValuatorsOf(it)]));
  }

  forget(): void {
    this.byDevice.clear();
  }

  /** Returns how far a motion event scrolls, or undefined if it has no valuator that is known. */
  advance({ sourceId, valuators }: DeviceEvent): ScrollDelta | undefined {
    let delta: [number, number] | undefined;
    for (const valuator of this.byDevice.get(sourceId) ?? []) {
      const value = valuators[valuator.number];
      if (value === undefined) continue;
      // What rounding leaves over is carried into the next event.
      const steps = Math.round((value - valuator.reported) / valuator.step);
      valuator.reported += steps * valuator.step;
      (delta ??= [0, 0])[valuator.axis] += steps;
    }
    return delta;
  }
}
