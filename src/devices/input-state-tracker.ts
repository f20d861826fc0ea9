// Pairs every press with a release, and likewise every touch, scroll, gesture, tip and proximity
// with its end. The device hub keeps a tracker for each device, and the seat keeps one at each
// point where a filter or a consumer can come or go in the middle of a press.
import { MASKED_CODE, type AnyEvent, type InputEvent, type TabletTool } from "../events/index.js";
import { KEY } from "../system/index.js";

/** These are the things that can be held, in the order in which they are released. */
const Kind = {
  KEY: 0,
  MASKED_KEY: 1,
  BUTTON: 2,
  PAD_KEY: 3,
  PAD_BUTTON: 4,
  RING: 5,
  STRIP: 6,
  VERTICAL_SCROLL: 7,
  HORIZONTAL_SCROLL: 8,
  GESTURE: 9,
  TOOL_BUTTON: 10,
  TIP: 11,
  PROXIMITY: 12,
  TOUCH: 13,
  FRAME: 14,
} as const;
const TOOLS = ["pen", "eraser", "brush", "pencil", "airbrush", "mouse", "lens", "totem", "unknown"];
const STOP = { value: 0, v120: 0, stop: true };
const AT_REST = { dx: 0, dy: 0, pressure: 0, wheel: 0, wheelClicks: 0, changed: [] };

/** Packs what identifies a held thing into one number, so that a lookup allocates nothing. */
const idOf = (device: number, kind: number, number: number): number =>
  (device * 0x10000 + (number & 0xffff)) * 16 + kind;
const kindOf = (id: number): number => id % 16;
const toolNumber = ({ type }: TabletTool): number => TOOLS.indexOf(type);
/** Swipe, pinch and hold differ in their first letter. */
const gestureId = ({ device, type }: AnyEvent): number =>
  idOf(device, Kind.GESTURE, type.charCodeAt(0));
const scrollId = ({ device, source }: InputEvent<"scroll">, axis: number): number =>
  idOf(device, axis, Number(source === "finger"));

/** Makes the event that ends what `event` began. `released` holds everything that ends with it. */
function releaseOf(kind: number, event: AnyEvent, time: number, released: Set<number>): AnyEvent {
  const { device } = event;
  if (kind === Kind.FRAME) return { type: "touch-frame", time, device };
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
      const vertical = released.has(scrollId(event, Kind.VERTICAL_SCROLL)) ? { ...STOP } : null;
      const horizontal = released.has(scrollId(event, Kind.HORIZONTAL_SCROLL)) ? { ...STOP } : null;
      return { ...event, time, vertical, horizontal };
    }
    case "pad-ring":
    case "pad-strip":
      return { ...event, time, position: -1 };
    case "tablet-proximity":
    case "tablet-axis":
    case "tablet-tip": {
      const state = { time, device, tool: event.tool, axes: { ...event.axes, ...AT_REST } };
      return kind === Kind.TIP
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
 * Tracks what has begun and not ended at one point of the event path. The events that it admits are
 * balanced: nothing begins twice, and nothing continues or ends without having begun.
 */
export class InputStateTracker<E extends AnyEvent = InputEvent> {
  /** Maps the id of each held thing to the event that began it, or to a tool's latest event. */
  private readonly held = new Map<number, E>();

  /** With `seatWide`, a key or button that one device pressed may be released by another. */
  constructor(private readonly seatWide = false) {}

  /** Does what `track` does, and also refuses a button press of a tool that is out of proximity. */
  admit(event: E): boolean {
    const isStray = event.type === "tablet-button" && event.pressed && !this.isInProximity(event);
    return !isStray && this.track(event);
  }

  /** Updates the state from `event`. Returns false, and changes nothing, if it is unbalanced. */
  track(event: E): boolean {
    const { device } = event;
    const owner = this.seatWide ? 0 : device;
    // The frequent kinds stay in a function that is small enough to optimise well.
    switch (event.type) {
      case "pointer-motion":
        return true;
      case "touch-motion":
        return this.held.has(idOf(device, Kind.TOUCH, event.slot)) && this.openFrame(event);
      case "touch-frame":
        return this.held.delete(idOf(device, Kind.FRAME, 0));
      case "touch-down":
      case "touch-up":
      case "touch-cancel": {
        const id = idOf(device, Kind.TOUCH, event.slot);
        return this.toggle(id, event.type === "touch-down", event) && this.openFrame(event);
      }
      case "key":
        if (event.code === MASKED_CODE) return this.trackMaskedKey(owner, event.pressed, event);
        return this.toggle(idOf(owner, Kind.KEY, event.code), event.pressed, event);
      case "key-repeat":
        return this.held.has(idOf(owner, Kind.KEY, event.code));
      case "pointer-button":
        return this.toggle(idOf(owner, Kind.BUTTON, event.code), event.pressed, event);
      case "scroll": {
        const { source, vertical: y, horizontal: x } = event;
        if (source === "wheel") return true;
        const hasY = y && this.trackMotion(scrollId(event, Kind.VERTICAL_SCROLL), !y.stop, event);
        const hasX = x && this.trackMotion(scrollId(event, Kind.HORIZONTAL_SCROLL), !x.stop, event);
        return hasY === true || hasX === true;
      }
      default:
        return this.trackRare(event);
    }
  }

  /** Returns whether a press of this type and code is held. A masked key never counts. */
  isDown(type: "key" | "pointer-button" | "tablet-button", code: number): boolean {
    const matches = (event: AnyEvent): boolean => event.type === type && event.code === code;
    return code !== MASKED_CODE && [...this.held.values()].some(matches);
  }

  /**
   * Returns the proximity-in event that must precede `event`, if its tool has had none here. Without
   * it, a pen that was already in proximity would be ignored until it is lifted away.
   */
  missingProximity(event: E): E | undefined {
    if (event.type !== "tablet-axis" && !(event.type === "tablet-tip" && event.down))
      return undefined;
    const { time, device, tool, axes } = event;
    if (this.isInProximity(event)) return undefined;
    return { type: "tablet-proximity", time, device, tool, axes, inProximity: true } as E;
  }

  /**
   * Returns the events that would end what is held, without changing the state. They have the shape
   * of libinput's own: one event stops both axes of a scroll, and one frame follows all the touches.
   * `device` limits them to one device, and `except` leaves out what another tracker holds too.
   */
  synthesizeReleases(
    time: number,
    { device, except }: { device?: number; except?: InputStateTracker } = {},
  ): E[] {
    const isWanted = ([id, event]: [number, E]): boolean =>
      (device ?? event.device) === event.device && !except?.held.has(id);
    const entries = new Map([...this.held].filter(isWanted).reverse());
    const released = new Set(entries.keys());
    for (const [id, event] of entries) {
      if (kindOf(id) === Kind.TOUCH) entries.set(idOf(event.device, Kind.FRAME, 0), event);
      if (event.type === "scroll" && kindOf(id) === Kind.VERTICAL_SCROLL)
        entries.delete(scrollId(event, Kind.HORIZONTAL_SCROLL));
    }
    return [...entries]
      .sort(([a], [b]) => kindOf(a) - kindOf(b))
      .map(([id, event]) => releaseOf(kindOf(id), event, time, released) as E);
  }

  /** Forgets everything that is held, without releasing it. */
  clear(): void {
    this.held.clear();
  }

  private trackRare(event: E): boolean {
    const id = (kind: number, number: number): number => idOf(event.device, kind, number);
    switch (event.type) {
      case "swipe-begin":
      case "pinch-begin":
      case "hold-begin":
      case "swipe-end":
      case "pinch-end":
      case "hold-end":
        return this.toggle(gestureId(event), !("cancelled" in event), event);
      case "swipe-update":
      case "pinch-update":
        return this.held.has(gestureId(event));
      case "tablet-proximity":
        return this.toggle(id(Kind.PROXIMITY, toolNumber(event.tool)), event.inProximity, event);
      case "tablet-axis":
      case "tablet-tip": {
        const proximity = id(Kind.PROXIMITY, toolNumber(event.tool));
        const tip = id(Kind.TIP, toolNumber(event.tool));
        // A synthesized release must leave the tool at its latest position.
        for (const state of [proximity, tip]) if (this.held.has(state)) this.held.set(state, event);
        return event.type === "tablet-tip" ? this.toggle(tip, event.down, event) : true;
      }
      case "tablet-button":
        return this.toggle(id(Kind.TOOL_BUTTON, event.code), event.pressed, event);
      case "pad-key":
        return this.toggle(id(Kind.PAD_KEY, event.code), event.pressed, event);
      case "pad-button":
        return this.toggle(id(Kind.PAD_BUTTON, event.number), event.pressed, event);
      case "pad-ring":
      case "pad-strip": {
        const control = id(event.type === "pad-ring" ? Kind.RING : Kind.STRIP, event.number);
        return event.source !== "finger" || this.trackMotion(control, event.position >= 0, event);
      }
      default:
        return true;
    }
  }

  /** Masked keys all share one code, so a press adds to a stack and a release pops it. */
  private trackMaskedKey(device: number, pressed: boolean, event: E): boolean {
    let count = 0;
    while (count < KEY.MAX && this.held.has(idOf(device, Kind.MASKED_KEY, count))) count++;
    return this.toggle(idOf(device, Kind.MASKED_KEY, pressed ? count : count - 1), pressed, event);
  }

  /** Tracks a scroll, ring or strip, which has no begin event and starts with its first motion. */
  private trackMotion(id: number, moving: boolean, event: E): boolean {
    return this.toggle(id, moving, event) || moving;
  }

  private toggle(id: number, begins: boolean, event: E): boolean {
    if (!begins) return this.held.delete(id);
    if (this.held.has(id)) return false;
    this.held.set(id, event);
    return true;
  }

  private isInProximity({ device, tool }: { device: number; tool: TabletTool }): boolean {
    return this.held.has(idOf(device, Kind.PROXIMITY, toolNumber(tool)));
  }

  private openFrame(event: E): true {
    this.held.set(idOf(event.device, Kind.FRAME, 0), event);
    return true;
  }
}
