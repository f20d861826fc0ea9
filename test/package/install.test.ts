// Installs tsinput outside the checkout in each way that a user might.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { home, inHome, newProject, pack, run } from "./support.js";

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
  sources.tarball = await pack();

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

test.each([
  ["tarball", []],
  ["tarball", ["--ignore-scripts"]],
  ["git", []],
])("from a %s %j, the command and the typed library work", async (source, flags) => {
  const project = newProject();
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

test("it brings fewer than 30 packages, none deprecated, and the licences of what it bundles", async () => {
  const project = newProject();
  await run(project, "npm", "install", sources.tarball);
  const { packages } = JSON.parse(readFileSync(path.join(project, "package-lock.json"), "utf8"));
  const installed = Object.keys(packages).filter((it) => it && existsSync(path.join(project, it)));

  expect(installed).toContain("node_modules/pino");
  expect(installed.length).toBeLessThan(30);
  expect(installed.filter((it) => packages[it].deprecated)).toEqual([]);
  const bundled = path.join(project, "node_modules/tsinput/dist/bundled");
  expect(readFileSync(`${bundled}/dbus-next.LICENSE.txt`, "utf8")).toMatch(
    /^dbus-next 0\.10\.2\n[^-]*Permission is hereby granted/m,
  );
  expect(readFileSync(`${bundled}/command.LICENSE.txt`, "utf8")).toMatch(/^commander \d/m);
});

test("the tarball has the API reference", async () => {
  const files = await run(".", "tar", "--list", "--file", sources.tarball);
  expect(files.split("\n")).toContain("package/reference/functions/tsinput.openInput.html");
});

test("Yarn 1 installs it, and the bundled D-Bus and schema code loads", async () => {
  const project = newProject();
  const registry = await run(".", "npm", "config", "get", "registry");
  await run(
    project,
    ...["npm", "exec", "--yes", "--", "yarn@1", "add", `file:${sources.tarball}`],
    ...["--registry", registry, "--cache-folder", inHome("yarn"), "--non-interactive"],
  );
  const tsinput = (...args: string[]) =>
    run(
      project,
      "env",
      `DBUS_SYSTEM_BUS_ADDRESS=unix:path=${inHome("no-bus")}`,
      "node_modules/.bin/tsinput",
      ...args,
    );

  await expect(tsinput("monitor", "--console", "logind")).rejects.toThrow(inHome("no-bus"));
  writeFileSync(path.join(project, "input.toml"), "[keybaord]\n");
  await expect(tsinput("config", "input.toml")).rejects.toThrow('Did you mean "keyboard"?');
});

test("a global install has manual pages, code caches and a PAM helper that runs, and the compositor works from it", async () => {
  const prefix = inHome("global");
  await run(home, "npm", "install", "--global", "--prefix", prefix, sources.tarball);
  expect(readdirSync(`${prefix}/share/man/man1`)).toContain("tsinput-lock.1");
  const built = `${prefix}/lib/node_modules/tsinput/prebuilds/linux-${process.arch}`;
  const cli = readdirSync(`${prefix}/lib/node_modules/tsinput/dist/cli`);
  expect(cli.filter((file) => file.endsWith(".cache"))).toHaveLength(3);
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
