export type { BindingOptions } from "./bindings/bindings.js";
export type * from "./config/config.js";
export { FILE_SCHEMA } from "./config/schema.js";
export { usableSystemNames } from "./config/source.js";
export { createSeat, createSecretSeat, type SecretSeat } from "./default-seat.js";
export type * from "./filters/filter.js";
export { systemLocale } from "./keyboard/compose.js";
export { KeyLabels } from "./keyboard/labels.js";
export { NOT_LATIN, secretText } from "./keyboard/text-reader.js";
export { Keyboard, MODIFIER_BITS } from "./keyboard/keyboard.js";
export { Keymap } from "./keyboard/keymap.js";
export { overrideNames, type KeymapNames } from "./keyboard/keymap-names.js";
export {
  matrixOnto,
  OUTPUT_TRANSFORMS,
  type Output,
  type OutputTransform,
} from "./pointer/outputs.js";
export type * from "./seat.js";
export { ObserverGate } from "./observer-gate.js";
export { sameModifiers } from "./gate.js";
