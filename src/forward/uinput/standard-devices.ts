// Describes the keyboard and the pointers that tsinput creates for a seat's events.
import { addCode, emptyDescription, type DeviceDescription } from "../../recording/index.js";
import {
  ABS,
  BTN,
  BUS,
  codeRange,
  EV,
  isButtonCode,
  KEY,
  keyName,
  REL,
} from "../../system/index.js";

export const ABSOLUTE_MAXIMUM = 0xffff;
/** Other buttons would make udev take the pointers for joysticks or tablets. */
export const MOUSE_BUTTONS = codeRange(BTN.LEFT, BTN.JOYSTICK - 1);

/** Returns the code of every key that a keyboard may have. */
export const keyboardCodes = (): number[] =>
  codeRange(1, KEY.MAX).filter((code) =>
    code < BTN.MISC ? true : keyName(code) !== null && !isButtonCode(code),
  );

function describe(name: string, codes: Record<number, readonly number[]>): DeviceDescription {
  const description = { ...emptyDescription(), name, bus: BUS.VIRTUAL };
  for (const [type, list] of Object.entries(codes))
    for (const code of list) addCode(description, Number(type), code);
  for (const code of codes[EV.ABS] ?? []) {
    const axis = { minimum: 0, maximum: ABSOLUTE_MAXIMUM, fuzz: 0, flat: 0, resolution: 0 };
    description.axes.set(code, axis);
  }
  return description;
}

export const describeKeyboard = (name: string): DeviceDescription =>
  describe(name, { [EV.KEY]: keyboardCodes(), [EV.REP]: [0, 1] });

export const describeMouse = (name: string): DeviceDescription =>
  describe(name, { [EV.KEY]: MOUSE_BUTTONS, [EV.REL]: Object.values(REL) });

/** udev takes absolute axes for a pointer's only if the device has a button. */
export const describeAbsolutePointer = (name: string): DeviceDescription =>
  describe(name, { [EV.KEY]: [BTN.LEFT], [EV.ABS]: [ABS.X, ABS.Y] });
