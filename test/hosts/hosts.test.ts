// Installs the packed tarball, and runs programs/ in each runtime, test runner and bundle. They
// are pinned in node-builds.ts and in this folder's package.json.
import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { whenChanged, run as runInCheckout } from "../../scripts/run.mjs";
import { installNodes, node } from "./node-builds.js";

const CHECKS = 7;
const PASSED = `${CHECKS} passed\n`;

const host = (file: string) => path.resolve("test/hosts/node_modules", file);
const RUNTIMES: Record<string, string[]> = {
  "Node 20": [node(20)],
  "Node 22": [node(22)],
  "Node 24": [node(24)],
  "the newest Node": [node("newest")],
  Bun: [host("@oven/bun-linux-x64/bin/bun"), "--no-install"],
  Deno: [host("@deno/linux-x64-glibc/deno"), "run", "--allow-all", "--cached-only"],
};

const project = mkdtempSync(path.join(tmpdir(), "tsinput-hosts-"));
const inProject = (file: string) => path.join(project, file);
// The hosts get none of this runner's variables, and keep their caches inside the project.
const HOST_ENV = {
  PATH: process.env.PATH,
  HOME: project,
  TMPDIR: project,
  NO_COLOR: "1",
  DO_NOT_TRACK: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${inProject("no-bus")}`,
  SEATD_SOCK: inProject("no-seatd"),
};

/** Rejects with the program's output unless it ends by itself with status 0. */
const run = ([command, ...args]: string[], env = {}, cwd = project) =>
  promisify(execFile)(command, args, {
    cwd,
    env: { ...HOST_ENV, ...env },
    timeout: 90_000,
    killSignal: "SIGKILL",
  }).catch((error) => {
    throw new Error(`${error.signal ?? error.code}: ${error.message}${error.stdout}`);
  });

beforeAll(async () => {
  installNodes();
  whenChanged("test/hosts/node_modules/.tsinput-stamp", ["test/hosts/package-lock.json"], () =>
    runInCheckout("npm", [
      "ci",
      "--prefix=test/hosts",
      "--include=dev",
      "--ignore-scripts",
      "--no-bin-links",
      "--loglevel=error",
    ]),
  );
  cpSync("test/hosts/programs", project, { recursive: true });
  writeFileSync(inProject("package.json"), "{}");
  writeFileSync(inProject("started-at"), String(process.hrtime.bigint() / 1_000_000_000n));

  const npm = async (cwd: string, ...args: string[]) =>
    (await run(["npm", ...args], process.env, cwd)).stdout.trim();
  const tarball = await npm(
    ".",
    "pack",
    "--ignore-scripts",
    "--silent",
    "--pack-destination",
    project,
  );
  await npm(
    project,
    "install",
    `--prefix=${project}`,
    "--ignore-scripts",
    "--prefer-offline",
    `./${tarball}`,
  );

  const sources = ["bench/native/pipe-evdev.cc", "native/libinput/simulated/kernel-device.cc"];
  await run(
    ["c++", "-shared", "-fPIC", "-Inative", "-o", inProject("pipe-evdev.so"), ...sources],
    {},
    ".",
  );
  await run(["mkfifo", "mouse"]);
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

describe.each(Object.keys(RUNTIMES))("%s", (name) => {
  const runtime = RUNTIMES[name];

  test.each(["main.mjs", "main.cjs"])("runs %s", async (file) => {
    expect(await run([...runtime, file])).toMatchObject({ stdout: PASSED });
  });

  test("runs the command", async () => {
    const tsinput = "node_modules/tsinput";
    const args = [`${tsinput}/dist/cli/main.cjs`, "replay", `${tsinput}/fixtures/pen.yml`];
    expect((await run([...runtime, ...args])).stdout).toContain("pen down");
    expect((await run([...runtime, ...args])).stdout, "with its cache").toContain("pen down");
  });

  test("runs it in three workers at once", async () => {
    expect(await run([...runtime, "workers.mjs"])).toMatchObject({ stdout: PASSED.repeat(3) });
  });

  test("reads live input", async () => {
    const env = { LD_PRELOAD: inProject("pipe-evdev.so"), BENCH_DEVICES: project };
    expect(await run([...runtime, "live.mjs"], env)).toMatchObject({ stdout: "clicked\n" });
  });

  test.each([
    ["terminate", "rig constructors servers watchers"],
    ["terminate", "wayland"],
    ["exit", "rig wayland constructors watchers"],
  ])("outlives workers that %s during: %s", async (ending, jobs) => {
    const dist = inProject("node_modules/tsinput/dist");
    const { stdout } = await run([
      ...runtime,
      "terminate.mjs",
      dist,
      ending,
      "3",
      ...jobs.split(" "),
    ]);
    expect(stdout).toBe("survived\n");
  });
});

test("Deno without leave to load addons gets the flag that it needs", async () => {
  const command = [
    RUNTIMES.Deno[0],
    "run",
    "--allow-all",
    "--deny-ffi",
    "--cached-only",
    "main.mjs",
  ];
  await expect(run(command)).rejects.toThrow(/TsinputError: .*Deno needs `--allow-all`/s);
});

test("Node without require(esm) gets the CommonJS copy", async () => {
  const command = [node(20), "--no-experimental-require-module", "main.cjs"];
  expect(await run(command)).toMatchObject({ stdout: PASSED });
});

describe.each([20, "newest"] as const)("test runners on Node %s", (version) => {
  const jest = host("jest/bin/jest.js");
  // The newest vitest does not run on Node 20.
  const vitest =
    version === 20 ? path.resolve("node_modules/vitest/vitest.mjs") : host("vitest/vitest.mjs");

  test("node:test", async () => {
    const { stdout } = await run([node(version), "--test", "--test-reporter=tap", "node-test.mjs"]);
    expect(stdout).toContain(`# pass ${CHECKS}\n`);
  });

  test("Jest with its default configuration", async () => {
    const { stdout } = await run([node(version), jest, "--json", "required.test.js"]);
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: CHECKS + 1 });
  });

  test("Jest with ES modules", async () => {
    const flags = ["--json", "--testMatch=**/imported.spec.mjs"];
    const { stdout } = await run([node(version), "--experimental-vm-modules", jest, ...flags]);
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: CHECKS });
  });

  test.each(["forks", "threads", "vmForks", "vmThreads"])("vitest's %s pool", async (pool) => {
    const flags = ["--globals", `--pool=${pool}`, "imported.spec.mjs"];
    const { stdout } = await run([node(version), vitest, "run", ...flags]);
    expect(stdout).toContain(`Tests  ${CHECKS} passed (${CHECKS})`);
  });
});

describe.each([
  ["esm", "mjs"],
  ["cjs", "cjs"],
] as const)("an esbuild bundle in the format %s", (format, extension) => {
  function bundle(external: string[]) {
    // At this depth, the application's package.json lies where tsinput looks for its own.
    const outfile = inProject(`out/bin/app.${extension}`);
    buildSync({
      entryPoints: [inProject(`main.${extension}`)],
      outfile,
      bundle: true,
      platform: "node",
      format,
      external: [...external, ...(format === "esm" ? ["./checks.cjs"] : [])],
      logLevel: "error",
    });
    cpSync(inProject("checks.cjs"), inProject("out/bin/checks.cjs"));
    return [node(20), outfile];
  }

  test("works with tsinput left out", async () => {
    expect(await run(bundle(["tsinput"]))).toMatchObject({ stdout: PASSED });
  });

  test("with tsinput inside, names the flag that leaves it out", async () => {
    await expect(run(bundle([]))).rejects.toThrow(
      /TsinputError: .*`--external:tsinput`.*code: 'ADDON_UNAVAILABLE'/s,
    );
  });
});
