// Loads the modules of one kind (input, display or rendering), probes them and chooses one, as Mir's
// input_probe.cpp does.
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Console } from "../../console/index.js";
import { codeOf, messageOf, requirePackage, TsinputError } from "../../system/index.js";
import type { OptionDefinition, Options, Priority, ProbedModule } from "../contract.js";
import { resolveOptions } from "./options.js";

/** The priorities that a probe can return, from worst to best. */
const PRIORITIES = ["unsupported", "dummy", "experimental", "supported", "best"] as const;
const ENTRY_POINTS = ["describe", "addOptions", "probe", "create"] as const;

/** What the loader needs to know of one kind of module. */
export interface ModuleKind<Module> {
  /** The word for it in messages, such as "display". */
  readonly noun: string;
  /** At equal priority, the earlier one wins. */
  readonly builtIn: readonly Module[];
  /** Returns the error for when none can run. `cannotLoad` says that the named one did not load. */
  refuse(candidates: readonly Candidate[], cannotLoad: boolean): Error;
}

/** A module that was considered when an input was opened. */
export interface Candidate {
  /** The module's name, or its specifier if it could not be loaded. */
  readonly name: string;
  /** The result of the module's probe, or null if it was not probed because another was named. */
  readonly priority: Priority | null;
  /** Whether this is the module that runs. */
  readonly chosen: boolean;
  /** Why the module won or lost, as a phrase for the user. */
  readonly reason: string;
  /** The options that the module declares. */
  readonly options: readonly OptionDefinition[];
}

export interface Selection<Module> {
  readonly module: Module;
  readonly options: Options;
  readonly candidates: readonly Candidate[];
}

interface Loaded {
  readonly name: string;
  readonly definitions: OptionDefinition[];
  readonly module?: ProbedModule;
  readonly failure?: string;
}

interface Probed extends Loaded {
  readonly priority: Priority | null;
  readonly reason: string;
}

/** The build defines this in dist/commonjs/, whose hosts may have no `import()`. */
declare const TSINPUT_COMMONJS: true | undefined;
const IS_COMMONJS = typeof TSINPUT_COMMONJS !== "undefined";

function resolveForRequire(name: string): string {
  try {
    return createRequire(path.resolve("index.js")).resolve(name);
  } catch (error) {
    if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
    return name;
  }
}

/** Imports a module from the current folder, or else from where tsinput is installed. */
async function importModule(specifier: string): Promise<unknown> {
  const isUrl = specifier.startsWith("file:");
  if (isUrl || /^(\.{1,2}\/|\/)|^[^@].*\.[cm]?js$/.test(specifier)) {
    if (IS_COMMONJS)
      return requirePackage(isUrl ? fileURLToPath(specifier) : path.resolve(specifier));
    return import(isUrl ? specifier : pathToFileURL(path.resolve(specifier)).href);
  }
  if (IS_COMMONJS) return requirePackage(resolveForRequire(specifier));
  const { resolve } = await import("import-meta-resolve");
  let url = specifier;
  try {
    url = resolve(specifier, pathToFileURL(`${process.cwd()}/`).href);
  } catch (error) {
    if (codeOf(error) !== "ERR_MODULE_NOT_FOUND") throw error;
  }
  return import(url);
}

function asModule(exported: unknown): ProbedModule {
  const named = exported as Partial<ProbedModule> & { default?: Partial<ProbedModule> };
  const module = named.describe === undefined && named.default ? named.default : named;
  const missing = ENTRY_POINTS.filter((name) => typeof Reflect.get(module, name) !== "function");
  if (missing.length > 0) throw new Error(`it does not export ${missing.join(", ")}`);
  return module as ProbedModule;
}

async function load(source: string | ProbedModule): Promise<Loaded> {
  const definitions: OptionDefinition[] = [];
  try {
    const module = asModule(typeof source === "string" ? await importModule(source) : source);
    module.addOptions({ add: (option) => definitions.push(option) });
    return { name: module.describe().name, definitions, module };
  } catch (error) {
    const name = typeof source === "string" ? source : "(a module object)";
    // Node names this file as the importer, which is of no use to the user.
    const [problem] = messageOf(error).split(` imported from ${fileURLToPath(import.meta.url)}`);
    return { name, definitions, failure: `it cannot be loaded: ${problem ?? ""}` };
  }
}

async function probe(loaded: Loaded, given: Options, console: Console): Promise<Probed> {
  const unsupported = (reason: string): Probed => ({ ...loaded, priority: "unsupported", reason });
  if (!loaded.module) return unsupported(loaded.failure ?? "");
  const options = resolveOptions(loaded.definitions, given);
  try {
    const { priority, reason } = await loaded.module.probe(options, console);
    if (!PRIORITIES.includes(priority))
      return unsupported(`its probe gave no priority of: ${PRIORITIES.join(", ")}`);
    return { ...loaded, priority, reason };
  } catch (error) {
    return unsupported(messageOf(error));
  }
}

const rank = ({ priority }: Probed): number => PRIORITIES.indexOf(priority ?? "unsupported");

function explain(candidate: Probed, winner: Probed | undefined, given: Options): string {
  if (!winner || candidate === winner || rank(candidate) === 0) return candidate.reason;
  const undeclared = undeclaredOption(given, candidate);
  if (undeclared !== undefined) return `it has no option "${undeclared}"`;
  const comparison =
    rank(candidate) === rank(winner)
      ? "comes first at the same priority"
      : `is "${winner.priority ?? ""}"`;
  return `it is "${candidate.priority ?? ""}" (${candidate.reason}), and ${winner.name} ${comparison}`;
}

function undeclaredOption(given: Options, { definitions }: Probed): string | undefined {
  return Object.keys(given).find(
    (key) => given[key] !== undefined && !definitions.some(({ name }) => name === key),
  );
}

function checkOptionsDeclared(noun: string, given: Options, winner: Probed): void {
  const { name, definitions } = winner;
  const known = definitions.map((option) => option.name);
  const undeclared = undeclaredOption(given, winner);
  if (undeclared === undefined) return;
  const message = `The ${name} ${noun} has no option "${undeclared}". It has: ${known.join(", ") || "none"}.`;
  throw new TsinputError("INVALID_ARGUMENT", message);
}

/**
 * Chooses the `named` module, or else the one with the highest priority that declares all the given
 * options. Among equals, `extra` modules come before the built-in ones, in the order given.
 */
export async function selectModule<Module extends ProbedModule>(
  kind: ModuleKind<Module>,
  {
    named,
    extra = [],
  }: { named?: string | Module | undefined; extra?: readonly (string | Module)[] | undefined },
  given: Options,
  console: Console,
): Promise<Selection<Module>> {
  const loaded = await Promise.all([...extra, ...kind.builtIn].map(load));
  let wanted = loaded.find(
    ({ name, module }) => named !== undefined && (name === named || module === named),
  );
  if (named !== undefined && !wanted) loaded.unshift((wanted = await load(named)));

  const probed: Probed[] = [];
  for (const candidate of loaded) {
    if (!wanted || candidate === wanted) probed.push(await probe(candidate, given, console));
    else probed.push({ ...candidate, priority: null, reason: `${wanted.name} was asked for` });
  }
  const usable = probed.filter((it) => rank(it) > 0).sort((a, b) => rank(b) - rank(a));
  const winner = usable.find((it) => undeclaredOption(given, it) === undefined) ?? usable[0];
  const candidates = probed.map((it) => ({
    name: it.name,
    priority: it.priority,
    chosen: it === winner,
    reason: explain(it, winner, given),
    options: it.definitions,
  }));
  if (!winner?.module) throw kind.refuse(candidates, wanted?.failure !== undefined);
  checkOptionsDeclared(kind.noun, given, winner);
  const options = resolveOptions(winner.definitions, given);
  return { module: winner.module as Module, options, candidates };
}
