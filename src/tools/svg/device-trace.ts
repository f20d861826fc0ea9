// Collects where a device was touched or moved, and what libinput made of that, for the SVG
// picture.
import type { DeviceInfo, InputEvent } from "../../events/index.js";
import { BTN, EV, keyName } from "../../system/index.js";
import { ContactTracker, isTouchpad } from "../contacts.js";

/**
 * Limits the points of one device, since more would make the picture unreadable and its file too
 * large.
 */
const MAX_POINTS = 50_000;

export type ActionKind =
  | "motion"
  | "scroll"
  | "swipe"
  | "pinch"
  | "hold"
  | "tap"
  | "click"
  | "touch"
  | "cancelled"
  | "pen"
  | "hover";

export interface Point {
  /** Positions run from 0 to 1, except a mouse's, which are in the units of its motion. */
  readonly x: number;
  readonly y: number;
  readonly pressure?: number;
}

/** The path of one finger, pen or pointer. */
export interface Stroke {
  /** Is undefined on a touchpad, where the actions of the same time decide it. */
  kind?: ActionKind;
  readonly start: number;
  end: number;
  readonly points: Point[];
}

/** Something that libinput reported, such as a tap or a swipe. */
export interface Action {
  readonly kind: ActionKind;
  label: string;
  readonly start: number;
  end: number;
  /**
   * Where it happened. It is undefined on a touchpad, where the strokes of the same time decide it.
   */
  readonly at: Point | undefined;
}

export class DeviceTrace {
  readonly strokes: Stroke[] = [];
  readonly actions: Action[] = [];
  readonly relative: boolean;
  /** Counts keys and other events that have no position. Their codes are never kept. */
  otherEvents = 0;
  truncated = false;
  private points = 0;
  private readonly contacts: ContactTracker | undefined;
  private readonly openStrokes = new Map<number | string, Stroke>();
  private position: Point = { x: 0, y: 0 };
  private buttonDown = false;
  private currentAction: Action | undefined;

  constructor(readonly info: DeviceInfo) {
    this.contacts = isTouchpad(info) ? new ContactTracker(info) : undefined;
    this.relative = !this.contacts && !("output" in info.defaults);
  }

  kernelEvent(time: number, type: number, code: number, value: number): void {
    if (type === EV.KEY && code >= BTN.MISC && code < BTN.JOYSTICK) this.buttonDown = value !== 0;
    if (!this.contacts?.update(type, code, value)) return;
    const { contacts } = this.contacts;
    for (const contact of contacts) this.extend(contact.id, time, contact);
    for (const id of [...this.openStrokes.keys()]) {
      if (!contacts.some((contact) => contact.id === id)) this.finish(id, time);
    }
  }

  handleEvent(event: InputEvent): void {
    const { time } = event;
    if (event.type === "pointer-motion" || event.type === "pointer-motion-absolute") {
      if (this.contacts) {
        this.continueAction("motion", "pointer motion", time);
        return;
      }
      if (this.relative && this.strokes.length === 0)
        this.extend("pointer", time, this.position, "motion");
      this.position =
        "x" in event ? event : { x: this.position.x + event.dx, y: this.position.y + event.dy };
      this.extend("pointer", time, this.position, "motion");
    } else if (event.type === "pointer-button" || event.type === "tablet-button") {
      const kind = this.contacts && !this.buttonDown ? "tap" : "click";
      if (!event.pressed) return;
      // A tap has the time of its touch, and libinput has reported that touch as a hold meanwhile.
      const last = this.actions.at(-1);
      if (kind === "tap" && last?.kind === "hold" && last.end >= time) this.actions.pop();
      this.addAction(kind, `${kind}, ${keyName(event.code) ?? event.code}`, time);
    } else if (event.type === "scroll") {
      this.continueAction("scroll", `${event.source} scroll`, time);
    } else if ("fingers" in event) {
      this.onGesture(event);
    } else if ("slot" in event) {
      this.onTouch(event);
    } else if ("axes" in event) {
      this.onTool(event);
    } else if (!("info" in event) && event.type !== "touch-frame") {
      this.otherEvents++;
    }
  }

  private onGesture(event: Extract<InputEvent, { fingers: number }>): void {
    const [kind, phase] = event.type.split("-") as [ActionKind, string];
    if (phase === "begin") this.addAction(kind, `${event.fingers}-finger ${kind}`, event.time);
    const action = this.actions.findLast((it) => it.kind === kind);
    if (!action) return;
    action.end = event.time;
    if (event.type === "pinch-update")
      action.label = `${event.fingers}-finger pinch to ${event.scale.toFixed(2)}×`;
    if (!("cancelled" in event) || !event.cancelled) return;
    // Nearly every touch begins as a hold that is then cancelled.
    if (kind === "hold") this.actions.splice(this.actions.lastIndexOf(action), 1);
    else action.label += ", cancelled";
  }

  private onTouch(event: Extract<InputEvent, { slot: number }>): void {
    if ("x" in event) {
      this.position = event;
      this.extend(event.slot, event.time, event, "touch");
      if (event.type === "touch-down") this.addAction("touch", "touch", event.time);
      return;
    }
    const stroke = this.finish(event.slot, event.time);
    if (!stroke || event.type !== "touch-cancel") return;
    stroke.kind = "cancelled";
    this.position = stroke.points.at(-1) ?? this.position;
    this.addAction("cancelled", "touch cancelled", event.time);
  }

  private onTool(event: Extract<InputEvent, { axes: unknown }>): void {
    const { time, axes } = event;
    this.position = axes;
    const kind = this.openStrokes.get("tool")?.kind ?? "hover";
    this.extend("tool", time, axes, kind);
    if (event.type === "tablet-axis") return;
    if (event.type === "tablet-proximity") {
      if (!event.inProximity) this.finish("tool", time);
      return;
    }
    this.finish("tool", time);
    this.extend("tool", time, axes, event.down ? "pen" : "hover");
    if (event.down) this.addAction("pen", `${event.tool.type} down`, time);
  }

  private extend(
    id: number | string,
    time: number,
    { x, y, pressure }: Point,
    kind?: ActionKind,
  ): void {
    if ((this.truncated ||= this.points >= MAX_POINTS)) return;
    let stroke = this.openStrokes.get(id);
    if (!stroke) {
      this.strokes.push((stroke = { kind, start: time, end: time, points: [] }));
      this.openStrokes.set(id, stroke);
    }
    stroke.end = time;
    const last = stroke.points.at(-1);
    if (last && Math.hypot(x - last.x, y - last.y) < (this.relative ? 1 : 0.001)) return;
    stroke.points.push({ x, y, pressure });
    this.points++;
  }

  private finish(id: number | string, time: number): Stroke | undefined {
    const stroke = this.openStrokes.get(id);
    this.openStrokes.delete(id);
    if (stroke) stroke.end = time;
    return stroke;
  }

  private addAction(kind: ActionKind, label: string, time: number): void {
    if (this.truncated || ++this.points > MAX_POINTS) return;
    this.currentAction = {
      kind,
      label,
      start: time,
      end: time,
      at: this.contacts ? undefined : this.position,
    };
    this.actions.push(this.currentAction);
  }

  /**
   * Extends the current action if it is of the same kind, with no long pause or new finger in
   * between. Otherwise it starts a new one.
   */
  private continueAction(kind: ActionKind, label: string, time: number): void {
    const { currentAction } = this;
    const sameTouch =
      !this.contacts || (this.strokes.at(-1)?.start ?? 0) <= (currentAction?.end ?? 0);
    if (
      currentAction?.label === label &&
      sameTouch &&
      (this.contacts || time - currentAction.end < 500_000)
    )
      currentAction.end = time;
    else this.addAction(kind, label, time);
  }
}
