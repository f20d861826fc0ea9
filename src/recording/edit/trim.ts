import { ABS, EV } from "../../system/index.js";
import { DeviceState, isContactKey, isPerTouch } from "../device-state.js";
import { EventLog } from "../event-log.js";
import { hasCode, type Frame, type RawEvent, type RecordedDevice } from "../recording.js";
import { Contacts } from "./contacts.js";

/** Returns a state's events without those of the touches and tools that are in progress. */
function withoutContacts(state: readonly RawEvent[]): RawEvent[] {
  let slot = 0;
  const inSlots = state.map((event) => {
    if (event[0] === EV.ABS && event[1] === ABS.MT_SLOT) slot = event[2];
    return { event, slot: event[0] === EV.ABS && isPerTouch(event[1]) ? slot : undefined };
  });
  const touching = new Set(
    inSlots.flatMap(({ event, slot }) => (event[1] === ABS.MT_TRACKING_ID ? (slot ?? []) : [])),
  );
  return inSlots
    .filter(({ slot }) => slot === undefined || !touching.has(slot))
    .map(({ event }) => event)
    .filter(([type, code]) => type !== EV.KEY || !isContactKey(code));
}

/**
 * Keeps the frames from `start` to `end`, in the recording's microseconds. What came before becomes
 * the initial state, and whatever is down at `end` is released then. libinput ignores a touch that
 * is older than the device, so those in progress begin in a frame at `start`.
 */
export function trim(device: RecordedDevice, start: number, end: number): RecordedDevice {
  const { description, events } = device;
  const stateOf = (changes: readonly RawEvent[]): DeviceState =>
    new DeviceState(hasCode(description, EV.ABS, ABS.MT_SLOT)).apply(changes);
  const state = stateOf(description.initialState);
  const contacts = new Contacts(description);
  let { initialState } = description;

  function* frames(): Generator<Frame> {
    const source = events[Symbol.iterator]();
    let next = source.next();
    const advance = ({ events: all }: Frame): void => {
      state.apply(all);
      contacts.apply(all);
      next = source.next();
    };
    if (events.frames().time < start) {
      while (!next.done && next.value.time < start) advance(next.value);
      const before = stateOf(withoutContacts(state.changesFrom()));
      initialState = before.changesFrom();
      const begun = state.changesFrom(before);
      if (begun.length > 0) yield { time: start, events: begun };
    }
    while (!next.done && next.value.time <= end) {
      yield next.value;
      advance(next.value);
    }
    if (next.done) return;
    const keys = state
      .released()
      .changesFrom(state)
      .filter(([type, code]) => type === EV.KEY && !isContactKey(code));
    const releases = [...contacts.moveTo(contacts.lifted()), ...keys];
    if (releases.length > 0) yield { time: end, events: releases };
  }
  const log = EventLog.from(frames());
  return { ...device, description: { ...description, initialState }, events: log };
}
