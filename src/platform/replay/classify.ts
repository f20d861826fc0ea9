// Derives a device's ID_INPUT_* tags from its capabilities, by the rules of udev's input_id builtin
// in systemd 252.
import { hasCode, hasFakeTouchAxes, type DeviceDescription } from "../../recording/index.js";
import { ABS, BTN, BUS, codeRange, EV, INPUT_PROP, REL } from "../../system/index.js";

const MOUSE_BUTTONS = codeRange(BTN.LEFT, BTN.JOYSTICK - 1);
const JOYSTICK_BUTTONS = [
  ...codeRange(BTN.JOYSTICK, BTN.TOOL_PEN - 1),
  ...codeRange(0x220, 0x223),
  ...codeRange(0x2c0, 0x2e7),
];
const JOYSTICK_AXES = codeRange(ABS.RX, ABS.PRESSURE - 1);
/** These are all the EV_KEY codes that are keys and not buttons. */
const KEYS = [
  ...codeRange(0, BTN.MISC - 1),
  ...codeRange(0x160, 0x21f),
  ...codeRange(0x230, 0x2bf),
];
const ESC_TO_S = codeRange(1, 31);
/** A joystick with several of these keys is a keyboard: Ctrl, the locks, Insert and media keys. */
const WELL_KNOWN_KEYS = [29, 58, 69, 110, 113, 140, 144, 155, 164, 224];

function pointerTags(device: DeviceDescription): string[] {
  const has = (type: number, ...codes: number[]): boolean =>
    codes.every((code) => hasCode(device, type, code));
  const count = (type: number, codes: number[]): number =>
    codes.filter((code) => has(type, code)).length;

  const absolute = has(EV.ABS, ABS.X, ABS.Y);
  if (
    device.properties.has(INPUT_PROP.ACCELEROMETER) ||
    (absolute && has(EV.ABS, ABS.Z) && !device.codes.has(EV.KEY))
  ) {
    return ["ACCELEROMETER"];
  }
  const multitouch = has(EV.ABS, ABS.MT_POSITION_X, ABS.MT_POSITION_Y) && !hasFakeTouchAxes(device);
  const direct = device.properties.has(INPUT_PROP.DIRECT);
  const touches = direct || has(EV.KEY, BTN.TOUCH);
  const clicks = count(EV.KEY, MOUSE_BUTTONS) > 0;
  const positioned = absolute || multitouch;

  const tablet = positioned && count(EV.KEY, [BTN.STYLUS, BTN.TOOL_PEN]) > 0;
  const touchpad = positioned && !tablet && !direct && has(EV.KEY, BTN.TOOL_FINGER);
  const other = !tablet && !touchpad;
  const absoluteMouse = other && absolute && clicks;
  const touchscreen = other && touches && (multitouch || (absolute && !clicks));

  // The seventeenth button of a mouse has the number of a joystick's first.
  const sticks =
    count(EV.ABS, JOYSTICK_AXES) +
    (has(EV.KEY, BTN.JOYSTICK - 1) ? 0 : count(EV.KEY, JOYSTICK_BUTTONS));
  const stickLike = sticks > 0 && (!absolute || (other && !clicks && !touches));
  const relativeMouse = other && !stickLike && clicks && (has(EV.REL, REL.X, REL.Y) || !absolute);

  const tags = {
    POINTINGSTICK:
      device.properties.has(INPUT_PROP.POINTING_STICK) || (relativeMouse && device.bus === BUS.I2C),
    MOUSE: relativeMouse || absoluteMouse,
    TOUCHPAD: touchpad,
    TOUCHSCREEN: touchscreen,
    JOYSTICK: stickLike && sticks >= 2 && count(EV.KEY, WELL_KNOWN_KEYS) < 4,
    TABLET: tablet,
    TABLET_PAD: tablet && has(EV.KEY, BTN.MISC, BTN.STYLUS) && !has(EV.KEY, BTN.TOOL_PEN),
  };
  return Object.entries(tags)
    .filter(([, applies]) => applies)
    .map(([tag]) => tag);
}

/** Returns the properties that udev's input_id builtin would give the device. */
export function classify(device: DeviceDescription): Record<string, string> {
  const hasKey = (code: number): boolean => hasCode(device, EV.KEY, code);
  const tags = pointerTags(device);
  const onlyWheel =
    tags.length === 0 && [REL.WHEEL, REL.HWHEEL].some((code) => hasCode(device, EV.REL, code));
  if (onlyWheel || KEYS.some(hasKey)) tags.push("KEY");
  if (ESC_TO_S.every(hasKey)) tags.push("KEYBOARD");
  if (device.codes.has(EV.SW)) tags.push("SWITCH");
  const properties: Record<string, string> = { ID_INPUT: "1" };
  for (const tag of tags) properties[`ID_INPUT_${tag}`] = "1";

  const [x, y] = [device.axes.get(ABS.X), device.axes.get(ABS.Y)];
  if (x?.resolution && y?.resolution) {
    properties.ID_INPUT_WIDTH_MM = String(Math.trunc((x.maximum - x.minimum) / x.resolution));
    properties.ID_INPUT_HEIGHT_MM = String(Math.trunc((y.maximum - y.minimum) / y.resolution));
  }
  return properties;
}
