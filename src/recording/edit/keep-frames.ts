import { EV } from "../../system/index.js";
import { EventLog } from "../event-log.js";
import type { Frame, RawEvent, RecordedDevice } from "../recording.js";
import { Contacts } from "./contacts.js";

/** What is still down after the last frame is released this many microseconds later. */
const FINAL_RELEASE_DELAY = 10_000;

/**
 * Keeps the frames whose index `isKept` accepts, as events that a kernel could have sent. A kept
 * frame has the touches and axes that the device had then. Whatever is down in it is released at
 * its original time, also if that frame is not kept.
 */
export function keepFrames(
  { description, events }: RecordedDevice,
  isKept: (index: number) => boolean,
): RecordedDevice {
  const [original, written] = [new Contacts(description), new Contacts(description)];
  const codesOn = (wanted: number): Set<number> =>
    new Set(
      description.initialState.flatMap(([type, code, value]) =>
        type === wanted && value !== 0 ? code : [],
      ),
    );
  const [downAtStart, switchesOn] = [codesOn(EV.KEY), codesOn(EV.SW)];
  const pressed = new Set<number>();

  /** Returns whether an event still changes something, and notes that it does. */
  const admit = ([type, code, value]: RawEvent, kept: boolean): boolean => {
    if (type === EV.KEY && value === 0)
      return pressed.delete(code) || (kept && downAtStart.delete(code));
    if (!kept || (type !== EV.KEY && type !== EV.SW)) return kept;
    const isOn =
      type === EV.KEY ? pressed.has(code) || downAtStart.has(code) : switchesOn.has(code);
    if (type === EV.KEY && value === 2) return isOn;
    (type === EV.KEY ? pressed : switchesOn)[value === 0 ? "delete" : "add"](code);
    return isOn !== (value !== 0);
  };

  function* frames(): Generator<Frame> {
    let [index, lastTime] = [0, -Infinity];
    for (const { time, events: all } of events) {
      const kept = isKept(index++);
      original.apply(all);
      const others = all.filter((event) => !Contacts.covers(event) && admit(event, kept));
      const moves = kept || written.endsIn(original) ? written.moveTo(original) : [];
      // On a device without slots, a frame that did not list the touches again would lift them.
      const frame = [
        ...(moves.length === 0 && others.length > 0 ? written.moveTo(written) : moves),
        ...others,
      ];
      if (frame.length > 0) yield { time, events: frame };
      lastTime = time;
    }
    const releases = [
      ...written.moveTo(written.lifted()),
      ...[...pressed].map((code): RawEvent => [EV.KEY, code, 0]),
    ];
    if (releases.length > 0 && index > 0)
      yield { time: lastTime + FINAL_RELEASE_DELAY, events: releases };
  }
  return { description, events: EventLog.from(frames()) };
}
