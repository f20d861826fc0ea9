// Reads the auth rules of a PAM service, in the syntax of pam.conf(5) with Debian's @include.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

/** libpam's own limit on nested files. */
const MAX_DEPTH = 16;
const KEYWORDS: ReadonlyMap<string, string> = new Map([
  ["required", "success=ok ignore=ignore default=bad"],
  ["requisite", "success=ok ignore=ignore default=die"],
  ["sufficient", "success=done default=ignore"],
  ["optional", "success=ok default=ignore"],
]);
const RETURN_VALUES =
  "success|open_err|symbol_err|service_err|system_err|buf_err|perm_denied|auth_err|cred_insufficient|authinfo_unavail|user_unknown|maxtries|new_authtok_reqd|acct_expired|session_err|cred_unavail|cred_expired|cred_err|no_module_data|conv_err|authtok_err|authtok_recover_err|authtok_lock_busy|authtok_disable_aging|try_again|ignore|abort|authtok_expired|module_unknown|bad_item|conv_again|incomplete|default";
const ACTIONS = /ignore|ok|done|bad|die|reset|0*[1-9]\d*/.source;
const CONTROL_PAIR = new RegExp(`(${RETURN_VALUES})\\s*=\\s*(${ACTIONS})`, "g");

export interface ModuleRule {
  /** The action for each return value that the rule names, and for "default". */
  readonly control: ReadonlyMap<string, string>;
  readonly module: string;
  readonly args: readonly string[];
  /** Set if libpam cannot use the line and so makes it fail. The phrase says why. */
  readonly problem?: string;
}

/** A nested stack is a `substack`. The rules of an `include` are inlined. */
export type Stack = readonly (ModuleRule | Stack)[];

export const isSubstack = (entry: ModuleRule | Stack): entry is Stack => Array.isArray(entry);

export const allRules = (stack: Stack): ModuleRule[] =>
  stack.flatMap((it) => (isSubstack(it) ? allRules(it) : it));

function findFile(service: string): string | undefined {
  const { PAM_WRAPPER, PAM_WRAPPER_SERVICE_DIR } = process.env;
  // libpam-wrapper redirects libpam to that folder.
  const folders =
    PAM_WRAPPER === "1" && PAM_WRAPPER_SERVICE_DIR
      ? [PAM_WRAPPER_SERVICE_DIR]
      : ["/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"];
  return folders.map((it) => path.resolve(it, service)).find((it) => existsSync(it));
}

/** After a syntax error every action is "bad", which is also the action of an empty control. */
function parseControl(token: string): Map<string, string> {
  const text = KEYWORDS.get(token.toLowerCase()) ?? token;
  const control = new Map<string, string>();
  if (text.replace(CONTROL_PAIR, "").trim() !== "") return control;
  for (const [, value = "", action = ""] of text.matchAll(CONTROL_PAIR))
    if (value !== "default" || !control.has(value)) control.set(value, action);
  return control;
}

function include(service: string, depth: number, asSubstack: boolean): Stack {
  const file = findFile(service);
  const rules = file === undefined ? [] : parseFile(file, depth + 1);
  const stack = asSubstack ? [rules] : rules;
  if (file !== undefined) return stack;
  const problem = `it includes ${service}, which is missing`;
  return [...stack, { control: new Map(), module: "", args: [], problem }];
}

function parseLine(line: string, depth: number): Stack {
  const [type, ...tokens] = Array.from(line.matchAll(/\[(.*?)\]|\S+/g), (it) => it[1] ?? it[0]);
  const [control = "", module = "", ...args] = tokens;
  if (type === "@include") return include(control, depth, false);
  // A leading dash only keeps a missing module out of the log.
  if (type === undefined || /^-?(?:account|session|password)$/i.test(type)) return [];
  const keyword = control.toLowerCase();
  if (module !== "" && (keyword === "include" || keyword === "substack"))
    return include(module, depth, keyword === "substack");
  const rule = { control: parseControl(control), module, args };
  if (/^-?auth$/i.test(type) && module !== "") return [rule];
  return [{ ...rule, problem: `its line "${line.trim()}" is malformed` }];
}

function parseFile(file: string, depth: number): Stack {
  if (depth >= MAX_DEPTH) throw new Error("it includes itself");
  const text = readFileSync(file, "utf8").replace(/#.*/g, "").replaceAll("\\\n", " ");
  return text.split("\n").flatMap((line) => parseLine(line, depth));
}

/** Throws a phrase that says why the service cannot be read. */
export function readAuthStack(service: string): Stack {
  if (service.includes("/")) throw new Error("a service is a name, not a path");
  const file = findFile(service.toLowerCase());
  if (file === undefined) throw new Error("it has no file");
  return parseFile(file, 0);
}
