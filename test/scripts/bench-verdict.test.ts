import { expect, test } from "vitest";
import { ratio } from "../../bench/support/figure.mjs";
import { exitStatus, judge } from "../../bench/support/verdict.mjs";

const withTargetOfTwo = (ours) => ratio("A figure", ours, 1, "µs", 2);
const withoutTarget = (ours) => ratio("A figure", ours, 1, "µs");
const failed = { name: "A figure", measured: "3 lost", target: "none", met: false };

test.each([
  [
    "a ratio within its target and its record",
    withTargetOfTwo(1.1),
    { ratio: 1, met: true },
    "met",
  ],
  [
    "a ratio within its target but far above its record",
    withTargetOfTwo(1.9),
    { ratio: 1, met: true },
    "WORSE",
  ],
  ["a miss that is recorded", withTargetOfTwo(3.1), { ratio: 3, met: false }, "missed"],
  ["a recorded miss that has grown", withTargetOfTwo(6), { ratio: 3, met: false }, "WORSE"],
  [
    "a miss within the noise of its record",
    withTargetOfTwo(2.1),
    { ratio: 1.9, met: true },
    "missed",
  ],
  ["a miss with no record", withTargetOfTwo(3), undefined, "MISSED"],
  ["a ratio that is not a number", withTargetOfTwo(NaN), { ratio: 3, met: false }, "WORSE"],
  ["a ratio with no target", withoutTarget(5), { ratio: 5 }, ""],
  ["a ratio with no target that has grown", withoutTarget(10), { ratio: 5 }, "WORSE"],
  ["a failure that is recorded", failed, { met: false }, "missed"],
  ["a failure of what was met", failed, { met: true }, "MISSED"],
])("the verdict on %s", (_, figure, recorded, verdict) => {
  expect(judge(figure, recorded)).toBe(verdict);
});

test.each([
  [["met", ""], 0],
  [["met", "missed"], 3],
  [["missed", "MISSED"], 1],
  [["missed", "WORSE"], 1],
])("the exit status after %j is %i", (verdicts, status) => {
  expect(exitStatus(verdicts)).toBe(status);
});
