import { EventLog } from "../event-log.js";
import type { Frame, RecordedDevice, Recording } from "../recording.js";

/** Recordings that come this close in microseconds are taken to have been made on one clock. */
const SAME_CLOCK = 60_000_000;

/** Returns the time of the earliest frame, or Infinity if there is none. */
export const startOf = (devices: readonly RecordedDevice[]): number =>
  Math.min(...devices.map(({ events }) => events.frames().time));

const endOf = (devices: readonly RecordedDevice[]): number =>
  Math.max(...devices.map(({ events }) => events.lastTime));

export function mapFrames(device: RecordedDevice, change: (frame: Frame) => Frame): RecordedDevice {
  function* frames(): Generator<Frame> {
    for (const frame of device.events) yield change(frame);
  }
  return { ...device, events: EventLog.from(frames()) };
}

/**
 * Returns the devices of all the recordings, each with a node of its own. A recording keeps its
 * times if they are near those of the earlier ones, and otherwise starts together with them.
 */
export function merge(recordings: readonly Recording[]): RecordedDevice[] {
  const merged: RecordedDevice[] = [];
  for (const { devices } of recordings) {
    const isNear =
      startOf(devices) <= endOf(merged) + SAME_CLOCK &&
      startOf(merged) <= endOf(devices) + SAME_CLOCK;
    const shift = startOf(merged) - startOf(devices);
    for (const device of devices) {
      const stays = isNear || !Number.isFinite(shift);
      merged.push(
        stays ? device : mapFrames(device, (frame) => ({ ...frame, time: frame.time + shift })),
      );
    }
  }
  const nodes = merged.map(({ description }) => description.node);
  let free = 0;
  return merged.map((device, index) => {
    const { node } = device.description;
    if (node && nodes.indexOf(node) === index) return device;
    while (nodes.includes(`/dev/input/event${free}`)) free++;
    return { ...device, description: { ...device.description, node: `/dev/input/event${free++}` } };
  });
}
