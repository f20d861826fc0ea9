import { isDeepStrictEqual } from "node:util";
import type { AccessibilityConfig, SeatConfig } from "../config/config.js";
import { bounceKeys } from "./bounce-keys.js";
import type { FilterChain } from "./chain.js";
import type { FilterContext } from "./context.js";
import { DeviceRulesFilter } from "./device-rules.js";
import type { InputFilter } from "./filter.js";
import { hoverClick } from "./hover-click.js";
import { mouseKeys } from "./mouse-keys.js";
import { secondaryClick } from "./secondary-click.js";
import { slowKeys } from "./slow-keys.js";
import { stickyKeys } from "./sticky-keys.js";

type Feature = keyof AccessibilityConfig;
type FeatureSettings<Name extends Feature> = Exclude<
  AccessibilityConfig[Name],
  boolean | undefined
>;

/**
 * The accessibility filters, in the chain's order. Sticky keys come last, to see the clicks that
 * the others make.
 */
const FEATURES: {
  [Name in Feature]: (settings: FeatureSettings<Name>, seat: FilterContext) => InputFilter;
} = {
  bounceKeys,
  slowKeys,
  mouseKeys,
  hoverClick,
  secondaryClick,
  stickyKeys,
};

/** The device rules come after bounce keys and slow keys, which must time the physical keys. */
const RULES_RANK = 1.5;

/** The ranks of users' filters in the chain. The built-in filters lie between them. */
export const RANK = { first: -1, last: 100 };

/**
 * Lets keys from a host compositor bypass a filter. The host has already applied its own remapping
 * and accessibility, and the codes belong to its keymap.
 */
function exceptHostKeys(filter: InputFilter, { keyboard }: FilterContext): InputFilter {
  return {
    reset: () => filter.reset?.(),
    handleEvent(event, next) {
      if (event.type === "key" && keyboard.stateOf(event.device).isHosted) next(event);
      else filter.handleEvent(event, next);
    },
  };
}

/**
 * Keeps the configured filters in the chain. A filter whose settings have not changed keeps its
 * state.
 */
export class BuiltInFilters {
  private readonly installed = new Map<number, { settings: unknown; remove: () => void }>();
  private rules: DeviceRulesFilter | undefined;
  private remapping: unknown;

  constructor(
    private readonly chain: FilterChain,
    private readonly seat: FilterContext,
  ) {}

  configure({ device = [], accessibility = {} }: SeatConfig): void {
    const remapping = device
      .filter(({ remap, layers }) => remap ?? layers)
      .map(({ match, remap, layers }) => ({ match, remap, layers }));
    const hasChanged = !isDeepStrictEqual(remapping, this.remapping);
    this.remapping = remapping;
    if (hasChanged) this.rules?.rulesChanged();
    const needsRules = remapping.length > 0 || device.some((it) => it.scrollFactor !== undefined);
    this.set(RULES_RANK, needsRules || undefined, () => {
      return (this.rules = new DeviceRulesFilter(this.seat, () => this.chain.inherited));
    });
    for (const [index, name] of (Object.keys(FEATURES) as Feature[]).entries()) {
      const given = accessibility[name];
      const settings = given === true ? {} : given || undefined;
      const create = FEATURES[name];
      this.set(index, settings, () => create(settings ?? {}, this.seat));
    }
  }

  private set(rank: number, settings: unknown, create: () => InputFilter): void {
    const old = this.installed.get(rank);
    if (isDeepStrictEqual(old?.settings, settings)) return;
    this.installed.delete(rank);
    if (settings !== undefined) {
      // Someone who needs these filters to type needs them for a password too.
      const filter = { ...exceptHostKeys(create(), this.seat), whileLocked: true };
      const remove = this.chain.add(filter, { rank, wantsInherited: rank === RULES_RANK });
      this.installed.set(rank, { settings, remove });
    }
    old?.remove();
  }
}
