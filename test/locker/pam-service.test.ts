import { existsSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Attempt } from "../../src/locker/pam.js";
import { readAuthStack } from "../../src/locker/pam-config.js";
import { checkSecondService, chooseService } from "../../src/locker/pam-service.js";
import { bestOutcome } from "../../src/locker/pam-stack.js";
import { tempFile } from "../support/helpers.js";
import { usePam } from "./support.js";

/** Semicolons separate a stack's lines. `unix` checks a credential, and `gone` is missing. */
const expand = (text) =>
  text
    .replaceAll("; ", "\n")
    .replace(
      /\b(unix|gone|permit|deny|warn|faildelay|faillock|env|limits|succeed_if)\b(?![=.])/g,
      "pam_$1.so",
    );

const useStacks = (stacks) =>
  usePam(() =>
    Object.fromEntries(Object.entries(stacks).map(([name, text]) => [name, expand(text)])),
  );

/** libpam 1.5 looks for a relative include in /etc/pam.d, even when it is given another folder. */
const withAbsoluteIncludes = (text, folder) =>
  text.replace(/(include|substack) /gi, `$1 ${folder}/pam.d/`);

const pamSucceeds = () =>
  new Promise((resolve) => new Attempt("tsinput").begin({ ended: resolve }));
const isGone = (module) => module === "pam_gone.so";

describe("the analysis of a stack agrees with libpam", () => {
  const inner = {
    done: "auth sufficient permit; auth required deny",
    dies: "auth requisite deny; auth [default=reset] permit",
    two: "auth required deny; auth required deny",
    jumps: "auth [default=1] permit",
    resets: "auth required deny; auth [default=reset] deny",
  };
  test.each([
    ["auth required permit", true],
    ["auth required gone; auth required permit", false],
    ["-auth required gone; auth required permit", false],
    ["auth requisite gone; auth [default=reset] permit; auth required permit", false],
    ["auth required gone; auth [default=reset] permit; auth required permit", true],
    ["auth sufficient gone; auth required permit", true],
    ["-auth optional gone; auth required permit", true],
    ["auth optional gone", false],
    ["auth optional permit", true],
    ["auth sufficient permit; auth required gone", true],
    ["auth required gone; auth sufficient permit", false],
    [
      "auth required gone; auth sufficient permit; auth [default=reset] deny; auth required permit",
      true,
    ],
    ["auth [success=1 default=ignore] gone; auth requisite deny; auth required permit", false],
    ["auth [success=1 default=ignore] permit; auth requisite deny; auth required permit", true],
    ["auth [success=ok] gone; auth required permit", false],
    ["auth [module_unknown=ignore default=bad] gone; auth required permit", true],
    ["auth [ module_unknown  =  01 ] gone; auth required deny; auth required permit", true],
    ["auth [auth_err=ignore] deny; auth required permit", true],
    [`auth [default=12] permit; ${"auth required deny; ".repeat(12)}auth required permit`, true],
    ["auth [default=ok] gone; auth required permit", false],
    ["auth required permit; auth [default=ok] gone", false],
    [
      "auth required permit; auth [default=done] gone; auth [default=reset] deny; auth required permit",
      false,
    ],
    ["auth required permit; auth [default=1] permit; auth required deny", true],
    ["auth required permit; auth [default=2] permit; auth required deny", false],
    ["auth required permit; auth [default=0] permit", false],
    ["auth [success=ok nonsense] permit", false],
    ["auth [success=ok sucess=ok] permit", false],
    ["auth [default=bad default=ok] permit", false],
    ["auth [success=bad success=ok] permit", true],
    ["auth requird permit", false],
    ["AUTH Required permit", true],
    ["auth required warn", false],
    ["auth requisite faildelay delay=1; auth required warn; auth required permit", true],
    ["auht required permit", false],
    ["xauth required permit", false],
    ["auths required permit", false],
    ["xsession required permit; auth required permit", false],
    ["sessions required permit; auth required permit", false],
    ["auht [perm_denied=ignore] permit; auth required permit", true],
    ["auth required; auth required permit", false],
    ["auth optional; auth required permit", true],
    ["auth; auth required permit", false],
    [
      "account required deny; -session required gone; PASSWORD required deny; auth required permit",
      true,
    ],
    ["# auth required deny; ; auth \\; required\\; permit # and more", true],
    ["auth include done; auth required deny", true],
    ["@include done; auth required deny", true],
    ["auth substack done; auth required deny", false],
    ["auth SUBSTACK done", true],
    ["auth substack dies; auth [default=reset] deny; auth required permit", true],
    ["auth include dies; auth [default=reset] deny; auth required permit", false],
    ["auth [default=1] permit; auth substack two; auth required permit", true],
    ["auth [default=1] permit; auth include two; auth required permit", false],
    ["auth substack jumps; auth required deny; auth required permit", false],
    ["auth required permit; auth substack resets", true],
    ["auth required permit; auth include resets", false],
    ["auth include nothing; auth required permit", false],
    ["auth substack nothing; auth required permit", false],
    ["auth sufficient permit; auth include nothing", true],
    ["auth [default=1] permit; auth include nothing; auth required permit", true],
    ["auth [default=1] permit; auth substack nothing; auth required permit", false],
  ])("%s", async (tsinput, succeeds) => {
    const { folder, rewrite } = useStacks(inner);
    rewrite("tsinput", withAbsoluteIncludes(expand(tsinput), folder));
    expect(await pamSucceeds(), "libpam").toBe(succeeds);
    expect(bestOutcome(readAuthStack("tsinput"), isGone)).toBe(succeeds ? "unchecked" : "never");
  });

  test("on generated stacks", async () => {
    const { folder, rewrite } = useStacks({});
    const action = fc.constantFrom("ignore", "ok", "done", "bad", "die", "reset", "1", "2");
    const control = fc.oneof(
      fc.constantFrom("required", "requisite", "sufficient", "optional"),
      fc
        .tuple(fc.constantFrom("success", "module_unknown", "ignore"), action, action)
        .map(([result, named, other]) => `[${result}=${named} default=${other}]`),
    );
    const rule = fc
      .tuple(
        fc.constantFrom("auth", "-auth"),
        control,
        fc.constantFrom("permit", "permit", "deny", "gone", "warn"),
      )
      .map((it) => it.join(" "));
    const nested = fc.constantFrom("auth include inner", "auth substack inner");
    const stack = (line) =>
      fc.array(line, { minLength: 1, maxLength: 4 }).map((it) => expand(it.join("\n")));
    const property = fc.asyncProperty(
      stack(fc.oneof(rule, rule, nested)),
      stack(rule),
      async (outer, inner) => {
        rewrite("tsinput", withAbsoluteIncludes(outer, folder));
        rewrite("inner", inner);
        expect(bestOutcome(readAuthStack("tsinput"), isGone) !== "never").toBe(await pamSucceeds());
      },
    );
    await fc.assert(property, { numRuns: Number(process.env.TEST_RUNS ?? 40) });
  });
});

describe("choosing a service", () => {
  const DEBIAN = "auth requisite deny; auth required permit";
  const NEEDS_GONE = "it needs pam_gone.so, which is missing or does not load";

  test.each([
    `auth [success=1 default=ignore] unix; ${DEBIAN}`,
    `-auth [success=2 default=ignore] gone; auth [success=1 default=ignore] unix; ${DEBIAN}`,
    "auth required unix; auth optional gone; auth required permit",
    "auth sufficient env; auth sufficient unix; auth required gone",
    "auth [authinfo_unavail=1 default=die] unix; auth requisite deny; auth required permit",
    "auth [success=die default=ignore] unix; auth required permit",
    "auth required permit",
    "auth required /nonexistent/$ISA/pam_other.so",
    "auth sufficient unix; auth include nothing",
  ])("accepts %s", async (tsinput) => {
    useStacks({ tsinput });
    expect(await chooseService(undefined)).toMatchObject({ name: "tsinput" });
  });

  test.each([
    [`auth [success=1 default=ignore] gone; ${DEBIAN}`, NEEDS_GONE],
    ["auth required unix; -auth required gone", NEEDS_GONE],
    ["auth sufficient succeed_if user ingroup nopasswdlogin; auth required gone", NEEDS_GONE],
    ["auth required env; auth sufficient gone", NEEDS_GONE],
    [
      "auth [success=die default=ignore] unix; auth sufficient gone; auth required permit",
      NEEDS_GONE,
    ],
    ["auth required limits", "it needs pam_limits.so, which is missing or does not load"],
    ["auth required /dev/null", "it needs /dev/null, which is missing or does not load"],
    [
      "auth include nothing; auth required gone",
      `it includes nothing, which is missing; ${NEEDS_GONE}`,
    ],
    ["auth required unix; auth include tsinput", "it includes itself"],
    ["  auth required ", 'its line "auth required" is malformed'],
    ["auth include", 'its line "auth include" is malformed'],
    ["auth required unix; auth required deny", "it has no auth rule that could succeed"],
    ["account required unix", "it has no auth rule that could succeed"],
  ])("refuses %s", async (tsinput, problem) => {
    useStacks({ tsinput });
    await expect(chooseService("tsinput")).rejects.toThrow(`\n  tsinput: ${problem}\n`);
  });

  test("takes the first usable default, and explains each when there is none", async () => {
    const { rewrite } = useStacks({ swaylock: "auth required unix", login: "auth required unix" });
    expect(await chooseService(undefined)).toMatchObject({ name: "swaylock" });
    expect(await chooseService("LOGIN")).toMatchObject({ name: "LOGIN" });
    await expect(chooseService("../pam.d/login")).rejects.toThrow(
      "a service is a name, not a path",
    );
    rewrite("swaylock", "");
    expect(await chooseService(undefined)).toMatchObject({ name: "login" });
    rewrite("login", "auth required pam_gone.so");
    await expect(chooseService(undefined)).rejects.toThrow(
      [
        "No PAM service is usable:",
        "  tsinput: it has no file",
        "  swaylock: it has no auth rule that could succeed",
        `  login: ${NEEDS_GONE}`,
        "Copy pam/tsinput from the package to /etc/pam.d/, or name a service with --pam-service.",
      ].join("\n"),
    );
  });

  test("reads the system's folder unless libpam-wrapper is on", () => {
    useStacks({ "tsinput-test": "auth required unix", other: "" });
    vi.stubEnv("PAM_WRAPPER", "0");
    expect(() => readAuthStack("tsinput-test")).toThrow("it has no file");
    expect(existsSync("/etc/pam.d/other")).toBe(true);
    expect(readAuthStack("other")).not.toEqual([]);
  });
});

describe("the limits on failures", () => {
  const NONE = { delayMs: 0, deny: 1, lockoutMs: 0 };
  const conf = (text) => `conf=${tempFile(text)}`;
  test.each([
    ["no limit", () => "auth optional env delay=5000", NONE],
    ["a delay", () => "auth optional faildelay delay=3000000", { ...NONE, delayMs: 3000 }],
    ["pam_faillock that only checks", () => "auth required faillock preauth", NONE],
    [
      "pam_faillock's defaults",
      () => "auth optional faillock authfail conf=/nonexistent",
      { delayMs: 0, deny: 3, lockoutMs: 600_000 },
    ],
    [
      "its file",
      () =>
        `auth optional faillock authfail ${conf("deny = 4 # Four\n#deny=9\nunlock_time\t=\t7\nroot_unlock_time = 9")}`,
      { delayMs: 0, deny: 4, lockoutMs: 7000 },
    ],
    [
      "arguments over its file",
      () => `auth optional faillock authfail deny=5 unlock_time=0 ${conf("deny=4")}`,
      { delayMs: 0, deny: 5, lockoutMs: Infinity },
    ],
    ["deny=0", () => "auth optional faillock authfail deny=0", NONE],
    [
      "pam_tally2",
      () => "auth optional pam_tally2.so deny=6 unlock_time=8",
      { delayMs: 0, deny: 6, lockoutMs: 8000 },
    ],
  ])("are read from %s", async (_, rule, limits) => {
    useStacks({ tsinput: "auth required unix; auth substack inner", inner: rule() });
    expect((await chooseService("tsinput")).limits).toEqual(limits);
  });
});

describe("a second service", () => {
  test("is usable if it counts no failures", async () => {
    useStacks({ finger: "auth required faillock preauth; auth required unix authfail" });
    await expect(checkSecondService("finger")).resolves.toBeUndefined();
  });

  test.each([
    ["auth sufficient unix; auth [default=die] faillock authfail", "it counts failures"],
    [
      "auth required unix; auth optional faillock preauth; auth optional faillock authfail",
      "it counts failures",
    ],
    ["auth required unix; auth optional pam_tally2.so", "it counts failures"],
    // This one would unlock at once, with nobody there.
    ["auth required env; -auth sufficient gone; auth optional permit", "it needs pam_gone.so"],
  ])("is refused if it is %s", async (finger, problem) => {
    useStacks({ finger });
    await expect(checkSecondService("finger")).rejects.toThrow(problem);
  });
});
