// The rules for taking a session. test/system/sessions.test.ts tries them on real VTs.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mustShareVt, refuseOthersSession } from "../../src/console/ownership.js";

const LEADER = 100;
const onVt = { hasTerminal: true, vt: 7, background: false, leadsGroup: true, sessionLeader: 200 };
const service = { ...onVt, hasTerminal: false, vt: null };
const JOBS = {
  "the foreground job": onVt,
  "a child of the foreground job": { ...onVt, leadsGroup: false },
  "a background job": { ...onVt, background: true },
  "a job in a terminal window": { ...onVt, vt: null },
  "a background job in a terminal window": { ...onVt, vt: null, background: true },
  "a user service": service,
  "the session's own unit": { ...service, sessionLeader: LEADER },
};

function mayTake(type, keyboardOn, job, { named = false, purpose = "terminal", vt = 7 } = {}) {
  try {
    refuseOthersSession({ id: "1", type, vt, leader: LEADER }, keyboardOn, job, { named, purpose });
    return true;
  } catch (error) {
    expect(error.message).toMatch(/^session 1 (belongs to|already has)/);
    return false;
  }
}

describe("a session", () => {
  test.each([
    ["tty", "a user service", {}, true],
    ["wayland", "the foreground job", {}, true],
    ["wayland", "the session's own unit", {}, true],
    ["wayland", "a background job", {}, false],
    ["wayland", "a job in a terminal window", {}, false],
    ["wayland", "a user service", {}, false],
    ["wayland", "a user service", { purpose: "exclusive" }, false],
    ["wayland", "a user service", { purpose: "compositor" }, true],
    ["wayland", "a user service", { named: true }, true],
    ["mir", "a user service", {}, false],
    ["x11", "the foreground job", {}, false],
    ["x11", "the foreground job", { named: true }, true],
    ["x11", "a user service", { purpose: "compositor" }, false],
  ])("of type %s with its keyboard on, for %s with %j: %s", (type, job, claim, taken) => {
    expect(mayTake(type, true, JOBS[job], claim)).toBe(taken);
  });

  test("that is graphical is not taken by name if its VT cannot be checked", () => {
    expect(mayTake("x11", undefined, service, { named: true }), "an unreadable VT").toBe(false);
    expect(mayTake("x11", undefined, service, { named: true, vt: null }), "no VT").toBe(true);
  });

  test("whose keyboard is off is never taken from outside the VT's foreground", () => {
    const outsiders = Object.values(JOBS).filter((job) => job.vt === null || job.background);
    const claim = fc.record({
      named: fc.boolean(),
      purpose: fc.constantFrom("terminal", "exclusive", "compositor"),
    });
    const type = fc.constantFrom("tty", "wayland", "x11", "mir", "unspecified");
    fc.assert(
      fc.property(type, fc.constantFrom(...outsiders), claim, (type, job, claim) => {
        expect(mayTake(type, false, job, claim)).toBe(false);
      }),
      { seed: Number(process.env.TEST_SEED ?? 1), numRuns: 300 },
    );
  });

  test("whose keyboard was left off is taken by the foreground job, but not by its child", () => {
    expect(mayTake("tty", false, JOBS["the foreground job"]), "the job").toBe(true);
    expect(mayTake("tty", false, JOBS["a child of the foreground job"]), "its child").toBe(false);
  });
});

describe("the VT's keyboard", () => {
  const shares = (job, claim = {}, program: string | null = "bash") =>
    mustShareVt(
      7,
      job,
      { named: false, purpose: "terminal", ...claim },
      () => program ?? undefined,
    );

  test("stays on for a background job, and for no other job on a terminal", () => {
    expect(shares(JOBS["a background job"]), "in the background").toBe(true);
    expect(shares(JOBS["the foreground job"]), "in the foreground").toBe(false);
    expect(shares(JOBS["a job in a terminal window"]), "under tmux").toBe(false);
  });

  test.each(["exclusive", "compositor"])("never stays on for the purpose %s", (purpose) => {
    for (const [name, job] of Object.entries(JOBS))
      expect(shares(job, { purpose }), name).toBe(false);
  });

  test.each(["a user service", "a background job in a terminal window"])(
    "is turned off by %s only if the VT is unused or the console is named",
    (name) => {
      expect(() => shares(JOBS[name])).toThrow("would turn off the keyboard of bash on VT 7");
      expect(shares(JOBS[name], {}, null), "an unused VT").toBe(false);
      expect(shares(JOBS[name], { named: true }), "a named console").toBe(false);
    },
  );
});
