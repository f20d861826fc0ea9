// Installs tsinput outside the checkout in each way that a user might.
import { execFile } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";

const home = mkdtempSync(path.join(tmpdir(), "tsinput-package-"));
const inHome = (...parts: string[]) => path.join(home, ...parts);
const env = {
  // A user's shell has neither npm's variables nor this checkout's tools.
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|ca))|INIT_CWD)/.test(name),
    ),
  ),
  PATH: [
    inHome("traps"),
    ...process.env.PATH.split(":").filter((it) => !it.includes("node_modules")),
  ].join(":"),
};
const run = (cwd: string, command: string, ...args: string[]) =>
  promisify(execFile)(command, args, { cwd, env }).then(
    ({ stdout }) => stdout.trim(),
    (error) => Promise.reject(new Error(error.message + error.stdout)),
  );

const PROGRAM = `
import { createSeat, keyName, openInput, type InputEvent } from "tsinput";
import { openRig } from "tsinput/testing";

let typed = "";
const sink = createSeat({
  config: { keyboard: { layout: "de" } },
  onEvent: (event) => event.type === "key" && (typed += event.text),
});
const rig = await openRig({ sink });
rig.keyboard().type("y");
await rig.close();

const input = await openInput({ recording: "node_modules/tsinput/fixtures/keyboard.yml" });
const presses: InputEvent<"key">[] = [];
for await (const event of input) {
  if (event.type === "key" && event.pressed) presses.push(event);
  // @ts-expect-error Only some kinds of event have a code.
  void event.code;
}
console.log(typed, presses.map(({ code }) => keyName(code)).join());
`;

const sources = { tarball: "", git: `git+file://${inHome("repository")}` };

beforeAll(async () => {
  mkdirSync(inHome("traps"));
  for (const name of ["apt", "apt-get", "sudo"]) {
    writeFileSync(inHome("traps", name), `#!/bin/sh\ntouch ${inHome("apt-was-called")}\nexit 1\n`);
    chmodSync(inHome("traps", name), 0o755);
  }
  sources.tarball = inHome(await run(".", "npm", "pack", "--silent", "--pack-destination", home));

  const files = (
    await run(".", "git", "ls-files", "--cached", "--others", "--exclude-standard")
  ).split("\n");
  for (const file of files.filter(existsSync)) cpSync(file, inHome("repository", file));
  const git = (...args: string[]) =>
    run(inHome("repository"), "git", "-c", "user.name=test", "-c", "user.email=", ...args);
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--message", "The working tree");
});

afterAll(() => rmSync(home, { recursive: true, force: true }));

test.each([
  ["tarball", []],
  ["tarball", ["--ignore-scripts"]],
  ["git", []],
])("from a %s %j, the command and the typed library work", async (source, flags) => {
  const project = mkdtempSync(inHome("project-"));
  writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
  writeFileSync(path.join(project, "main.ts"), PROGRAM);
  await run(project, "npm", "install", sources[source], ...flags);

  const replayed = await run(
    project,
    "node_modules/.bin/tsinput",
    "replay",
    "node_modules/tsinput/fixtures/pen.yml",
  );
  expect(replayed).toContain("tablet-tip        pen down");
  await run(
    project,
    path.resolve("node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "main.ts",
  );
  expect(await run(project, "node", "main.js")).toBe("z KEY_LEFTSHIFT,KEY_H,KEY_I,KEY_VOLUMEUP");
  expect(existsSync(inHome("apt-was-called"))).toBe(false);
});

test("a global install has manual pages and a PAM helper that runs, and the compositor works from it", async () => {
  const prefix = inHome("global");
  await run(home, "npm", "install", "--global", "--prefix", prefix, sources.tarball);
  expect(readdirSync(`${prefix}/share/man/man1`)).toContain("tsinput-lock.1");
  const built = `${prefix}/lib/node_modules/tsinput/prebuilds/linux-${process.arch}`;
  await run(home, "test", "-x", `${built}/tsinput-pam`);
  const compositor = () =>
    run(
      home,
      `${prefix}/bin/tsinput`,
      "compositor",
      "--display",
      "headless",
      "--no-config",
      "--socket",
      inHome("socket"),
      "--",
      "echo",
      "up",
    );
  expect(await compositor()).toBe("up");

  // Removing this addon simulates a build without the desktop's headers.
  rmSync(`${built}/render.node`);
  await expect(compositor()).rejects.toThrow("libpixman-1-dev");
  expect(
    await run(home, `${prefix}/bin/tsinput`, "replay", path.resolve("fixtures/pen.yml")),
  ).toContain("pen down");
});

test("a global install from git, which npm cannot build, says what to do instead", async () => {
  const installing = run(
    home,
    "npm",
    "install",
    "--global",
    "--prefix",
    inHome("unbuilt"),
    sources.git,
  );
  await expect(installing).rejects.toThrow("Run `npm pack URL`");
});
