// Completes a description that is missing or abridged, from the events that the device sent.
import { ABS, BTN, codeName, codeRange, EV, INPUT_PROP, REL, SYN } from "../../system/index.js";
import type { EventLog } from "../event-log.js";
import { addCode, hasCode, type DeviceDescription, type RawEvent } from "../recording.js";

const [POINTER, BUTTONPAD] = [0, 2];
const [REL_WHEEL_HI_RES, REL_HWHEEL_HI_RES] = [0x0b, 0x0c];
const [ABS_TILT_X, ABS_TILT_Y, ABS_MT_TOOL_TYPE] = [0x1a, 0x1b, 0x37];
const MOUSE_BUTTONS = codeRange(BTN.LEFT, BTN.JOYSTICK - 1);
/** These are BTN_TOOL_FINGER, _DOUBLETAP, _TRIPLETAP, _QUADTAP and _QUINTTAP. */
const FINGER_TOOLS = [BTN.TOOL_FINGER, 0x14d, 0x14e, 0x14f, 0x148];
const PEN_KEYS = [...codeRange(BTN.TOOL_PEN, 0x144), 0x146, 0x147, BTN.STYLUS, BTN.STYLUS2];
const KEYBOARD_KEYS = codeRange(1, 248);
const [X_AXES, Y_AXES] = [
  [ABS.X, ABS.MT_POSITION_X],
  [ABS.Y, ABS.MT_POSITION_Y],
];

type Surface = "touchpad" | "touchscreen" | "pen tablet" | "absolute pointer";
/** The usual width of each kind of surface in millimetres, and the fewest units across it. */
const SURFACES: Record<Surface, { width: number; units: number }> = {
  touchpad: { width: 100, units: 1000 },
  touchscreen: { width: 0, units: 100 },
  "pen tablet": { width: 200, units: 2000 },
  "absolute pointer": { width: 0, units: 100 },
};

/** What one axis or switch did. */
interface Values {
  readonly first: number;
  /** Whether the first frame with any axis had this one. */
  readonly inFirstFrame: boolean;
  low: number;
  high: number;
}

function observe(events: EventLog): Record<"axes" | "switches", Map<number, Values>> {
  const [axes, switches] = [new Map<number, Values>(), new Map<number, Values>()];
  for (const frame of events) {
    const inFirstFrame = axes.size === 0;
    for (const [type, code, value] of frame.events) {
      const all = type === EV.ABS ? axes : type === EV.SW ? switches : undefined;
      const values = all?.get(code);
      if (!values) all?.set(code, { first: value, inFirstFrame, low: value, high: value });
      else [values.low, values.high] = [Math.min(values.low, value), Math.max(values.high, value)];
    }
  }
  return { axes, switches };
}

const hasAny = (device: DeviceDescription, type: number, codes: readonly number[]): boolean =>
  codes.some((code) => hasCode(device, type, code));

function hasRange({ axes }: DeviceDescription, code: number): boolean {
  const axis = axes.get(code);
  return axis !== undefined && axis.maximum > axis.minimum;
}

function surfaceOf(device: DeviceDescription, listsTouches: boolean): Surface | undefined {
  if (!hasAny(device, EV.ABS, [...X_AXES, ...Y_AXES])) return undefined;
  const isMultitouch = hasAny(device, EV.ABS, [ABS.MT_POSITION_X, ABS.MT_POSITION_Y]);
  if (hasAny(device, EV.KEY, PEN_KEYS) || hasAny(device, EV.ABS, [ABS_TILT_X, ABS_TILT_Y]))
    return "pen tablet";
  if (device.properties.has(INPUT_PROP.DIRECT) || /touch ?screen/i.test(device.name))
    return "touchscreen";
  if (hasAny(device, EV.KEY, FINGER_TOOLS)) return "touchpad";
  if (hasCode(device, EV.KEY, BTN.TOUCH)) return "touchscreen";
  const isMouse = hasAny(device, EV.KEY, MOUSE_BUTTONS) || hasCode(device, EV.REL, REL.WHEEL);
  if (!isMultitouch) return isMouse ? "absolute pointer" : undefined;
  // A touchpad would have sent BTN_TOOL_FINGER when the touch began or ended.
  return listsTouches || hasCode(device, EV.ABS, ABS.MT_TRACKING_ID) ? "touchscreen" : undefined;
}

function setRange(
  device: DeviceDescription,
  code: number,
  low: number,
  high: number,
  resolution = 0,
): void {
  const fit = (value: number): number =>
    Math.max(-(2 ** 30), Math.min(2 ** 30 - 1, Math.round(value)));
  device.axes.set(code, { minimum: fit(low), maximum: fit(high), fuzz: 0, flat: 0, resolution });
}

/** Gives the position axes their ranges. Returns false if the description had them. */
function addPositions(
  device: DeviceDescription,
  surface: Surface,
  seen: Map<number, Values>,
): boolean {
  const { width, units } = SURFACES[surface];
  const extent = (codes: number[], end: "low" | "high"): number[] =>
    codes.flatMap((code) => seen.get(code)?.[end] ?? []);
  const [right, bottom] = [X_AXES, Y_AXES].map((codes) =>
    Math.max(0, ...extent(codes, "high")),
  ) as [number, number];
  // libinput treats a touchpad's edges as palms and buttons, so the touches are kept off them.
  const margin = surface === "touchpad" ? 0.25 : 0.05;
  const across = Math.max(units, right * (1 + margin), width > 0 ? bottom * (1 + margin) * 1.5 : 0);
  const down = width > 0 ? across / 1.5 : Math.max(units, bottom * (1 + margin));
  const resolution = width > 0 ? Math.round(across / width) : 0;
  const isMultitouch = hasAny(device, EV.ABS, [ABS.MT_POSITION_X, ABS.MT_POSITION_Y]);

  let assumed = false;
  for (const [codes, size] of [
    [X_AXES, across],
    [Y_AXES, down],
  ] as const) {
    const given = device.axes.get(codes.find((code) => hasRange(device, code)) ?? -1);
    const low = Math.min(size, ...extent(codes, "low")) - (surface === "touchpad" ? size / 10 : 0);
    for (const code of isMultitouch ? codes : codes.slice(0, 1)) {
      addCode(device, EV.ABS, code);
      if (hasRange(device, code)) continue;
      if (given) device.axes.set(code, { ...given });
      else setRange(device, code, Math.min(0, low), size, resolution);
    }
    assumed ||= !given;
  }
  return assumed;
}

/** Adds what libinput requires of a surface, and returns its name for a warning. */
function addSurface(
  device: DeviceDescription,
  surface: Surface,
  seen: Map<number, Values>,
  listsTouches: boolean,
): string {
  const add = (type: number, ...codes: number[]): void =>
    codes.forEach((code) => addCode(device, type, code));
  const assumed = addPositions(device, surface, seen);
  if (hasCode(device, EV.ABS, ABS.MT_POSITION_X) && !listsTouches)
    add(EV.ABS, ABS.MT_SLOT, ABS.MT_TRACKING_ID);
  if (surface !== "absolute pointer") add(EV.KEY, BTN.TOUCH);
  if (surface === "touchscreen") device.properties.add(INPUT_PROP.DIRECT);
  if (surface === "pen tablet") add(EV.KEY, BTN.TOOL_PEN, BTN.STYLUS);
  if (hasAny(device, EV.ABS, [ABS_TILT_X, ABS_TILT_Y])) add(EV.ABS, ABS_TILT_X, ABS_TILT_Y);
  if (surface === "touchpad") {
    add(EV.KEY, BTN.LEFT, ...FINGER_TOOLS);
    device.properties.add(POINTER);
    if (!hasCode(device, EV.KEY, BTN.RIGHT)) device.properties.add(BUTTONPAD);
  }
  const [x, y] = [device.axes.get(ABS.X), device.axes.get(ABS.Y)];
  if (!assumed || !x || !y) return surface;
  const scale = x.resolution > 0 ? ` at ${x.resolution} units per mm` : "";
  return `${surface} with x from ${x.minimum} to ${x.maximum} and y from ${y.minimum} to ${y.maximum}${scale}`;
}

function addOtherRanges(device: DeviceDescription, seen: Map<number, Values>): void {
  for (const code of device.codes.get(EV.ABS) ?? []) {
    if (hasRange(device, code)) continue;
    const { low = 0, high = 0 } = seen.get(code) ?? {};
    const top = 2 ** Math.ceil(Math.log2(Math.max(high, -low, 1) + 1)) - 1;
    const isTilt = code === ABS_TILT_X || code === ABS_TILT_Y;
    if (code === ABS.MT_SLOT) setRange(device, code, 0, Math.max(high, 4));
    else if (code === ABS.MT_TRACKING_ID) setRange(device, code, 0, Math.max(high, 0xffff));
    else if (code === ABS_MT_TOOL_TYPE) setRange(device, code, 0, Math.max(high, 2));
    else if (isTilt) setRange(device, code, -Math.max(top, 64), Math.max(top, 64));
    else setRange(device, code, low < 0 ? -top : 0, top);
  }
}

function addMouse(device: DeviceDescription): void {
  for (const code of [BTN.LEFT, BTN.RIGHT, BTN.MIDDLE]) addCode(device, EV.KEY, code);
  for (const code of [REL.X, REL.Y]) addCode(device, EV.REL, code);
  if (hasCode(device, EV.REL, REL_WHEEL_HI_RES)) addCode(device, EV.REL, REL.WHEEL);
  if (hasCode(device, EV.REL, REL_HWHEEL_HI_RES)) addCode(device, EV.REL, REL.HWHEEL);
}

/** The kernel sends only changes, so a switch that first turns off was on. */
function stateBefore({ axes, switches }: ReturnType<typeof observe>): RawEvent[] {
  const state: RawEvent[] = [];
  for (const [code, { first }] of switches) if (first === 0) state.push([EV.SW, code, 1]);
  for (const code of [ABS.X, ABS.Y]) {
    const values = axes.get(code);
    if (values && !values.inFirstFrame) state.push([EV.ABS, code, values.first]);
  }
  return state;
}

/** Returns whether an abridged description lacks something that its events or libinput need. */
export function lacksSomething(device: DeviceDescription, events: EventLog): boolean {
  return (
    events.codes().some(([type, code]) => type !== EV.SYN && !hasCode(device, type, code)) ||
    [...(device.codes.get(EV.ABS) ?? [])].some((code) => !device.axes.has(code)) ||
    [...X_AXES, ...Y_AXES, ABS.MT_SLOT].some(
      (code) => hasCode(device, EV.ABS, code) && !hasRange(device, code),
    ) ||
    hasCode(device, EV.ABS, ABS.X) !== hasCode(device, EV.ABS, ABS.Y) ||
    hasCode(device, EV.REL, REL.X) !== hasCode(device, EV.REL, REL.Y) ||
    (hasCode(device, EV.REL, REL.X) && !hasCode(device, EV.KEY, BTN.LEFT))
  );
}

type Inference =
  | { readonly kind: "inferred"; readonly assumed: string; readonly state: RawEvent[] }
  | { readonly kind: "ambiguous"; readonly missing: string };

/** Adds to `device` whatever it needs to send these events, and says what it took it to be. */
export function inferDevice(device: DeviceDescription, events: EventLog): Inference {
  const sent = events.codes();
  const listsTouches = sent.some(([type, code]) => type === EV.SYN && code === SYN.MT_REPORT);
  for (const [type, code] of sent) if (type !== EV.SYN) addCode(device, type, code);
  for (const code of device.axes.keys()) addCode(device, EV.ABS, code);
  const seen = observe(events);
  const keys = [...(device.codes.get(EV.KEY) ?? [])];
  const surface = surfaceOf(device, listsTouches);

  const kinds: string[] = [];
  if (surface) kinds.push(addSurface(device, surface, seen.axes, listsTouches));
  else if (device.codes.has(EV.REL) || hasAny(device, EV.KEY, MOUSE_BUTTONS)) {
    addMouse(device);
    kinds.push("mouse");
  }
  if (!surface && keys.some((code) => codeName(EV.KEY, code)?.startsWith("BTN_") !== true)) {
    for (const code of KEYBOARD_KEYS) addCode(device, EV.KEY, code);
    kinds.push("keyboard");
  }
  if (device.codes.has(EV.SW)) kinds.push("switch");
  addOtherRanges(device, seen.axes);

  const unexplained = !surface && hasAny(device, EV.ABS, [...X_AXES, ...Y_AXES]);
  if (kinds.length === 0 || unexplained) {
    const names = sent.flatMap(([type, code]) =>
      type === EV.SYN ? [] : (codeName(type, code) ?? []),
    );
    const missing = unexplained
      ? "They have positions, but no BTN_TOUCH, BTN_TOOL_* or mouse button that would tell a touchpad from a touchscreen, a pen or a joystick"
      : names.length === 0
        ? "They are only SYN_* events"
        : `They have only ${names.slice(0, 6).join(", ")}, which do not tell what kind of device it is`;
    return { kind: "ambiguous", missing };
  }
  device.name ||= `Inferred ${surface ?? kinds.join(" and ")}`;
  const assumed = `${surface === "absolute pointer" ? "an" : "a"} ${kinds.join(" and ")}`;
  return { kind: "inferred", assumed, state: stateBefore(seen) };
}
