// Makes the events on both sides of a cut fit together, so that nothing stays down for want of a
// release that was left out.
import { ABS, BTN, EV, SYN } from "../../system/index.js";
import { isContactKey, isPerTouch, isTool } from "../device-state.js";
import { EventLog } from "../event-log.js";
import { hasCode, type DeviceDescription, type Frame, type RawEvent } from "../recording.js";

/** The kernel numbers touches upwards from zero, so this id is unlikely to be a neighbour's. */
const ASSUMED_TRACKING_ID = 0xfff0;

const selectSlot = (slot: number): RawEvent => [EV.ABS, ABS.MT_SLOT, slot];

/** A key or a touch that is down. */
interface Hold {
  /** The index of the last frame at which it is known to have been down. */
  last: number;
  /** Whether its release may be missing. */
  doubtful: boolean;
  /** For a touch whose start is missing, the events that begin it. */
  readonly start?: RawEvent[];
}

/** Goes through the frames once, and notes the events to insert. */
class Survey {
  /** These events go at the start of the frame that has this index. */
  readonly starts = new Map<number, RawEvent[][]>();
  /** These events make a new frame after the one that has this index. */
  readonly releases = new Map<number, RawEvent[]>();
  /** The slot that is selected after each frame. */
  readonly slotAfter: number[] = [];
  readonly counts = { released: 0, begun: 0 };
  private readonly keys = new Map<number, Hold>();
  private readonly touches = new Map<number, Hold>();
  /** The keys, and as negative numbers the slots, whose state an event since the last cut gave. */
  private readonly known = new Set<number>();
  private readonly hasSlots: boolean;
  private slot = 0;
  private slotIsGuess = false;
  private index = -1;
  private lastCut: number | undefined;
  private lastPosition = -1;
  /** Whether the last frame of a device without slots listed a touch. */
  private anonymousTouch = false;

  constructor(private readonly description: DeviceDescription) {
    this.hasSlots = hasCode(description, EV.ABS, ABS.MT_SLOT);
    for (const event of description.initialState) this.apply(event);
  }

  cut(): void {
    this.lastCut = this.index + 1;
    this.slotIsGuess = true;
    this.known.clear();
    for (const hold of [...this.keys.values(), ...this.touches.values()]) {
      if (!hold.doubtful) hold.last = this.index;
      hold.doubtful = true;
    }
  }

  frame({ events }: Frame): void {
    this.index++;
    this.anonymousTouch = false;
    for (const event of events) this.apply(event);
    this.slotAfter.push(this.slot);
  }

  finish(): void {
    for (const [slot, hold] of this.touches) if (hold.doubtful) this.endTouch(slot, hold.last);
    for (const [code, { last, doubtful }] of this.keys)
      if (doubtful)
        this.releaseKey(code, isContactKey(code) ? Math.max(last, this.lastPosition) : last);
    if (this.anonymousTouch && this.lastCut === this.index + 1)
      this.release(this.index, [EV.SYN, SYN.MT_REPORT, 0]);
  }

  private apply(event: RawEvent): void {
    const [type, code, value] = event;
    if (type === EV.KEY) this.key(code, value);
    if (type !== EV.ABS) return;
    this.lastPosition = this.index;
    if (code === ABS.MT_SLOT) [this.slot, this.slotIsGuess] = [value, false];
    else if (isPerTouch(code) && this.hasSlots) this.touch(event);
    else if (code === ABS.MT_POSITION_X) this.anonymousTouch = true;
  }

  private key(code: number, value: number): void {
    const hold = this.keys.get(code);
    if (value === 1 && hold?.doubtful) this.releaseKey(code, hold.last);
    // A press of an ordinary key is never made up, but without a tool the motion would be lost.
    if (value === 0 && !hold && isContactKey(code) && this.isUnknown(code)) this.pressAtCut(code);
    this.known.add(code);
    if (value === 0) this.keys.delete(code);
    else if (value === 1 || hold) this.keys.set(code, { last: this.index, doubtful: false });
  }

  private pressAtCut(code: number): void {
    const cut = this.lastCut ?? 0;
    for (const [other, hold] of this.keys)
      if (isTool(code) && isTool(other) && hold.doubtful) this.releaseKey(other, hold.last);
    this.begin(cut, [[EV.KEY, code, 1]]);
  }

  private touch(event: RawEvent): void {
    const [, code, value] = event;
    const { slot, index } = this;
    let hold = this.touches.get(slot);
    if (code === ABS.MT_TRACKING_ID) {
      if (value >= 0 && hold?.doubtful && hold.last < index) this.endTouch(slot, hold.last);
      this.known.add(~slot);
      // After a cut the selected slot is a guess, so the release may come in another.
      if (value >= 0) this.touches.set(slot, { last: index, doubtful: this.slotIsGuess });
      else this.touches.delete(slot);
      return;
    }
    if (!hold && this.isUnknown(~slot)) {
      const start: RawEvent[] = [
        selectSlot(slot),
        [EV.ABS, ABS.MT_TRACKING_ID, ASSUMED_TRACKING_ID + (slot & 15)],
      ];
      this.touches.set(slot, (hold = { last: index, doubtful: true, start }));
      this.begin(index, start);
      this.counts.begun++;
    }
    if (!hold) return;
    hold.last = index;
    // An axis that has not changed yet is taken to have had its next value all along.
    if (hold.start?.every((it) => it[1] !== code)) hold.start.push(event);
  }

  private isUnknown(id: number): boolean {
    return this.lastCut !== undefined && !this.known.has(id);
  }

  private begin(index: number, events: RawEvent[]): void {
    this.starts.set(index, [...(this.starts.get(index) ?? []), events]);
  }

  private releaseKey(code: number, after: number): void {
    this.keys.delete(code);
    this.release(after, [EV.KEY, code, 0]);
    if (code === BTN.TOUCH && hasCode(this.description, EV.ABS, ABS.PRESSURE))
      this.release(after, [EV.ABS, ABS.PRESSURE, 0]);
    if (code === BTN.TOUCH ? !this.hasSlots : !isTool(code)) this.counts.released++;
  }

  private endTouch(slot: number, after: number): void {
    this.release(after, selectSlot(slot), [EV.ABS, ABS.MT_TRACKING_ID, -1]);
    this.counts.released++;
  }

  private release(after: number, ...events: RawEvent[]): void {
    this.releases.set(after, [...(this.releases.get(after) ?? []), ...events]);
  }
}

/** Returns the mended events, and what was assumed. `cuts` has each frame that follows a cut. */
export function mendCuts(
  description: DeviceDescription,
  log: EventLog,
  cuts: ReadonlySet<number>,
): { events: EventLog; warnings: string[] } {
  const survey = new Survey(description);
  let count = 0;
  for (const frame of log) {
    if (cuts.has(count++)) survey.cut();
    survey.frame(frame);
  }
  if (cuts.has(count)) survey.cut();
  survey.finish();
  const { starts, releases, slotAfter, counts } = survey;
  if (starts.size + releases.size === 0) return { events: log, warnings: [] };

  const firstSlot = description.initialState.findLast(
    ([type, code]) => type === EV.ABS && code === ABS.MT_SLOT,
  );
  const keepingSlot = (events: RawEvent[], after: number): RawEvent[] =>
    events.some(([type, code]) => type === EV.ABS && code === ABS.MT_SLOT)
      ? [...events, selectSlot(slotAfter[after] ?? firstSlot?.[2] ?? 0)]
      : events;
  function* frames(): Generator<Frame> {
    let index = 0;
    for (const { time, events } of log) {
      const [early, late] = [index === 0 ? releases.get(-1) : undefined, releases.get(index)];
      if (early) yield { time, events: keepingSlot(early, -1) };
      yield {
        time,
        events: [...keepingSlot(starts.get(index)?.flat() ?? [], index - 1), ...events],
      };
      if (late) yield { time, events: keepingSlot(late, index) };
      index++;
    }
  }
  const warnings = [
    counts.released > 0 && `released the keys and touches whose end is missing: ${counts.released}`,
    counts.begun > 0 && `began the touches whose start is missing: ${counts.begun}`,
  ];
  return { events: EventLog.from(frames()), warnings: warnings.filter((it) => it !== false) };
}
