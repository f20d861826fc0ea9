// Decides whether an auth stack could ever succeed, by following libpam's dispatch (pam.conf(5))
// through every result that its modules could return. Running it would count as a failed attempt.
import path from "node:path";
import { isSubstack, type ModuleRule, type Stack } from "./pam-config.js";

/** These modules always return the same value. */
const FIXED_RESULTS: ReadonlyMap<string, string> = new Map([
  ["pam_permit.so", "success"],
  ["pam_deny.so", "auth_err"],
  ["pam_warn.so", "ignore"],
  ["pam_faildelay.so", "ignore"],
]);
/** These modules can succeed, but without any proof of who is at the keyboard. */
const CHECKS_NO_CREDENTIAL =
  /^pam_(?:permit|env|echo|nologin|shells|securetty|rootok|succeed_if|usertype|localuser|listfile|access|group|cap|faillock|tally2?|gnome_keyring|kwallet5?)\.so$/;

/** libpam's verdict so far. With "error", an `ok` action has recorded a result other than success. */
type Verdict = "none" | "success" | "error" | "failure";

interface State {
  readonly verdict: Verdict;
  /** True once a module that checks a credential has succeeded. */
  readonly checked: boolean;
}

type IsMissing = (module: string) => boolean;

function possibleResults(rule: ModuleRule, isMissing: IsMissing): string[] {
  if (rule.problem !== undefined) return ["perm_denied"];
  if (isMissing(rule.module)) return ["module_unknown"];
  const fixed = FIXED_RESULTS.get(path.basename(rule.module));
  return fixed === undefined ? ["success", "default", ...rule.control.keys()] : [fixed];
}

/** Returns the verdict after an action. `initial` is the verdict on entering this stack. */
function applyAction(action: string, result: string, verdict: Verdict, initial: Verdict): Verdict {
  if (action === "reset") return initial;
  if (action === "bad" || action === "die") return "failure";
  if ((action === "ok" || action === "done") && (verdict === "none" || verdict === "success"))
    return result === "success" ? "success" : "error";
  return verdict;
}

/** Returns every state in which the stack can end. */
function run(stack: Stack, initial: State, isMissing: IsMissing): State[] {
  // Jumps only go forwards, so each position's states are complete when the loop reaches it.
  const reached = Array.from({ length: stack.length + 1 }, () => new Map<string, State>());
  const statesAt = (index: number): State[] => [...(reached[index]?.values() ?? [])];
  const reach = (index: number, state: State): void =>
    void reached[index]?.set(JSON.stringify(state), state);

  function runRule(rule: ModuleRule, index: number, state: State): void {
    const checksCredential = !CHECKS_NO_CREDENTIAL.test(path.basename(rule.module));
    for (const result of possibleResults(rule, isMissing)) {
      const action = rule.control.get(result) ?? rule.control.get("default") ?? "bad";
      const verdict = applyAction(action, result, state.verdict, initial.verdict);
      const checked = state.checked || (checksCredential && result === "success");
      const next = index + 1 + (Number(action) || 0);
      if (next > stack.length) reach(stack.length, { verdict: "failure", checked });
      else if (action === "die" || (action === "done" && verdict !== "failure"))
        reach(stack.length, { verdict, checked });
      else reach(next, { verdict, checked });
    }
  }

  reach(0, initial);
  for (const [index, entry] of stack.entries()) {
    for (const state of statesAt(index)) {
      if (!isSubstack(entry)) runRule(entry, index, state);
      else for (const after of run(entry, state, isMissing)) reach(index + 1, after);
    }
  }
  return statesAt(stack.length);
}

/** Says whether the stack can succeed by checking a credential, only without one, or never. */
export function bestOutcome(stack: Stack, isMissing: IsMissing): "checked" | "unchecked" | "never" {
  const ends = run(stack, { verdict: "none", checked: false }, isMissing);
  const successes = ends.filter((it) => it.verdict === "success");
  if (successes.length === 0) return "never";
  return successes.some((it) => it.checked) ? "checked" : "unchecked";
}
