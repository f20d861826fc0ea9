export type { BindingOptions, BindOptions, GestureProgress } from "./bindings/options.js";
export type * from "./config/config.js";
export { matchesDevice, type DeviceMatch } from "./config/match.js";
export { FILE_SCHEMA } from "./config/schema.js";
export { createSeat, inhibitShortcuts } from "./default-seat.js";
export type * from "./filters/filter.js";
export { systemLocale } from "./keyboard/compose.js";
export { PasswordKeyboard, type VirtualKeys } from "./keyboard/password-keyboard.js";
export type { NativeBuffer } from "./keyboard/text-reader.js";
export { Keyboard } from "./keyboard/keyboard.js";
export { MODIFIER_BITS } from "./keyboard/modifiers.js";
export { Keymap } from "./keyboard/keymap.js";
export { overrideNames, type KeymapNames } from "./keyboard/keymap-names.js";
export { usableSystemNames } from "./keyboard/system-names.js";
export { observeWarps } from "./pointer/pointer.js";
export {
  matrixOnto,
  OUTPUT_TRANSFORMS,
  type Output,
  type OutputTransform,
} from "./pointer/outputs.js";
export { codeFromName, codeOfPress, FIRST_PAD_BUTTON } from "./presses.js";
export type * from "./remap/config.js";
export type * from "./seat.js";
export { ObserverGate } from "./observer-gate.js";
export { sameModifiers, type SeatConsumer } from "./gate.js";
