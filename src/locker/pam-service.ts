// Finds a PAM service that could ever say yes. Trying one would count as a failed attempt, so its files are read instead.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { TsinputError } from "../system/index.js";

const FALLBACKS = ["tsinput", "swaylock", "login"];
const COUNTS_FAILURES = "pam_faillock.so authfail";
const MAX_INCLUDES = 16;

function serviceFolders(): string[] {
  const { PAM_WRAPPER, PAM_WRAPPER_SERVICE_DIR } = process.env;
  // libpam-wrapper makes libpam look there.
  return PAM_WRAPPER === "1" && PAM_WRAPPER_SERVICE_DIR
    ? [PAM_WRAPPER_SERVICE_DIR]
    : ["/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"];
}

function lacksModule(name: string): boolean {
  if (path.isAbsolute(name)) return !existsSync(name);
  const triplets = existsSync("/usr/lib")
    ? readdirSync("/usr/lib").filter((it) => it.includes("-linux-"))
    : [];
  const folders = ["lib", "lib64", ...triplets.map((it) => `lib/${it}`)]
    .flatMap((it) => [`/${it}/security`, `/usr/${it}/security`])
    .filter((it) => existsSync(path.join(it, "pam_deny.so")));
  return folders.length > 0 && !folders.some((it) => existsSync(path.join(it, name)));
}

/** The modules of its auth rules. Throws a phrase that says why it cannot work. */
function authModules(service: string, depth = 0): string[] {
  const file = serviceFolders()
    .map((it) => path.resolve(it, service))
    .find((it) => existsSync(it));
  if (file === undefined)
    throw new Error(depth === 0 ? "it has no file" : `it includes ${service}, which is missing`);
  if (depth > MAX_INCLUDES) throw new Error("it includes itself");
  const lines = readFileSync(file, "utf8").replace(/#.*/g, "").replaceAll("\\\n", " ").split("\n");
  return lines.flatMap((line) => {
    const [, included] = /^\s*(?:@include|-?auth\s+(?:include|substack))\s+(\S+)/i.exec(line) ?? [];
    if (included !== undefined) return authModules(included, depth + 1);
    const [, control = "", module] = /^\s*-?auth\s+(\[.*?\]|\S+)\s+(\S+)/i.exec(line) ?? [];
    if (module === undefined) return [];
    if (!lacksModule(module))
      return /\bauthfail\b/.test(line) ? COUNTS_FAILURES : path.basename(module);
    if (/^requi/i.test(control)) throw new Error(`it needs ${module}, which is missing`);
    return [];
  });
}

/** Undefined if it looks usable. One that runs `unattended` fails by itself over and over, which must not lock the account. */
export function problemOf(service: string, { unattended = false } = {}): string | undefined {
  try {
    if (service.includes("/")) return "a service is a name, not a path";
    const modules = authModules(service.toLowerCase());
    if (unattended && modules.some((it) => it === COUNTS_FAILURES || it.startsWith("pam_tally")))
      return "it counts failures, and would lock the account while nobody is there";
    return modules.some((it) => it !== "pam_deny.so" && it !== "pam_warn.so")
      ? undefined
      : "it has no auth rule that could succeed";
  } catch (error) {
    return (error as Error).message;
  }
}

export function chooseService(named: string | undefined): string {
  const problems: string[] = [];
  for (const service of named === undefined ? FALLBACKS : [named]) {
    const problem = problemOf(service);
    if (problem === undefined) return service;
    problems.push(`  ${service}: ${problem}`);
  }
  const advice =
    "Copy pam/tsinput from the package to /etc/pam.d/, or name a service with --pam-service.";
  throw new TsinputError(
    "UNSUPPORTED",
    [
      "The screen is not locked, since nothing could unlock it. No PAM service is usable:",
      ...problems,
      advice,
    ].join("\n"),
  );
}
