// The evdev descriptions of the virtual devices, in the kernel's names for codes and axes.
import { addCode, emptyDescription, type DeviceDescription } from "../recording/index.js";
import { BUS, codeRange, EV, libevdev, TsinputError } from "../system/index.js";

export interface Model {
  readonly name: string;
  readonly id: readonly [bus: number, vendor: number, product: number, version: number];
  /** The supported event codes, each as a name or as a type and a code. */
  readonly codes: readonly (string | readonly [number, number])[];
  readonly axes?: Readonly<
    Record<string, readonly [minimum: number, maximum: number, resolution?: number]>
  >;
  readonly properties?: readonly number[];
}

const { USB, I8042 } = BUS;
const HOST = 0x19;
const [POINTER, DIRECT, BUTTONPAD] = [0, 1, 2];
const BUTTONS = ["BTN_LEFT", "BTN_RIGHT", "BTN_MIDDLE"];
export const FINGER_TOOLS = ["FINGER", "DOUBLETAP", "TRIPLETAP", "QUADTAP", "QUINTTAP"].map(
  (name) => `BTN_TOOL_${name}`,
);

export const touchAxes = (
  width: number,
  height: number,
  resolution: number,
  slots: number,
): Model["axes"] => ({
  ABS_X: [0, width, resolution],
  ABS_Y: [0, height, resolution],
  ABS_MT_SLOT: [0, slots - 1],
  ABS_MT_POSITION_X: [0, width, resolution],
  ABS_MT_POSITION_Y: [0, height, resolution],
  ABS_MT_TOOL_TYPE: [0, 2],
  ABS_MT_TRACKING_ID: [0, 65535],
});

export const MODELS = {
  keyboard: {
    name: "Scripted Keyboard",
    id: [I8042, 1, 1, 1],
    codes: [
      ...codeRange(1, 248).map((code) => [EV.KEY, code] as const),
      ...["MSC_SCAN", "LED_NUML", "LED_CAPSL", "LED_SCROLLL"],
    ],
  },
  mouse: {
    name: "Scripted Mouse",
    id: [USB, 0x1209, 1, 1],
    codes: [
      ...[...BUTTONS, "BTN_SIDE", "BTN_EXTRA", "REL_X", "REL_Y"],
      ...["REL_WHEEL", "REL_HWHEEL", "REL_WHEEL_HI_RES", "REL_HWHEEL_HI_RES"],
    ],
  },
  touchpad: {
    name: "Scripted Touchpad",
    id: [I8042, 2, 0x98, 1],
    codes: ["BTN_LEFT", "BTN_TOUCH", ...FINGER_TOOLS],
    axes: touchAxes(4000, 2800, 40, 5),
    properties: [POINTER, BUTTONPAD],
  },
  touchscreen: {
    name: "Scripted Touchscreen",
    id: [USB, 0x1209, 3, 1],
    codes: ["BTN_TOUCH"],
    axes: touchAxes(2999, 1999, 10, 10),
    properties: [DIRECT],
  },
  pen: {
    name: "Scripted Pen",
    id: [USB, 0x1209, 4, 1],
    codes: [
      "BTN_TOOL_PEN",
      "BTN_TOOL_RUBBER",
      "BTN_TOUCH",
      "BTN_STYLUS",
      "BTN_STYLUS2",
      "MSC_SERIAL",
    ],
    axes: {
      ABS_X: [0, 19999, 100],
      ABS_Y: [0, 11999, 100],
      ABS_PRESSURE: [0, 1000],
      ABS_DISTANCE: [0, 63],
      ABS_TILT_X: [-64, 63, 57],
      ABS_TILT_Y: [-64, 63, 57],
    },
    properties: [POINTER],
  },
  pad: {
    name: "Scripted Pad",
    // libinput reports a pad's keys only if the pad has Wacom's vendor id.
    id: [USB, 0x056a, 0xfff0, 1],
    codes: ["BTN_0", "BTN_1", "BTN_2", "BTN_STYLUS", "KEY_CONTROLPANEL"],
    axes: { ABS_X: [0, 1], ABS_Y: [0, 1], ABS_RX: [0, 4096], ABS_WHEEL: [0, 71], ABS_MISC: [0, 0] },
  },
  switches: { name: "Scripted Switches", id: [HOST, 0, 5, 1], codes: ["SW_LID", "SW_TABLET_MODE"] },
} as const satisfies Record<string, Model>;

const codeCache = new Map<string, readonly [number, number]>();

/**
 * Returns the event type and code for a name such as "REL_X". Throws INVALID_ARGUMENT for an
 * unknown name.
 */
export function codeFromName(name: string): readonly [type: number, code: number] {
  let found = codeCache.get(name);
  if (found) return found;
  const type = libevdev.int("libevdev_event_type_from_code_name", name);
  if (type < 0)
    throw new TsinputError("INVALID_ARGUMENT", `The kernel has no event code "${name}".`);
  codeCache.set(name, (found = [type, libevdev.int("libevdev_event_code_from_name", type, name)]));
  return found;
}

export function describeModel(model: Model): DeviceDescription {
  const { name, id, codes, axes = {} } = model;
  const [bus, vendor, product, version] = id;
  const properties = new Set(model.properties);
  const description = { ...emptyDescription(), name, bus, vendor, product, version, properties };
  for (const code of [...codes, ...Object.keys(axes)])
    addCode(description, ...(typeof code === "string" ? codeFromName(code) : code));
  for (const [axis, [minimum, maximum, resolution = 0]] of Object.entries(axes))
    description.axes.set(codeFromName(axis)[1], { minimum, maximum, resolution, fuzz: 0, flat: 0 });
  return description;
}
