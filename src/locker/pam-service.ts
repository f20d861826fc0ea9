// Chooses a PAM service that can authenticate the user, so that locking cannot shut them out.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { mayAccess, messageOf } from "../system/index.js";
import { probeModules } from "./pam.js";
import { allRules, readAuthStack, type ModuleRule } from "./pam-config.js";
import { bestOutcome } from "./pam-stack.js";

const DEFAULT_SERVICES = ["tsinput", "swaylock", "login"];
/** These are the defaults of faillock.conf(5). */
const FAILLOCK = { conf: "/etc/security/faillock.conf", deny: "3", unlockTime: "600" };

/** What a service's configuration imposes on failed attempts. */
export interface FailureLimits {
  /** pam_faildelay's delay after each failure. */
  readonly delayMs: number;
  /** After `deny` failures, no attempt is accepted for `lockoutMs`. */
  readonly deny: number;
  readonly lockoutMs: number;
}

export interface PamService {
  readonly name: string;
  readonly limits: FailureLimits;
}

function moduleFolders(): string[] {
  const triplets = existsSync("/usr/lib") ? readdirSync("/usr/lib") : [];
  return [
    "lib",
    "lib64",
    ...triplets.filter((it) => it.includes("-linux-")).map((it) => `lib/${it}`),
  ]
    .flatMap((it) => [`/${it}/security`, `/usr/${it}/security`])
    .filter((it) => existsSync(path.join(it, "pam_deny.so")));
}

/** Returns the modules that are absent or do not load. One whose place is unknown counts as present. */
async function findMissing(modules: readonly string[]): Promise<string[]> {
  const folders = moduleFolders();
  const filesOf = (module: string): string[] =>
    path.isAbsolute(module) ? [module] : folders.map((it) => path.join(it, module));
  const known = modules.filter((it) => !it.includes("$ISA") && filesOf(it).length > 0);
  const loadable = await probeModules(known.flatMap(filesOf));
  return known.filter((module) => !filesOf(module).some((it) => loadable.includes(it)));
}

/** Returns the auth rules of a service. Throws a phrase that says why it cannot work. */
async function usableRules(service: string): Promise<ModuleRule[]> {
  const stack = readAuthStack(service);
  const rules = allRules(stack);
  const missing = await findMissing(rules.flatMap((it) => (it.problem ? [] : it.module)));
  const problems = new Set([
    ...rules.flatMap((it) => it.problem ?? []),
    ...missing.map((it) => `it needs ${it}, which is missing or does not load`),
  ]);
  const outcome = bestOutcome(stack, (module) => missing.includes(module));
  // A stack that has lost its only credential check could let anyone in.
  if (outcome === "checked" || (outcome === "unchecked" && problems.size === 0)) return rules;
  throw new Error([...problems].join("; ") || "it has no auth rule that could succeed");
}

const rulesOf = (rules: readonly ModuleRule[], module: RegExp): ModuleRule[] =>
  rules.filter((it) => module.test(path.basename(it.module)));

const countsFailures = (rules: readonly ModuleRule[]): boolean =>
  rulesOf(rules, /^pam_tally/).length > 0 ||
  rulesOf(rules, /^pam_faillock/).some((it) => it.args.includes("authfail"));

/** Returns the value of the last `name=value` among `settings`. */
const valueOf = (name: string, settings: readonly string[]): string | undefined =>
  settings.findLast((it) => it.startsWith(`${name}=`))?.slice(name.length + 1);

function failureLimits(rules: readonly ModuleRule[]): FailureLimits {
  const argsOf = (module: RegExp): string[] => rulesOf(rules, module).flatMap((it) => it.args);
  const delayMs = Number(valueOf("delay", argsOf(/^pam_faildelay/))) / 1000 || 0;
  const noLockout = { delayMs, deny: 1, lockoutMs: 0 };
  if (!countsFailures(rules)) return noLockout;
  const args = argsOf(/^pam_(?:faillock|tally)/);
  const conf = valueOf("conf", args) ?? FAILLOCK.conf;
  const text = mayAccess(conf, "R_OK") ? readFileSync(conf, "utf8") : "";
  const settings = [...text.replace(/#.*|[ \t]/g, "").split("\n"), ...args];
  const deny = Number(valueOf("deny", settings) ?? FAILLOCK.deny);
  // An unlock_time of 0 or "never" means that the lockout does not expire.
  const seconds = Number(valueOf("unlock_time", settings) ?? FAILLOCK.unlockTime) || Infinity;
  return deny > 0 ? { delayMs, deny, lockoutMs: 1000 * seconds } : noLockout;
}

/** Throws a phrase that says why the service cannot run unattended beside the password's. */
export async function checkSecondService(service: string): Promise<void> {
  if (countsFailures(allRules(readAuthStack(service))))
    throw new Error("it counts failures, and would lock the account while nobody is there");
  await usableRules(service);
}

/** Returns the named service, or else the first usable default. Throws with each one's problem. */
export async function chooseService(named: string | undefined): Promise<PamService> {
  const problems: string[] = [];
  for (const name of named === undefined ? DEFAULT_SERVICES : [named]) {
    try {
      return { name, limits: failureLimits(await usableRules(name)) };
    } catch (error) {
      problems.push(`  ${name}: ${messageOf(error)}`);
    }
  }
  const advice =
    "Copy pam/tsinput from the package to /etc/pam.d/, or name a service with --pam-service.";
  throw new Error(["No PAM service is usable:", ...problems, advice].join("\n"));
}
