// The tarball on machines unlike the one that packed it: the other architecture, under qemu-user,
// and one that no shipped addon fits.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cache } from "../../scripts/run.mjs";
import { inHome, newProject, pack, run } from "./support.js";

const OTHER =
  process.arch === "x64"
    ? { arch: "arm64", debian: "arm64", cpu: "aarch64" }
    : { arch: "x64", debian: "amd64", cpu: "x86_64" };
const LIBRARIES = [
  ...["libstdc++6", "libinput10", "libxkbcommon0", "libwayland-client0", "libwayland-server0"],
  ...["libpixman-1-0", "libxcursor1", "libdrm2", "libpam0g"],
];

let tarball;
let native;

async function install(...flags: string[]) {
  const project = newProject();
  cpSync("test/package/use-everything.mjs", path.join(project, "main.mjs"));
  await run(project, "npm", "install", tarball, ...flags);
  const built = (file: string, arch = process.arch) =>
    path.join(project, `node_modules/tsinput/prebuilds/linux-${arch}`, file);
  const use = async (...node: string[]) =>
    JSON.parse(await run(project, "env", ...node, "main.mjs"));
  return { project, built, use };
}

/** Returns the command for Debian 13's Node, with this release's libinput so that results compare. */
function emulatedNode() {
  const unpack = (name: string, packages: string[], SUITE = "") => {
    const folder = path.join(cache, `${name}-${OTHER.debian}`);
    const env = { ...process.env, SUITE };
    execFileSync("scripts/unpack-debs.sh", [folder, OTHER.debian, ...packages], { env });
    return folder;
  };
  const roots = [
    unpack("node", ["base-files", "nodejs"], "trixie"),
    unpack("libraries", LIBRARIES),
  ];
  const folders = roots.flatMap((root) =>
    ["usr/lib", "lib"].map((it) => `${root}/${it}/${OTHER.cpu}-linux-gnu`),
  );
  const libraries = ["-E", `LD_LIBRARY_PATH=${folders.join(":")}`];
  return [`qemu-${OTHER.cpu}`, "-L", roots[0], ...libraries, `${roots[0]}/usr/bin/node`];
}

beforeAll(async () => {
  tarball = await pack();
  const { use, built } = await install();
  native = await use("node");
  expect(existsSync(built(".stamp")), "it built addons, though the shipped ones fit").toBe(false);
  expect(native).toMatchObject({ typed: "zö", accelSpeed: -0.25, hasSeat: true });
  expect(native.replays["pen.yml"]).toContainEqual(expect.stringContaining("pen down"));
});

test(`on ${OTHER.arch} the shipped addons give the same results`, async () => {
  const node = emulatedNode();
  const { project, built, use } = await install(`--cpu=${OTHER.arch}`, "--ignore-scripts");

  expect(await use(...node)).toEqual({ ...native, arch: OTHER.arch });

  // No test can use these without a graphics card, a seat daemon or a way to start helpers.
  for (const name of ["drm", "gl", "seat", "secret", "udev"]) {
    const script = "process.dlopen(module, process.argv[1]); Object.keys(module.exports).length";
    const count = await run(
      project,
      "env",
      ...node,
      "-p",
      script,
      built(`${name}.node`, OTHER.arch),
    );
    expect(Number(count), `the exports of ${name}`).toBeGreaterThan(0);
  }
  for (const name of [
    "tsinput-launcher",
    "tsinput-pam",
    "tsinput-preload.so",
    "tsinput-subreaper",
    "tsinput-watchdog",
    "vt-guard",
  ])
    expect(statSync(built(name, OTHER.arch)).mode & 0o111, `the mode of ${name}`).toBe(0o111);
});

test("an addon that needs a newer glibc is explained, and is rebuilt from the included source", async () => {
  const { project, built, use } = await install();
  const addon = readFileSync(built("input.node"), "latin1");
  writeFileSync(built("input.node"), addon.replaceAll("GLIBC_2.3", "GLIBC_9.3"), "latin1");
  await expect(use("node")).rejects.toThrow(/GLIBC_9\.3\d*' not found.*npm rebuild tsinput/);

  const withoutHeaders = ["PKG_CONFIG_LIBDIR=/nonexistent", "npm", "rebuild", "tsinput"];
  await expect(run(project, "env", ...withoutHeaders)).rejects.toThrow(
    /must be built on this machine: .*GLIBC_9.*apt-get install libinput-dev libudev-dev libwayland-dev/s,
  );

  await run(project, "npm", "rebuild", "tsinput");
  expect(await use("node")).toEqual(native);
  expect(existsSync(inHome("apt-was-called"))).toBe(false);
});

test("with no addon for the machine and no headers, installing succeeds and loading says what to do", async () => {
  const { project, built, use } = await install();
  rmSync(built(""), { recursive: true });
  const installed = path.join(project, "node_modules/tsinput");
  const flags = ["--silent", "--ignore-scripts", "--pack-destination", project];
  const bare = path.join(project, await run(installed, "npm", "pack", ...flags));
  rmSync(installed, { recursive: true });

  await run(project, "env", "PKG_CONFIG_LIBDIR=/nonexistent", "npm", "install", bare);
  await expect(use("node")).rejects.toThrow(/is missing.*npm rebuild tsinput/);
});
