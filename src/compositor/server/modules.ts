// Chooses the compositor's display and renderer with the loader of the input platforms.
import type { Console } from "../../console/index.js";
import {
  runOperation,
  selectModule,
  type Candidate,
  type Options,
  type Platform,
  type ProbedModule,
  type Selection,
} from "../../platform/index.js";
import { didYouMean, TsinputError, type Logger } from "../../system/index.js";
import type { RunningPlatform } from "../compositor.js";

interface Choice<Module> {
  /** The word for this kind of module in messages. */
  readonly noun: string;
  readonly builtIn: readonly Module[];
  readonly named: string | Module | undefined;
  readonly extra: readonly (string | Module)[] | undefined;
  readonly options: Options | undefined;
}

function refusal(noun: string, candidates: readonly Candidate[], cannotLoad: boolean): Error {
  const probed = candidates.filter((it) => it.priority);
  if (!cannotLoad) {
    const reasons = probed.map(({ name, reason }) => `The ${name} ${noun} cannot run: ${reason}.`);
    return new TsinputError("NO_PLATFORM", reasons.join("\n"));
  }
  const [{ name, reason }] = probed as [Candidate];
  const others = candidates.filter((it) => !it.priority).map((it) => it.name);
  const message = `"${name}" is not a ${noun}, since ${reason}\nThe others are: ${others.join(", ")}.`;
  return new TsinputError("INVALID_ARGUMENT", message + didYouMean(name, others));
}

/** Returns the named module if it can run, or else the best one, and logs why it was chosen. */
export async function chooseModule<Module extends ProbedModule>(
  { noun, builtIn, named, extra, options = {} }: Choice<Module>,
  console: Console,
  log: Logger,
): Promise<Selection<Module> & { readonly name: string }> {
  const kind = { noun, builtIn, refuse: refusal.bind(undefined, noun) };
  const selection = await selectModule(kind, { named, extra }, options, console);
  const { name, priority, reason } = selection.candidates.find((it) => it.chosen) as Candidate;
  const others = selection.candidates.filter((it) => it.priority && !it.chosen);
  const rejections = others.map((it) => ` Not ${it.name}: ${it.reason}.`).join("");
  const level = priority === "dummy" && others.length > 0 ? "warn" : "info";
  log[level](`The ${noun} is ${name}: ${reason}.${rejections}`);
  return { ...selection, name };
}

/** Returns what a program sees of a platform. `current` returns undefined once it has closed. */
export function publicPlatform(
  noun: string,
  name: string,
  current: () => Pick<Platform, "operation"> | undefined,
): RunningPlatform {
  return {
    name,
    async operation(message) {
      const platform = current();
      if (!platform) throw new TsinputError("CLOSED", "The compositor is closed.");
      return runOperation(platform, `${name} ${noun}`, message);
    },
  };
}
