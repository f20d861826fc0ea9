import { xkb, xkbContext } from "./xkb.js";

const Status = { NOTHING: 0, COMPOSING: 1, COMPOSED: 2, CANCELLED: 3 };
/** Nearly every locale's table includes this one. */
const FALLBACK_LOCALE = "en_US.UTF-8";

/**
 * A key's part in composing: "plain" has none, "absorbed" continues or cancels a sequence, and
 * "composed" completes one.
 */
type ComposeStep = "plain" | "absorbed" | "composed";

/** Returns the locale that selects the compose table, by the precedence of setlocale(3). */
export function systemLocale(): string {
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  return LC_ALL || LC_CTYPE || LANG || FALLBACK_LOCALE;
}

/**
 * Wraps `xkb_compose_state` for the compose key and dead keys. It uses ~/.XCompose, or else the
 * locale's table.
 */
export class Compose {
  /** The address of the `xkb_compose_state`, or zero if no table is installed. */
  readonly state: bigint;

  private constructor(private readonly table: bigint) {
    this.state = table === 0n ? 0n : xkb.pointer("xkb_compose_state_new", table, 0);
  }

  /** Reads the table, which takes some milliseconds. */
  static load(locale = FALLBACK_LOCALE): Compose {
    // Tables for other encodings exist, and xkbcommon cannot read them.
    for (const name of /utf-?8/i.test(locale) ? [locale, FALLBACK_LOCALE] : [FALLBACK_LOCALE]) {
      const table = xkb.pointer("xkb_compose_table_new_from_locale", xkbContext(), name, 0);
      if (table === 0n) continue;
      const compose = new Compose(table);
      xkb.void("xkb_compose_table_unref", table);
      return compose;
    }
    return new Compose(0n);
  }

  /** Returns a new state on the same table, which each state keeps alive. */
  copy(): Compose {
    return new Compose(this.table);
  }

  feed(keysym: number): ComposeStep {
    if (this.state === 0n || xkb.directInt("xkb_compose_state_feed", this.state, keysym) === 0)
      return "plain";
    const status = xkb.directInt("xkb_compose_state_get_status", this.state);
    if (status === Status.NOTHING) return "plain";
    return status === Status.COMPOSED ? "composed" : "absorbed";
  }

  reset(): void {
    if (this.state !== 0n) xkb.void("xkb_compose_state_reset", this.state);
  }

  free(): void {
    if (this.state !== 0n) xkb.void("xkb_compose_state_unref", this.state);
  }
}
