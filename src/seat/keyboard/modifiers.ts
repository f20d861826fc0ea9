import type { ModifierName } from "../../events/index.js";

/** XKB's eight real modifiers have these bits in every keymap. */
export const MODIFIER_BITS: Readonly<Record<ModifierName, number>> = {
  Ctrl: 0x04,
  Alt: 0x08,
  Shift: 0x01,
  Super: 0x40,
  AltGr: 0x80,
  CapsLock: 0x02,
  NumLock: 0x10,
};
const MODIFIER_NAMES = Object.keys(MODIFIER_BITS) as ModifierName[];
const { Ctrl, Alt, Shift, Super, AltGr } = MODIFIER_BITS;
/** Most keymaps put the fifth shift level on Mod3, which has no name of ours. */
const LEVEL_5 = 0x20;

/** Maps the keysym of each key that acts only while it is held to its usual modifier. */
export const MODIFIER_KEYSYMS: ReadonlyMap<number, number> = new Map([
  [0xffe1, Shift], // Shift_L
  [0xffe2, Shift], // Shift_R
  [0xffe3, Ctrl], // Control_L
  [0xffe4, Ctrl], // Control_R
  [0xffe9, Alt], // Alt_L
  [0xffea, Alt], // Alt_R
  [0xffe7, Alt], // Meta_L
  [0xffe8, Alt], // Meta_R
  [0xffeb, Super], // Super_L
  [0xffec, Super], // Super_R
  [0xffed, Super], // Hyper_L
  [0xffee, Super], // Hyper_R
  [0xfe03, AltGr], // ISO_Level3_Shift
  [0xfe11, LEVEL_5], // ISO_Level5_Shift
]);

export const modifierNames = (mask: number): ModifierName[] =>
  MODIFIER_NAMES.filter((name) => mask & MODIFIER_BITS[name]);
