import { libc, textAt, TsinputError } from "../../system/index.js";
import {
  explainCompileFailure,
  findUnknownOption,
  KeymapError,
  MAX_LAYOUTS,
  type KeymapNames,
} from "./keymap-names.js";
import { MODIFIER_KEYSYMS } from "./modifiers.js";
import { xkb, xkbContext, xkbKey } from "./xkb.js";

const TEXT_V1 = 1;
/** Receives the address of a key's keysyms, and then the first keysym itself. */
const outParameter = Buffer.alloc(8);

/** Wraps `xkb_keymap`. Keys are evdev codes. The owner must call `free`. */
export class Keymap {
  readonly layouts: readonly string[];
  private source: string | undefined;

  private constructor(readonly address: bigint) {
    this.layouts = Array.from(
      { length: xkb.int("xkb_keymap_num_layouts", address) },
      (_, index) => xkb.text("xkb_keymap_layout_get_name", address, index) ?? "",
    );
  }

  /** Compiles a keymap from its names. Throws a KeymapError that says which name is wrong. */
  static compile(names: KeymapNames): Keymap {
    const context = xkbContext();
    const error = findUnknownOption(names);
    if (error) throw error;
    const { model = "", layout = "us", variant = "", options = "" } = names;
    if (layout.split(",").length > MAX_LAYOUTS)
      throw new KeymapError("layout", `At most ${MAX_LAYOUTS} layouts fit.`);
    const ruleNames = BigUint64Array.from(["evdev", model, layout, variant, options], (text) =>
      libc.pointer("strdup", text),
    );
    const address = xkb.pointer("xkb_keymap_new_from_names", context, ruleNames, 0);
    for (const text of ruleNames) libc.void("free", text);
    if (address === 0n) throw explainCompileFailure(names);
    return new Keymap(address);
  }

  /** Compiles a keymap from XKB text. Throws INVALID_ARGUMENT if that fails. */
  static parse(text: string): Keymap {
    const address = xkb.pointer("xkb_keymap_new_from_string", xkbContext(), text, TEXT_V1, 0);
    if (address === 0n) throw new TsinputError("INVALID_ARGUMENT", "The keymap does not compile.");
    return new Keymap(address);
  }

  /** The whole keymap, in the text format of `wl_keyboard.keymap`. */
  get text(): string {
    if (this.source !== undefined) return this.source;
    const serialized = xkb.pointer("xkb_keymap_get_as_string", this.address, TEXT_V1);
    this.source = textAt(serialized);
    libc.void("free", serialized);
    return this.source;
  }

  repeats(code: number): boolean {
    return xkb.directInt("xkb_keymap_key_repeats", this.address, xkbKey(code)) !== 0;
  }

  /** Returns the key's keysym at a shift level, which counts from 0, or zero if it has none. */
  keysymAt(code: number, layout: number, level = 0): number {
    const name = "xkb_keymap_key_get_syms_by_level";
    if (xkb.directInt(name, this.address, xkbKey(code), layout, level, outParameter) <= 0) return 0;
    libc.directInt("memcpy", outParameter, outParameter.readBigInt64LE(), 4n);
    const keysym = outParameter.readInt32LE();
    outParameter.fill(0);
    return keysym;
  }

  /**
   * Returns whether the key is a modifier that acts only while held, such as Shift but not Caps
   * Lock.
   */
  isModifier(code: number, layout: number): boolean {
    return MODIFIER_KEYSYMS.has(this.keysymAt(code, layout));
  }

  /** Adds an owner, who must also call `free`. */
  ref(): this {
    xkb.void("xkb_keymap_ref", this.address);
    return this;
  }

  free(): void {
    xkb.void("xkb_keymap_unref", this.address);
  }
}
