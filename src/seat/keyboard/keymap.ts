import { libc, textAt, TsinputError } from "../../system/index.js";
import {
  explainCompileFailure,
  findUnknownOption,
  KeymapError,
  MAX_LAYOUTS,
  type KeymapNames,
} from "./keymap-names.js";
import { xkb, xkbContext, xkbKey } from "./xkb.js";

const TEXT_V1 = 1;
/** Receives the address of a key's keysyms, and then the first keysym itself. */
const outParameter = Buffer.alloc(8);

/**
 * Shift_L to Hyper_R without Caps_Lock and Shift_Lock, then ISO_Level3_Shift and ISO_Level5_Shift.
 */
const MODIFIER_KEYSYMS: ReadonlySet<number> = new Set([
  ...[0xffe1, 0xffe2, 0xffe3, 0xffe4, 0xffe7, 0xffe8, 0xffe9, 0xffea, 0xffeb, 0xffec, 0xffed],
  ...[0xffee, 0xfe03, 0xfe11],
]);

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

  /** Returns the key's keysym at the first shift level, or zero. */
  baseKeysym(code: number, layout: number): number {
    const name = "xkb_keymap_key_get_syms_by_level";
    if (xkb.directInt(name, this.address, xkbKey(code), layout, 0, outParameter) <= 0) return 0;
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
    return MODIFIER_KEYSYMS.has(this.baseKeysym(code, layout));
  }

  free(): void {
    xkb.void("xkb_keymap_unref", this.address);
  }
}
