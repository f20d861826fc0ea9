// Scripted devices of every kind that libinput treats differently, on a simulated kernel.
import { openInput } from "../../src/index.js";
import { codeFromName, describeModel, FINGER_TOOLS, MODELS } from "../../src/testing/models.js";
import { RigDriver } from "../../src/testing/rig-driver.js";

const [USB, BLUETOOTH, PS2] = [3, 5, 0x11];
const [POINTER, DIRECT, BUTTONPAD, SEMI_MT, TOPBUTTONPAD, POINTING_STICK] = [0, 1, 2, 3, 4, 5];
const BUTTONS = ["BTN_LEFT", "BTN_RIGHT", "BTN_MIDDLE"];
const MOTION = ["REL_X", "REL_Y"];
const { keyboard, mouse, touchpad, touchscreen, pen, pad, switches } = MODELS;
const singleTouch = ({ axes: { ABS_X, ABS_Y } }) => ({ ABS_X, ABS_Y });
const withButtons = [...BUTTONS, "BTN_TOUCH", ...FINGER_TOOLS];
/** libinput pairs a pen with the touch device of its group. */
const inGroup = (name) => ({ LIBINPUT_DEVICE_GROUP: name });

export const KINDS = {
  keyboard,
  usbKeyboard: { ...keyboard, id: [USB, 0x1209, 10, 1] },
  keyboardWithMouse: { ...keyboard, codes: [...keyboard.codes, ...mouse.codes] },
  keyboardWithSwitch: { ...keyboard, codes: [...keyboard.codes, "SW_TABLET_MODE"] },
  mouse,
  twoButtonMouse: { id: [BLUETOOTH, 0x1209, 11, 1], codes: [...BUTTONS.slice(0, 2), ...MOTION] },
  mouseWithSwitch: { ...mouse, codes: [...mouse.codes, "SW_LID"] },
  trackball: { ...mouse, udev: { ID_INPUT_TRACKBALL: "1" } },
  trackpoint: {
    id: [PS2, 2, 0x99, 1],
    codes: [...BUTTONS, ...MOTION],
    properties: [POINTER, POINTING_STICK],
  },
  absolutePointer: { id: [USB, 0x1209, 2, 1], codes: BUTTONS, axes: singleTouch(touchscreen) },
  touchpad,
  touchpadWithButtons: { ...touchpad, codes: withButtons, properties: [POINTER] },
  touchpadWithTopButtons: { ...touchpad, properties: [POINTER, BUTTONPAD, TOPBUTTONPAD] },
  semiMtTouchpad: {
    ...touchpad,
    codes: withButtons,
    axes: { ...touchpad.axes, ABS_MT_SLOT: [0, 1] },
    properties: [POINTER, SEMI_MT],
  },
  singleTouchpad: {
    ...touchpad,
    codes: withButtons,
    axes: singleTouch(touchpad),
    properties: [POINTER],
  },
  touchscreen: { ...touchscreen, udev: inGroup("screen") },
  singleTouchscreen: { ...touchscreen, axes: singleTouch(touchscreen), udev: inGroup("screen") },
  screenPen: { ...pen, properties: [DIRECT], udev: inGroup("screen") },
  // libwacom knows these ids as an Intuos Pro M, which can be turned round for the left hand.
  tabletPen: { ...pen, id: [USB, 0x056a, 0x0357, 1], udev: inGroup("tablet") },
  tabletTouchpad: {
    ...touchpad,
    id: [USB, 0x056a, 0x0357, 1],
    udev: { ...inGroup("tablet"), ID_INPUT_TABLET: "1", ID_INPUT_TOUCHPAD: "1" },
  },
  pad: { ...pad, udev: inGroup("tablet") },
  switches,
};

/** A device as the hand sees it. It sends only frames that a kernel could, whatever it is asked. */
class ScriptedDevice {
  private readonly down = new Set<string>();
  private fingers = 0;
  private contacts = 0;
  private offset = 0;
  private tool;
  private readonly model;
  private readonly driver;
  readonly node;

  constructor(driver, kind) {
    this.driver = driver;
    this.model = { name: `Scripted ${kind}`, ...KINDS[kind] };
    this.node = driver.plug({ ...describeModel(this.model), udev: this.model.udev });
  }

  has(name) {
    const [type, code] = codeFromName(name);
    return this.node.description.codes.get(type)?.has(code) === true;
  }

  /** Sends one frame, without the codes that the device lacks. */
  frame(...changes) {
    const events = changes.flatMap((it) => Object.entries(it)).filter(([name]) => this.has(name));
    this.driver.send(
      this.node,
      events.map(([name, value]) => [...codeFromName(name), Math.round(Number(value))]),
    );
  }

  /** Presses a key or button or turns a switch on, or does the opposite. */
  set(name, on = !this.down.has(name)) {
    this.down[on ? "add" : "delete"](name);
    this.frame({ [name]: on });
  }

  /** Leaves this many fingers on it, or a pen in proximity (1), down (2) or turned round (3). */
  touch(count, y = 1000) {
    if (this.has("BTN_TOOL_PEN")) return this.usePen(count);
    if (!this.has("BTN_TOUCH")) return;
    const slots = Math.min(Math.max(count, this.fingers), this.slots);
    const changes = Array.from({ length: slots }, (_, slot) => ({
      ABS_MT_SLOT: slot,
      ...(slot >= count && { ABS_MT_TRACKING_ID: -1 }),
      ...(slot >= this.fingers && { ABS_MT_TRACKING_ID: ++this.contacts, ABS_MT_POSITION_Y: y }),
      ...(slot < count && { ABS_MT_POSITION_X: this.x(slot) }),
    }));
    const tools = FINGER_TOOLS.map((name, index) => ({ [name]: index + 1 === count }));
    this.frame(...changes, ...tools, { BTN_TOUCH: count > 0, ABS_X: this.x(0), ABS_Y: y });
    this.fingers = count;
  }

  /** Moves whatever the device has for 50 ms. */
  move() {
    for (let step = 0; step < 5; step++) {
      this.offset = (this.offset + 50) % 1000;
      const fingers = Array.from({ length: Math.min(this.fingers, this.slots) }, (_, slot) => ({
        ABS_MT_SLOT: slot,
        ABS_MT_POSITION_X: this.x(slot),
      }));
      const pen = this.tool && { MSC_SERIAL: 7 };
      this.frame(...fingers, { REL_X: 5, REL_Y: 3, ABS_X: this.x(0), ...pen });
      this.driver.advance(10);
    }
  }

  /** Takes the hand off, and turns the switches off. */
  rest() {
    for (const name of this.down) this.set(name, false);
    this.touch(0);
    this.offset = 0;
  }

  private get slots() {
    return (this.model.axes?.ABS_MT_SLOT?.[1] ?? -1) + 1;
  }

  private x(slot) {
    return 900 + 400 * slot + this.offset;
  }

  private usePen(state) {
    const tool = [undefined, "BTN_TOOL_PEN", "BTN_TOOL_PEN", "BTN_TOOL_RUBBER"][state];
    if (this.tool && this.tool !== tool)
      this.frame({ ABS_PRESSURE: 0, BTN_TOUCH: 0, [this.tool]: 0, MSC_SERIAL: 7 });
    this.tool = tool;
    const tip = { ABS_PRESSURE: state === 2 ? 500 : 0, BTN_TOUCH: state === 2 };
    if (tool) this.frame({ ABS_X: this.x(0), ABS_Y: 1000, ...tip, [tool]: 1, MSC_SERIAL: 7 });
  }
}

/** Opens an input on which `plug` takes a name from KINDS. The caller closes it. */
export async function openBench(options = {}) {
  const driver = new RigDriver();
  const [events, errors] = [[], []];
  const ignore = () => undefined;
  const logger = { debug: ignore, info: ignore, warn: ignore, isLevelEnabled: () => false };
  const input = await openInput({
    platform: driver.platform,
    logger: { ...logger, error: (text) => errors.push(text) },
    onError: driver.onError,
    onEvent: (event) => events.push(event),
    ...options,
  });
  const idOf = (device) => driver.deviceId(device.node);
  const configure = (device, settings) => input.device(idOf(device))?.applySettings(settings);
  const wait = (milliseconds) => driver.advance(milliseconds);

  /** Uses the device in each way that it can be used, and lists those that gave no event. */
  function deadParts(device) {
    const dead = [];
    const attempt = (part, type, use) => {
      wait(2000);
      const before = events.length;
      use();
      device.rest();
      wait(2000);
      const own = events.slice(before).filter((it) => it.device === idOf(device));
      if (!own.some((it) => it.type === type)) dead.push(part);
    };
    const hold = (name) => () => (device.set(name), wait(100));
    const stroke = () => (device.touch(1), device.move(), device.move());
    const { capabilities } = input.device(idOf(device)).info;
    if (device.has("KEY_A")) attempt("keys", "key", hold("KEY_A"));
    if (device.has("REL_X")) attempt("motion", "pointer-motion", stroke);
    if (device.has("REL_X")) attempt("buttons", "pointer-button", hold("BTN_LEFT"));
    if (device.has("BTN_0")) attempt("buttons", "pad-button", hold("BTN_0"));
    if (capabilities.includes("touch")) attempt("touches", "touch-down", stroke);
    if (capabilities.includes("tablet-tool")) attempt("pen", "tablet-proximity", stroke);
    if (capabilities.includes("touchpad")) {
      configure(device, { tap: true });
      attempt("motion", "pointer-motion", stroke);
      attempt("taps", "pointer-button", () => (device.touch(1), wait(30)));
    }
    return dead;
  }

  return {
    ...{ input, events, errors, idOf, configure, wait, deadParts },
    plug: (kind) => new ScriptedDevice(driver, kind),
    unplug: (device) => driver.unplug(device.node),
    setPaused: (paused) => driver.setPaused(paused),
  };
}
