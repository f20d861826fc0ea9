import type { AnyEvent, InputEvent, ScrollAxis, TabletTool } from "../events/index.js";

/** In the order in which they are ended. Each is a part of the key of what is held. */
const Kind = {
  KEY: 0,
  BUTTON: 1,
  PAD_KEY: 2,
  PAD_BUTTON: 3,
  RING: 4,
  STRIP: 5,
  SCROLL: 6,
  GESTURE: 7,
  TOOL_BUTTON: 8,
  TIP: 9,
  PROXIMITY: 10,
  TOUCH: 11,
  FRAME: 12,
} as const;
const GESTURES: Readonly<Record<string, number>> = { s: 0, p: 1, h: 2 };
const TOOLS = ["pen", "eraser", "brush", "pencil", "airbrush", "mouse", "lens", "totem", "unknown"];
const STOP: ScrollAxis = { value: 0, v120: 0, stop: true };
const AT_REST = { dx: 0, dy: 0, pressure: 0, wheel: 0, wheelClicks: 0, changed: [] };

const keyOf = (device: number, kind: number, number: number): number =>
  (device * 16 + kind) * 0x10000 + (number & 0xffff);
const kindOf = (key: number): number => Math.floor(key / 0x10000) % 16;
const toolNumber = ({ type }: TabletTool): number => TOOLS.indexOf(type);

/** The event that ends what `event` began. */
function ending(key: number, event: AnyEvent, time: number, ended: Set<number>): AnyEvent {
  const { device } = event;
  if (kindOf(key) === Kind.FRAME) return { type: "touch-frame", time, device };
  switch (event.type) {
    case "touch-down":
      return { type: "touch-cancel", time, device, slot: event.slot, seatSlot: event.seatSlot };
    case "swipe-begin":
    case "pinch-begin":
    case "hold-begin": {
      const type = event.type.replace("begin", "end") as "swipe-end";
      return { type, time, device, fingers: event.fingers, cancelled: true };
    }
    case "scroll": {
      const stop = (axis: number): ScrollAxis | null => (ended.has(axis) ? STOP : null);
      const vertical = key - (key % 2);
      return { ...event, time, vertical: stop(vertical), horizontal: stop(vertical + 1) };
    }
    case "pad-ring":
    case "pad-strip":
      return { ...event, time, position: -1 };
    case "tablet-proximity":
    case "tablet-axis":
    case "tablet-tip": {
      const state = { time, device, tool: event.tool, axes: { ...event.axes, ...AT_REST } };
      return kindOf(key) === Kind.TIP
        ? { type: "tablet-tip", ...state, down: false }
        : { type: "tablet-proximity", ...state, inProximity: false };
    }
    default: {
      const counted = "seatCount" in event && { seatCount: 0 };
      const typed = "text" in event && { text: "" };
      return { ...event, time, pressed: false, ...counted, ...typed } as AnyEvent;
    }
  }
}

/**
 * What has begun and not ended, at one point of the way that events take. Whatever passes a ledger
 * is balanced: nothing begins twice, and nothing goes on or ends that has not begun.
 */
export class Ledger<E extends AnyEvent = InputEvent> {
  private readonly held = new Map<number, E>();

  /** With `seatWide`, a key or button may be released by another device than pressed it. */
  constructor(private readonly seatWide = false) {}

  /** Notes the event, and says whether it may pass. */
  admit(event: E): boolean {
    const { device } = event;
    const presser = this.seatWide ? 0 : device;
    switch (event.type) {
      case "pointer-motion":
        return true;
      case "touch-motion":
        return this.held.has(keyOf(device, Kind.TOUCH, event.slot)) && this.openFrame(event);
      case "touch-frame":
        return this.held.delete(keyOf(device, Kind.FRAME, 0));
      case "touch-down":
      case "touch-up":
      case "touch-cancel": {
        const key = keyOf(device, Kind.TOUCH, event.slot);
        return this.toggle(key, event.type === "touch-down", event) && this.openFrame(event);
      }
      case "key":
        return this.toggle(keyOf(presser, Kind.KEY, event.code), event.pressed, event);
      case "key-repeat":
        return this.held.has(keyOf(presser, Kind.KEY, event.code));
      case "pointer-button":
        return this.toggle(keyOf(presser, Kind.BUTTON, event.code), event.pressed, event);
      case "scroll": {
        if (event.source === "wheel") return true;
        const key = keyOf(device, Kind.SCROLL, event.source === "finger" ? 0 : 2);
        const vertical = event.vertical && this.follow(key, !event.vertical.stop, event);
        const across = event.horizontal && this.follow(key + 1, !event.horizontal.stop, event);
        return vertical === true || across === true;
      }
      default:
        return this.admitRare(event);
    }
  }

  /**
   * A pen that is already near would be dead until it is lifted away, so for an event of a tool that
   * has not been announced, this gives the announcement to pass first.
   */
  missingProximity(event: E): E | undefined {
    if (event.type !== "tablet-axis" && !(event.type === "tablet-tip" && event.down))
      return undefined;
    const { time, device, tool, axes } = event;
    if (this.held.has(keyOf(device, Kind.PROXIMITY, toolNumber(tool)))) return undefined;
    return { type: "tablet-proximity", time, device, tool, axes, inProximity: true } as E;
  }

  /** The events that would end what is held: of one device or of all, and not what `except` holds. */
  endings(time: number, { device, except }: { device?: number; except?: Ledger } = {}): E[] {
    const entries = [...this.held]
      .filter(([key, event]) => (device ?? event.device) === event.device && !except?.held.has(key))
      .reverse();
    for (const [key, event] of [...entries]) {
      const frame = keyOf(event.device, Kind.FRAME, 0);
      if (kindOf(key) === Kind.TOUCH && !entries.some(([other]) => other === frame))
        entries.push([frame, event]);
    }
    const ended = new Set(entries.map(([key]) => key));
    // As in libinput, one event stops both axes of a scroll.
    return entries
      .filter(([key]) => !(kindOf(key) === Kind.SCROLL && key % 2 === 1 && ended.has(key - 1)))
      .sort(([a], [b]) => kindOf(a) - kindOf(b))
      .map(([key, event]) => ending(key, event, time, ended) as E);
  }

  clear(): void {
    this.held.clear();
  }

  private admitRare(event: E): boolean {
    const key = (kind: number, number: number): number => keyOf(event.device, kind, number);
    switch (event.type) {
      case "swipe-begin":
      case "pinch-begin":
      case "hold-begin":
      case "swipe-end":
      case "pinch-end":
      case "hold-end": {
        const gesture = key(Kind.GESTURE, GESTURES[event.type.charAt(0)] ?? 0);
        return this.toggle(gesture, !("cancelled" in event), event);
      }
      case "swipe-update":
      case "pinch-update":
        return this.held.has(key(Kind.GESTURE, GESTURES[event.type.charAt(0)] ?? 0));
      case "tablet-proximity":
        return this.toggle(key(Kind.PROXIMITY, toolNumber(event.tool)), event.inProximity, event);
      case "tablet-axis":
      case "tablet-tip": {
        const near = key(Kind.PROXIMITY, toolNumber(event.tool));
        const tip = key(Kind.TIP, toolNumber(event.tool));
        // The latest position is where an ending must leave it.
        for (const state of [near, tip]) if (this.held.has(state)) this.held.set(state, event);
        return event.type === "tablet-tip" ? this.toggle(tip, event.down, event) : true;
      }
      case "tablet-button":
        if (event.pressed && !this.held.has(key(Kind.PROXIMITY, toolNumber(event.tool))))
          return false;
        return this.toggle(key(Kind.TOOL_BUTTON, event.code), event.pressed, event);
      case "pad-key":
        return this.toggle(key(Kind.PAD_KEY, event.code), event.pressed, event);
      case "pad-button":
        return this.toggle(key(Kind.PAD_BUTTON, event.number), event.pressed, event);
      case "pad-ring":
      case "pad-strip": {
        const control = key(event.type === "pad-ring" ? Kind.RING : Kind.STRIP, event.number);
        return event.source !== "finger" || this.follow(control, event.position >= 0, event);
      }
      default:
        return true;
    }
  }

  private toggle(key: number, begins: boolean, event: E): boolean {
    if (!begins) return this.held.delete(key);
    if (this.held.has(key)) return false;
    this.held.set(key, event);
    return true;
  }

  /** For what begins with its first motion. */
  private follow(key: number, goesOn: boolean, event: E): boolean {
    return this.toggle(key, goesOn, event) || goesOn;
  }

  private openFrame(event: E): true {
    this.held.set(keyOf(event.device, Kind.FRAME, 0), event);
    return true;
  }
}
