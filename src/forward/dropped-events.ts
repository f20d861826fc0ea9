import type { SeatEvent } from "../events/index.js";
import type { Logger } from "../system/index.js";

/** Names the events that a target may lack, by the first word of their type. */
const KINDS: Readonly<Partial<Record<string, string>>> = {
  touch: "touches",
  swipe: "swipes",
  pinch: "pinches",
  hold: "holds",
  tablet: "a tablet's tools",
  pad: "a tablet's pad",
  switch: "switches",
};

/** Warns once of each kind of input that a target cannot carry. */
export class DroppedEvents {
  private readonly reported = new Set<string>();

  /** `target` is the subject of each warning. */
  constructor(
    private readonly target: string,
    private readonly log: Logger,
  ) {}

  /** Reports an event that was not sent, unless it is no input, as a hotplug or a repeat is not. */
  event({ type }: SeatEvent): void {
    const kind = KINDS[type.replace(/-.*/, "")];
    if (kind !== undefined) this.kind(kind);
  }

  kind(kind: string): void {
    if (this.reported.has(kind)) return;
    this.reported.add(kind);
    this.log.warn(`${this.target} cannot carry ${kind}. Those events are dropped.`);
  }
}
