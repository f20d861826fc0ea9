import { KeyState } from "./key-state.js";
import { Keymap } from "./keymap.js";
import { keysymName, xkb } from "./xkb.js";

interface DeadKey {
  /** The accent as a character of its own, which labels the key. */
  readonly spacing: string;
  readonly combining: number;
  /** What the key types before a space, where that is not `spacing`. */
  readonly alone?: string;
}

/** The common dead keys, by their keysym's name after "dead_". */
export const DEAD_KEYS: Readonly<Record<string, DeadKey>> = {
  grave: { spacing: "`", combining: 0x300 },
  acute: { spacing: "´", combining: 0x301, alone: "'" },
  circumflex: { spacing: "^", combining: 0x302 },
  tilde: { spacing: "~", combining: 0x303 },
  macron: { spacing: "¯", combining: 0x304 },
  breve: { spacing: "˘", combining: 0x306 },
  abovedot: { spacing: "˙", combining: 0x307 },
  diaeresis: { spacing: "¨", combining: 0x308, alone: '"' },
  abovering: { spacing: "˚", combining: 0x30a, alone: "°" },
  doubleacute: { spacing: "˝", combining: 0x30b },
  caron: { spacing: "ˇ", combining: 0x30c },
  cedilla: { spacing: "¸", combining: 0x327 },
  ogonek: { spacing: "˛", combining: 0x328 },
};

/** Gives the labels of a keymap's keys, for an on-screen keyboard. It is never freed. */
export class KeyLabels {
  private readonly state: KeyState;

  constructor(keymap: string) {
    this.state = new KeyState(Keymap.parse(keymap), "hosted");
  }

  of(code: number, modifiers: number, layout: number): string {
    this.state.set({ layout });
    this.state.merge({ depressed: modifiers, latched: 0, locked: 0 });
    const keysym = this.state.keysym(code);
    const character = xkb.int("xkb_keysym_to_utf32", keysym);
    if (character >= 0x20) return String.fromCodePoint(character);
    const [, accent] = /^dead_(.*)/.exec(keysymName(keysym)) ?? [];
    return accent === undefined ? "" : (DEAD_KEYS[accent]?.spacing ?? "◌");
  }
}
