import { ABS, EV, SYN } from "../../system/index.js";
import { isContactKey, isPerTouch } from "../device-state.js";
import { hasCode, type DeviceDescription, type RawEvent } from "../recording.js";

const NO_TOUCH = -1;

/**
 * The touches, tools and absolute axes of a device. They only make sense together, so frames are
 * left out by going from one whole state to another.
 */
export class Contacts {
  private readonly hasSlots: boolean;
  private slot = 0;
  private readonly slots = new Map<number, Map<number, number>>();
  private readonly axes = new Map<number, number>();
  private readonly keys = new Set<number>();
  /** A device without slots lists all its touches in each frame. This is the last such list. */
  private listed: RawEvent[] = [];

  constructor(private readonly description: DeviceDescription) {
    this.hasSlots = hasCode(description, EV.ABS, ABS.MT_SLOT);
    this.apply(description.initialState);
  }

  /** Returns whether an event is part of this state. */
  static covers([type, code]: RawEvent): boolean {
    if (type === EV.SYN) return code === SYN.MT_REPORT;
    return type === EV.ABS || (type === EV.KEY && isContactKey(code));
  }

  /** Applies one whole frame. */
  apply(events: readonly RawEvent[]): void {
    this.listed = [];
    for (const event of events.filter((it) => Contacts.covers(it))) {
      const [type, code, value] = event;
      if (type === EV.KEY) this.keys[value === 0 ? "delete" : "add"](code);
      else if (type === EV.SYN || (isPerTouch(code) && !this.hasSlots)) this.listed.push(event);
      else if (code === ABS.MT_SLOT) this.slot = value;
      else if (!isPerTouch(code)) this.axes.set(code, value);
      else
        this.slots.set(
          this.slot,
          (this.slots.get(this.slot) ?? new Map<number, number>()).set(code, value),
        );
    }
  }

  /** Returns whether a touch or a tool of this state is gone in `later`. */
  endsIn(later: Contacts): boolean {
    return (
      [...this.keys].some((code) => !later.keys.has(code)) ||
      [...this.slots.keys()].some(
        (slot) => ![NO_TOUCH, later.idAt(slot)].includes(this.idAt(slot)),
      ) ||
      (this.listsTouch() && !later.listsTouch())
    );
  }

  /** Returns this state with nothing on the device or near it. */
  lifted(): Contacts {
    const lifted = new Contacts({ ...this.description, initialState: [] });
    if (this.keys.size > 0 && this.axes.has(ABS.PRESSURE)) lifted.axes.set(ABS.PRESSURE, 0);
    return lifted;
  }

  /** Takes on the state of `target`, and returns the events of a frame that does so. */
  moveTo(target: Contacts): RawEvent[] {
    const events = [...target.listed];
    if (events.length === 0 && this.listsTouch()) events.push([EV.SYN, SYN.MT_REPORT, 0]);
    let selected = this.slot;
    for (const slot of [...new Set([...this.slots.keys(), ...target.slots.keys()])].sort(
      (a, b) => a - b,
    )) {
      const changes = this.slotChanges(slot, target);
      if (changes.length > 0 && slot !== selected)
        events.push([EV.ABS, ABS.MT_SLOT, (selected = slot)]);
      events.push(...changes);
    }
    for (const code of this.keys) if (!target.keys.has(code)) events.push([EV.KEY, code, 0]);
    for (const code of target.keys) if (!this.keys.has(code)) events.push([EV.KEY, code, 1]);
    for (const [code, value] of target.axes)
      if (this.axes.get(code) !== value) events.push([EV.ABS, code, value]);
    this.apply(events);
    return events;
  }

  private slotChanges(slot: number, target: Contacts): RawEvent[] {
    const [id, targetId] = [this.idAt(slot), target.idAt(slot)];
    const changes: RawEvent[] = [];
    if (id !== targetId && id !== NO_TOUCH) changes.push([EV.ABS, ABS.MT_TRACKING_ID, NO_TOUCH]);
    if (targetId === NO_TOUCH) return changes;
    if (id !== targetId) changes.push([EV.ABS, ABS.MT_TRACKING_ID, targetId]);
    for (const [code, value] of target.slots.get(slot) ?? []) {
      if (code !== ABS.MT_TRACKING_ID && this.slots.get(slot)?.get(code) !== value)
        changes.push([EV.ABS, code, value]);
    }
    return changes;
  }

  private idAt(slot: number): number {
    return Math.max(NO_TOUCH, this.slots.get(slot)?.get(ABS.MT_TRACKING_ID) ?? NO_TOUCH);
  }

  private listsTouch(): boolean {
    return this.listed.some(([type]) => type === EV.ABS);
  }
}
