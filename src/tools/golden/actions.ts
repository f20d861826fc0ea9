// Reduces events to what happened: keys, buttons, touches, and gestures with their direction.
// Versions of libinput agree on these far more often than on times, distances and counts.
import { isFields, type Fields, type GoldenEvent } from "./file.js";

/** A gesture or a scroll, with its movement so far. */
interface Movement {
  readonly start: GoldenEvent;
  x: number;
  y: number;
  scale: number;
}

/** The fields that are kept of each event that is an action by itself. */
const KEPT: Readonly<Record<string, readonly string[]>> = {
  key: ["code", "name", "pressed", "keysym", "text"],
  "pointer-button": ["code", "name", "pressed"],
  "tablet-button": ["code", "name", "pressed"],
  "tablet-tip": ["down"],
  "tablet-proximity": ["inProximity"],
  "pad-button": ["number", "pressed"],
  "pad-key": ["code", "name", "pressed"],
  "touch-down": [],
  "touch-up": [],
  "touch-cancel": [],
  switch: ["switch", "on"],
  binding: ["on", "when", "run", "action", "enterMode"],
};
/** A hold that is shorter than this many microseconds is part of a tap or a click. */
const SHORTEST_HOLD = 250_000;

const numberOf = (value: unknown): number => (typeof value === "number" ? value : 0);
const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

function directionOf({ x, y }: { x: number; y: number }): string {
  if (x === 0 && y === 0) return "none";
  if (Math.abs(x) > Math.abs(y)) return x > 0 ? "right" : "left";
  return y > 0 ? "down" : "up";
}

class Actions {
  readonly list: GoldenEvent[] = [];
  /** The movements in progress, by device and kind. */
  private readonly movements = new Map<string, Movement>();
  /** The last action of each device, so that a run of wheel clicks or ring steps counts once. */
  private readonly last = new Map<unknown, string>();

  read(event: GoldenEvent): void {
    const { fields } = event;
    const type = String(fields.type);
    const kept = KEPT[type];
    if (kept) {
      const present = kept.filter((name) => name in fields);
      this.add(event, type, Object.fromEntries(present.map((name) => [name, fields[name]])));
    } else if (type === "device-added" || type === "device-removed") {
      this.add(event, type, { name: fieldsOf(fields.info).name });
    } else if (type === "scroll") {
      this.scroll(event);
    } else if (type === "pad-dial") {
      const direction = numberOf(fields.v120) > 0 ? "down" : "up";
      this.addOnce(event, type, { number: fields.number, direction });
    } else if (type === "pad-ring" || type === "pad-strip") {
      this.addOnce(event, type, { number: fields.number, lifted: fields.position === -1 });
    } else if (/^(swipe|pinch|hold)-/.test(type)) {
      this.gesture(event, type);
    }
  }

  /** Ends the scrolls that the recording's end cut short. */
  finish(): void {
    for (const { start, ...movement } of this.movements.values()) {
      if (start.fields.type === "scroll") this.addScroll(start, movement);
    }
  }

  private add({ fields: { time, device }, line }: GoldenEvent, type: string, more: Fields): void {
    this.list.push({ fields: { type, time, device, ...more }, line });
    this.last.set(device, JSON.stringify([type, more]));
  }

  private addOnce(event: GoldenEvent, type: string, more: Fields): void {
    if (this.last.get(event.fields.device) !== JSON.stringify([type, more]))
      this.add(event, type, more);
  }

  private addScroll(start: GoldenEvent, movement: { x: number; y: number }): void {
    const direction = directionOf(movement);
    if (direction !== "none")
      this.addOnce(start, "scroll", { source: start.fields.source, direction });
  }

  /** Adds a step to a movement, which ends with it if `ends`. */
  private move(event: GoldenEvent, kind: string, step: unknown[], ends: boolean): Movement {
    const key = `${String(event.fields.device)} ${kind}`;
    const movement = this.movements.get(key) ?? { start: event, x: 0, y: 0, scale: 1 };
    movement.x += numberOf(step[0]);
    movement.y += numberOf(step[1]);
    if (ends) this.movements.delete(key);
    else this.movements.set(key, movement);
    return movement;
  }

  private scroll(event: GoldenEvent): void {
    const { source, horizontal, vertical } = event.fields;
    const axes = [horizontal, vertical].map(fieldsOf);
    const ends = source === "wheel" || axes.some(({ stop }) => stop === true);
    const step = axes.map(({ value }) => value);
    const movement = this.move(event, String(source), step, ends);
    if (ends) this.addScroll(movement.start, movement);
  }

  private gesture(event: GoldenEvent, type: string): void {
    const { dx, dy, scale, fingers, cancelled, time } = event.fields;
    const [kind = "", phase] = type.split("-");
    const movement = this.move(event, kind, [dx, dy], phase === "end");
    if (typeof scale === "number") movement.scale = scale;
    // libinput begins gestures on trial, and cancels those that turn out to be something else.
    if (phase !== "end" || cancelled === true) return;
    const { start } = movement;
    if (kind === "swipe") this.add(start, kind, { fingers, direction: directionOf(movement) });
    else if (kind === "pinch")
      this.add(start, kind, { fingers, direction: movement.scale < 1 ? "in" : "out" });
    else if (numberOf(time) - numberOf(start.fields.time) >= SHORTEST_HOLD)
      this.add(start, kind, { fingers });
  }
}

export function actionsOf(events: readonly GoldenEvent[]): GoldenEvent[] {
  const actions = new Actions();
  for (const event of events) actions.read(event);
  actions.finish();
  return actions.list;
}
