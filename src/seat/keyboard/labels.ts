import { KeyState } from "./key-state.js";
import { Keymap } from "./keymap.js";
import { keysymName, xkb } from "./xkb.js";

/** A dead key types nothing by itself. */
const ACCENTS: Readonly<Partial<Record<string, string>>> = {
  grave: "`",
  acute: "´",
  circumflex: "^",
  tilde: "~",
  macron: "¯",
  breve: "˘",
  abovedot: "˙",
  diaeresis: "¨",
  abovering: "˚",
  doubleacute: "˝",
  caron: "ˇ",
  cedilla: "¸",
  ogonek: "˛",
};

/** What is printed on the keys of a keymap, for a keyboard on the screen. It lasts as long as the process. */
export class KeyLabels {
  private readonly state: KeyState;

  constructor(readonly keymap: string) {
    this.state = new KeyState(Keymap.parse(keymap), true);
  }

  of(code: number, modifiers: number, layout: number): string {
    this.state.set({ layout });
    this.state.merge({ depressed: modifiers, latched: 0, locked: 0 });
    const keysym = this.state.keysym(code);
    const character = xkb.int("xkb_keysym_to_utf32", keysym);
    if (character >= 0x20) return String.fromCodePoint(character);
    const [, accent] = /^dead_(.*)/.exec(keysymName(keysym)) ?? [];
    return accent === undefined ? "" : (ACCENTS[accent] ?? "◌");
  }
}
