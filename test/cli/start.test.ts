// How the executable starts its bundles, with and without V8's code cache.
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { CLI, fixture, scratch, start, tempFile } from "../support/helpers.js";

const cacheOf = (name) => `${name}.${process.version}-${process.arch}.cache`;
// Under test:asan, the addons load only with these two.
const { LD_PRELOAD, ASAN_OPTIONS } = process.env;
const node = (...args) =>
  start(process.execPath, args, { env: { LD_PRELOAD, ASAN_OPTIONS } }).ended();

/** Copies what a replay needs, as an install that has run no scripts leaves it. */
function install() {
  const root = scratch();
  for (const file of ["package.json", "dist/cli/main.cjs", "dist/cli/replay.cjs"])
    cpSync(file, path.join(root, file));
  symlinkSync(path.resolve("prebuilds"), path.join(root, "prebuilds"));
  const inCli = (file) => path.join(root, "dist/cli", file);
  return {
    inCli,
    replay: (file = fixture("mouse")) => node(inCli("main.cjs"), "replay", file),
    written: () => readdirSync(inCli("")).filter((file) => !file.endsWith(".cjs")),
  };
}

/** Runs the command, and returns what `expression` is when it exits. */
async function atExit(setUp, expression, ...args) {
  const hook = `${setUp}; process.on("exit", () => require("fs").writeSync(2, JSON.stringify(${expression})));`;
  return JSON.parse((await node("--require", tempFile(hook, "hook.cjs"), CLI, ...args)).stderr);
}

test.each(["replay", "lock", "list"])("V8 accepts the built cache for %s", async (command) => {
  const spy = `const vm = require("vm"); let script;
    vm.Script = class extends vm.Script { constructor(...args) { script = super(...args); } }`;
  expect(await atExit(spy, "script.cachedDataRejected", command, "--help")).toBe(false);
});

test("a replay loads none of Node's slow modules", async () => {
  const loaded = await atExit("", "process.moduleLoadList", "replay", fixture("mouse"));
  const slow = /^NativeModule (stream|net|child_process|worker_threads|internal\/fs\/promises)$/;
  expect(loaded).toContain("NativeModule vm");
  expect(loaded.filter((name) => slow.test(name))).toEqual([]);
});

test("only a replay that works writes a missing cache, and the next prints the same", async () => {
  const { replay, written } = install();
  expect(await replay("nowhere.yml")).toMatchObject({ status: 1 });
  expect(written()).toEqual([]);
  const { stdout } = await replay();
  expect(stdout).toContain("pointer-motion");
  expect(written()).toEqual([cacheOf("replay")]);
  expect(await replay()).toMatchObject({ status: 0, stdout });
});

test("a bundle that was edited runs as it is now, even at the same length", async () => {
  const { replay, inCli } = install();
  await replay();
  const source = readFileSync(inCli("replay.cjs"), "utf8");
  writeFileSync(inCli("replay.cjs"), source.replaceAll("device-added", "device-ADDED"));
  expect((await replay()).stdout).toContain("device-ADDED");
});

test("a cache that is cut short is replaced", async () => {
  const { replay, inCli } = install();
  const { stdout } = await replay();
  const cache = inCli(cacheOf("replay"));
  writeFileSync(cache, readFileSync(cache).subarray(0, 1000));
  expect(await replay()).toMatchObject({ status: 0, stdout });
  expect(readFileSync(cache).length).toBeGreaterThan(1000);
});

test("a cache that cannot be saved is no error, and leaves no file behind", async () => {
  const { replay, inCli, written } = install();
  cpSync("fixtures", inCli(cacheOf("replay")), { recursive: true });
  expect(await replay()).toMatchObject({ status: 0, stderr: "" });
  expect(written()).toEqual([cacheOf("replay")]);
});
