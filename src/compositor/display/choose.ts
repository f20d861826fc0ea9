import { PRIORITIES } from "../../platform/index.js";
import { TsinputError, type Logger } from "../../system/index.js";
import type { DisplayModule } from "./contract.js";

const MODULES = {
  wayland: () => import("./wayland.js"),
  kms: () => import("./kms.js"),
  headless: () => import("./headless.js"),
} satisfies Record<DisplayName, () => Promise<DisplayModule>>;

/** A display is a window of a running compositor, a graphics card, or memory. */
export type DisplayName = "wayland" | "kms" | "headless";

/**
 * Returns the named display if it can run. Without a name, returns the one whose probe gives the
 * highest priority.
 */
export async function chooseDisplay(
  named: DisplayName | undefined,
  log: Logger,
): Promise<DisplayModule> {
  const entries = Object.entries(MODULES).filter(([name]) => (named ?? name) === name);
  const candidates = await Promise.all(
    entries.map(async ([name, load]) => {
      const module = await load();
      return { name, module, ...module.probe() };
    }),
  );
  const [best, ...others] = candidates.sort(
    (a, b) => PRIORITIES.indexOf(b.priority) - PRIORITIES.indexOf(a.priority),
  );
  if (!best)
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `The displays are ${Object.keys(MODULES).join(", ")}, not "${named ?? ""}".`,
    );
  if (best.priority === "unsupported")
    throw new TsinputError("NO_PLATFORM", `The ${best.name} display cannot run: ${best.reason}.`);
  const level = best.priority === "dummy" && others.length > 0 ? "warn" : "info";
  log[level](
    `The display is ${best.name}: ${best.reason}.${others.map(({ name, reason }) => ` Not ${name}: ${reason}.`).join("")}`,
  );
  return best.module;
}
