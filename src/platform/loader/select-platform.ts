import type { Console } from "../../console/index.js";
import { TsinputError } from "../../system/index.js";
import { BUILT_IN } from "../built-in.js";
import type { Options, PlatformModule } from "../contract.js";
import { selectModule, type ModuleKind, type Selection } from "./select-module.js";

/** A built-in module's name, a path, a package's name, or the module itself. */
export type ModuleSource = string | PlatformModule;

const INPUT_PLATFORMS: ModuleKind<PlatformModule> = {
  noun: "platform",
  builtIn: BUILT_IN,
  refuse(candidates, cannotLoad) {
    const reasons = candidates
      .filter((it) => it.priority)
      .map(({ name, reason }) => `\n  ${name}: ${reason}`);
    const others = candidates.filter((it) => !it.priority).map(({ name }) => name);
    const hint = cannotLoad ? `\nThe other platforms are: ${others.join(", ")}.` : "";
    return new TsinputError("NO_PLATFORM", `No input platform can run.${reasons.join("")}${hint}`);
  },
};

/** Chooses an input platform, as `selectModule` does. */
export function selectPlatform(
  sources: { named?: ModuleSource | undefined; extra?: readonly ModuleSource[] | undefined },
  given: Options,
  console: Console,
): Promise<Selection<PlatformModule>> {
  return selectModule(INPUT_PLATFORMS, sources, given, console);
}
