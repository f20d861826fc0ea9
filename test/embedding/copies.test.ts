// Several copies of the package in one process, as when two dependencies want different versions.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { program } from "../support/helpers.js";

const home = mkdtempSync(path.join(tmpdir(), "tsinput-copies-"));
const UNCHAINED = path.join(home, "input.node");

beforeAll(() => {
  for (const copy of ["0", "1", "2"]) {
    mkdirSync(path.join(home, copy));
    const filter = (file: string) => !/^dist\/(commonjs|cli|man)|\.d\.ts$/.test(file);
    for (const item of ["package.json", "dist", "prebuilds"])
      cpSync(item, path.join(home, copy, item), { recursive: true, filter });
  }
  symlinkSync(path.resolve("node_modules"), path.join(home, "node_modules"));
  execFileSync("cc", [
    "-shared",
    "-fPIC",
    "-o",
    UNCHAINED,
    "test/embedding/unchained-hook.c",
    "-ldl",
  ]);
}, 60_000);
afterAll(() => rmSync(home, { recursive: true }));

// A rig that works reports two key events for one letter.
const HELPERS = `
  const load = (copy, file) => import("${home}/" + copy + "/dist/" + file + ".js");
  const open = async (copy) => (await load(copy, "testing/index")).openRig();
  function type(rig) {
    rig.events.length = 0;
    rig.keyboard().type("a");
    return rig.events.filter((it) => it.type === "key").length;
  }`;

async function printed(code: string) {
  const result = await program(HELPERS + code).ended();
  expect(result).toMatchObject({ status: 0, stderr: "" });
  return result.stdout.trim();
}

test("three copies take turns, with their rigs open", async () => {
  const counts = await printed(`
    const rigs = [];
    const counts = [];
    for (const copy of [0, 1, 0, 2, 1, 0, 2]) counts.push(type((rigs[copy] ??= await open(copy))));
    for (const rig of rigs) await rig.close();
    console.log(counts.join());`);
  expect(counts).toBe("2,2,2,2,2,2,2");
});

test("workers load and use the same copy and different ones at once", async () => {
  const inWorker = `(async () => { ${HELPERS}
    const { parentPort, workerData } = await import("node:worker_threads");
    const counts = new Set();
    for (let turn = 0; turn < 10; turn++) {
      const rig = await open(workerData);
      counts.add(type(rig));
      await rig.close();
    }
    parentPort.postMessage([...counts].join(" or "));
  })()`;
  const counts = await printed(`
    const { Worker } = await import("node:worker_threads");
    const { once } = await import("node:events");
    const start = (workerData) => new Worker(${JSON.stringify(inWorker)}, { eval: true, workerData });
    console.log((await Promise.all([0, 0, 1, 2].map((it) => once(start(it), "message")))).join());`);
  expect(counts).toBe("2,2,2,2");
});

test.each(["before", "after"])(
  "a release that overwrites hooks can be loaded %s two copies",
  async (order) => {
    const result = await printed(`
    const { SharedLibrary } = await load(0, "system/index");
    const old = new SharedLibrary("${UNCHAINED}");
    if ("${order}" === "before") old.void("overwrite");
    const rigs = [await open(0), await open(1)];
    if ("${order}" === "after") old.void("overwrite");
    const counts = [0, 1, 0].map((copy) => type(rigs[copy])).join();
    const callsFromRigs = old.int("calls");
    // A context that belongs to neither copy is what the old release's own would be.
    const libinput = new SharedLibrary("libinput.so.10");
    const context = libinput.pointer("libinput_path_create_context", BigUint64Array.of(1n, 1n), 0n);
    libinput.int("libinput_dispatch", context);
    console.log(JSON.stringify({ counts, callsFromRigs, calls: old.int("calls") }));`);
    expect(JSON.parse(result)).toEqual({ counts: "2,2,2", callsFromRigs: 0, calls: 1 });
  },
);

test("each copy survives a bus error in its own shared memory", async () => {
  const faulted = await printed(`
    const { ftruncateSync } = await import("node:fs");
    const faulted = [];
    for (const copy of [0, 1, 0, 1]) {
      const { loadAddon, system } = await load(copy, "system/index");
      const fd = system().createMemoryFile("pool");
      ftruncateSync(fd, 4096);
      const memory = new (loadAddon("render").Memory)(fd, 4096, 0);
      ftruncateSync(fd, 0);
      memory.read(0, 4);
      faulted.push(memory.isTruncated(4));
    }
    console.log(faulted.join());`);
  expect(faulted).toBe("true,true,true,true");
});
