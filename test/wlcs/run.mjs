// run.mjs [--against TSV] [FILTER]: runs wlcs. Every test must pass or be in expectations.mjs.
// With --against, it also counts the results beside another compositor's.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { failuresIn, NOT_OFFERED } from "./expectations.mjs";

const { values, positionals } = parseArgs({
  options: { against: { type: "string" } },
  allowPositionals: true,
});
// It is read first, so that a wrong path fails before the long run.
const against = values.against && readFileSync(values.against, "utf8");
const here = import.meta.dirname;
const folder = mkdtempSync(path.join(tmpdir(), "tsinput-wlcs-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

const module = path.join(folder, "module.so");
execFileSync("c++", [
  "-shared",
  "-fPIC",
  "-o",
  module,
  path.join(here, "module.cc"),
  "-lwayland-client",
]);
const ask = (option) => execFileSync("pkg-config", [option, "wlcs"], { encoding: "utf8" }).trim();
const runner = ask("--variable=test_runner");
const failures = failuresIn(ask("--modversion"));
const { stdout, signal } = spawnSync(runner, [module, `--gtest_filter=${positionals[0] ?? "*"}`], {
  env: {
    PATH: process.env.PATH,
    XDG_RUNTIME_DIR: folder,
    TSINPUT_WLCS_QUIRKS: "1",
    WLCS_NODE: process.execPath,
    WLCS_HOST: path.join(here, "host.mjs"),
  },
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
  maxBuffer: 2 ** 28,
  timeout: 900_000,
});

const results = new Map();
const surprises = [];
for (const log of stdout.split(/^\[ RUN +\] /m).slice(1)) {
  const [name] = log.split("\n");
  const result =
    { OK: "passed", SKIP: "skipped", SKIPPED: "skipped" }[
      /^\[ +(OK|FAILED|SKIP\w*) +\] [^\n]* \(\d+ ?ms\)/m.exec(log)?.[1]
    ] ?? "failed";
  const skips = name.startsWith("SelfTest.") || NOT_OFFERED.some((it) => log.includes(it));
  const fails = failures.some((pattern) => pattern.test(name));
  results.set(name, result);
  if (result === "skipped" ? !skips : fails !== (result === "failed"))
    surprises.push(`${result.toUpperCase()} ${log.slice(0, 1500)}`);
}

const tally = (labels) =>
  [...new Set(labels)]
    .sort()
    .map((label) => `${labels.filter((it) => it === label).length} ${label}`);
console.log([...surprises, tally([...results.values()]).join(", ")].join("\n"));
let complete = signal === null && results.size > 0;
if (against !== undefined) {
  const rows = against
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split("\t"));
  console.log(
    tally(
      rows.map(([name, theirs]) => `${theirs} there and ${results.get(name) ?? "missing"} here`),
    ).join("\n"),
  );
  complete &&= rows.every(
    ([name, theirs]) =>
      results.has(name) && !(theirs === "passed" && results.get(name) === "failed"),
  );
}
if (surprises.length > 0 || !complete) process.exitCode = 1;
