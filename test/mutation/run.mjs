// run.mjs [GROUP...]: plants small faults with StrykerJS, and fails unless each group's tests notice 90%.
import { availableParallelism, tmpdir } from "node:os";
import path from "node:path";
import { Stryker } from "@stryker-mutator/core";
import { GROUPS } from "./groups.mjs";

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = names.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown !== undefined) {
  console.error(`There is no group ${unknown}. There are: ${Object.keys(GROUPS).join(", ")}.`);
  process.exit(2);
}

for (const name of names) {
  process.env.MUTATION_GROUP = name;
  await new Stryker({
    mutate: GROUPS[name].mutate,
    testRunner: "vitest",
    vitest: { configFile: "test/mutation/vitest.config.mjs", related: false },
    ignorePatterns: ["native", "docs", "bench"],
    tempDirName: path.join(tmpdir(), `tsinput-mutation-${process.pid}`),
    concurrency: Math.min(4, availableParallelism()),
    timeoutMS: 15_000,
    reporters: ["clear-text", "progress-append-only"],
    clearTextReporter: { reportTests: false, logTests: false },
    thresholds: { high: 90, low: 90, break: 90 },
  }).runMutationTest();
}
