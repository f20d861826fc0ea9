import { isDeepStrictEqual } from "node:util";
import type { AccessibilityConfig, SeatConfig } from "../config/config.js";
import { bounceKeys } from "./bounce-keys.js";
import type { FilterChain } from "./chain.js";
import type { FilterContext } from "./context.js";
import { deviceRules } from "./device-rules.js";
import type { InputFilter } from "./filter.js";
import { hoverClick } from "./hover-click.js";
import { mouseKeys } from "./mouse-keys.js";
import { secondaryClick } from "./secondary-click.js";
import { slowKeys } from "./slow-keys.js";
import { stickyKeys } from "./sticky-keys.js";

type Aid = keyof AccessibilityConfig;
type AidSettings<Name extends Aid> = Exclude<AccessibilityConfig[Name], boolean | undefined>;

/** In the order of the chain. Sticky keys come last, to see the clicks that the others make. */
const AIDS: { [Name in Aid]: (settings: AidSettings<Name>, seat: FilterContext) => InputFilter } = {
  bounceKeys,
  slowKeys,
  mouseKeys,
  hoverClick,
  secondaryClick,
  stickyKeys,
};

/** Where users' filters go. The built-in ones lie between. */
export const RANK = { first: -1, last: 100 };

/** Another compositor's keys have had its own remapping and aids, and their codes follow its keymap. */
function sparingHosts(filter: InputFilter, { keyboard }: FilterContext): InputFilter {
  return {
    ...filter,
    handleEvent(event, next) {
      if (event.type === "key" && keyboard.stateOf(event.device).isHosted) next(event);
      else filter.handleEvent(event, next);
    },
  };
}

/** Keeps in the chain the filters that the configuration asks for. One that has not changed stays. */
export class BuiltInFilters {
  private readonly present = new Map<number, { settings: unknown; remove: () => void }>();

  constructor(
    private readonly chain: FilterChain,
    private readonly seat: FilterContext,
  ) {}

  configure({ device = [], accessibility = {} }: SeatConfig): void {
    const needsRules = device.some((rule) => (rule.remap ?? rule.scrollFactor) !== undefined);
    this.set(0, needsRules || undefined, () => deviceRules(this.seat));
    for (const [index, name] of (Object.keys(AIDS) as Aid[]).entries()) {
      const given = accessibility[name];
      const settings = given === true ? {} : given || undefined;
      const make = AIDS[name];
      this.set(index + 1, settings, () => make(settings ?? {}, this.seat));
    }
  }

  private set(rank: number, settings: unknown, make: () => InputFilter): void {
    const old = this.present.get(rank);
    if (isDeepStrictEqual(old?.settings, settings)) return;
    this.present.delete(rank);
    if (settings !== undefined) {
      // Someone who needs these to type needs them for a password too.
      const filter = { ...sparingHosts(make(), this.seat), whileLocked: true };
      const remove = this.chain.add(filter, { rank, takesInherited: rank === 0 });
      this.present.set(rank, { settings, remove });
    }
    old?.remove();
  }
}
