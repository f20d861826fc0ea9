import { libc, textAt, TsinputError } from "../../system/index.js";
import {
  explainRefusal,
  findUnknownOption,
  KeymapError,
  type KeymapNames,
} from "./keymap-names.js";
import { xkb, xkbContext, xkbKey } from "./xkb.js";

const TEXT_V1 = 1;
/** Takes the address of a key's keysyms, and then the first of them. */
const answer = Buffer.alloc(8);

/** Shift to Hyper without the two locks among them, then the third and fifth levels' shifts. */
const MODIFIER_KEYSYMS: ReadonlySet<number> = new Set([
  ...[0xffe1, 0xffe2, 0xffe3, 0xffe4, 0xffe7, 0xffe8, 0xffe9, 0xffea, 0xffeb, 0xffec, 0xffed],
  ...[0xffee, 0xfe03, 0xfe11],
]);

/** A compiled keymap. Keys are the kernel's codes. */
export class Keymap {
  readonly layouts: readonly string[];
  private source: string | undefined;

  private constructor(readonly address: bigint) {
    this.layouts = Array.from(
      { length: xkb.int("xkb_keymap_num_layouts", address) },
      (_, index) => xkb.text("xkb_keymap_layout_get_name", address, index) ?? "",
    );
  }

  /** Throws a KeymapError that says which name is wrong. */
  static compile(names: KeymapNames): Keymap {
    const context = xkbContext();
    const fault = findUnknownOption(names);
    if (fault) throw fault;
    const { model = "", layout = "us", variant = "", options = "" } = names;
    if (layout.split(",").length > 4) throw new KeymapError("layout", "At most 4 layouts fit.");
    const texts = BigUint64Array.from(["evdev", model, layout, variant, options], (text) =>
      libc.pointer("strdup", text),
    );
    const address = xkb.pointer("xkb_keymap_new_from_names", context, texts, 0);
    for (const text of texts) libc.void("free", text);
    if (address === 0n) throw explainRefusal(names);
    return new Keymap(address);
  }

  static parse(text: string): Keymap {
    const address = xkb.pointer("xkb_keymap_new_from_string", xkbContext(), text, TEXT_V1, 0);
    if (address === 0n) throw new TsinputError("INVALID_ARGUMENT", "The keymap does not compile.");
    return new Keymap(address);
  }

  /** The whole keymap, as Wayland's clients take it. */
  get text(): string {
    if (this.source !== undefined) return this.source;
    const made = xkb.pointer("xkb_keymap_get_as_string", this.address, TEXT_V1);
    this.source = textAt(made);
    libc.void("free", made);
    return this.source;
  }

  repeats(code: number): boolean {
    return xkb.quick("xkb_keymap_key_repeats", this.address, xkbKey(code)) !== 0;
  }

  /** The key's keysym with no modifier, or zero. */
  baseKeysym(code: number, layout: number): number {
    const name = "xkb_keymap_key_get_syms_by_level";
    if (xkb.quick(name, this.address, xkbKey(code), layout, 0, answer) <= 0) return 0;
    libc.quick("memcpy", answer, answer.readBigInt64LE(), 4n);
    const keysym = answer.readInt32LE();
    answer.fill(0);
    return keysym;
  }

  /** Whether the key acts for as long as it is held, as Shift does and Caps Lock does not. */
  isModifier(code: number, layout: number): boolean {
    return MODIFIER_KEYSYMS.has(this.baseKeysym(code, layout));
  }

  free(): void {
    xkb.void("xkb_keymap_unref", this.address);
  }
}
