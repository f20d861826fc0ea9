import { mkdirSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createConsole } from "../../src/index.js";
import { selectPlatform } from "../../src/platform/loader/select-platform.js";
import { CLI, fixture, handPlatform, scratch, start, tempFile } from "../support/helpers.js";

const select = (which, options = {}) => selectPlatform(which, options, createConsole());
const moduleAt = (name, priority, more = {}) =>
  handPlatform({
    describe: () => ({ name, version: "1" }),
    probe: () => ({ priority, reason: "as probed" }),
    ...more,
  });
const verdicts = ({ candidates }) =>
  Object.fromEntries(candidates.map((it) => [it.name, it.chosen || it.reason]));

const SOURCE = `
  export const describe = () => ({ name: "acme:beeper", version: "1" });
  export const addOptions = (options) => options.add({ name: "label", type: "string", description: "" });
  export const probe = () => ({ priority: "dummy", reason: "always" });
  export const create = ({ registry, options }) => ({
    start: () => registry.addDevice({ info: registry.describeDevice({ name: options.label, capabilities: [] }), start() {}, stop() {} }),
    stop() {},
    ended: Promise.resolve(),
  });`;

test("the highest priority wins, and each other module says why it lost", async () => {
  const extra = [
    moduleAt("a:low", "experimental"),
    moduleAt("a:top", "best"),
    moduleAt("a:tie", "best"),
    moduleAt("a:broken", "best", { probe: () => Promise.reject(new Error("no hardware")) }),
    moduleAt("a:odd", 256),
    "./no-such-module.js",
  ];
  expect(verdicts(await select({ extra }))).toEqual({
    "a:top": true,
    "a:low": 'it is "experimental" (as probed), and a:top is "best"',
    "a:tie": 'it is "best" (as probed), and a:top comes first at the same priority',
    "a:broken": "no hardware",
    "a:odd": expect.stringContaining("its probe gave no priority"),
    "./no-such-module.js": expect.stringMatching(/^it cannot be loaded: Cannot find module/),
    evdev: 'it is "supported" (libinput is installed), and a:top is "best"',
    replay: "no recording was given",
    remote: "no service listens on /nonexistent/tsinput",
    wayland: "WAYLAND_DISPLAY is not set",
    x11: "DISPLAY is not set",
  });
});

test("evdev wins by default, and replay when there is a recording", async () => {
  expect(verdicts(await select({})).evdev).toBe(true);
  expect(verdicts(await select({}, { recording: fixture("mouse") })).replay).toBe(true);
});

test("a named module wins whatever its priority, unless it cannot run", async () => {
  const extra = [moduleAt("a:low", "dummy")];
  expect(verdicts(await select({ extra, named: "a:low" }))).toMatchObject({
    "a:low": true,
    evdev: "a:low was asked for",
  });
  await expect(select({ named: "replay" })).rejects.toMatchObject({
    code: "NO_PLATFORM",
    message: "No input platform can run.\n  replay: no recording was given",
  });
  await expect(select({ named: { probe: 1 } })).rejects.toThrow(
    "it does not export describe, addOptions, probe, create",
  );
});

test("options are converted, checked and given defaults, and an undeclared one is an error", async () => {
  const addOptions = (options) => {
    for (const type of ["string", "number", "boolean", "strings"])
      options.add({ name: type, type });
    options.add({ name: "rate", type: "number", default: 60 });
  };
  const named = moduleAt("a:typed", "dummy", { addOptions });
  const { options } = await select({ named }, { number: "2.5", boolean: "false", strings: "x" });
  expect(options).toEqual({
    string: undefined,
    number: 2.5,
    boolean: false,
    strings: ["x"],
    rate: 60,
  });
  await expect(select({ named }, { number: "fast" })).rejects.toThrow(
    '"number" must be a number, not "fast"',
  );
  await expect(select({ named }, { rat: 1 })).rejects.toThrow(
    'The a:typed platform has no option "rat"',
  );
});

test("a third party's module loads by path, and by the name of a package in the user's project", async () => {
  const cwd = scratch();
  const folder = path.join(cwd, "node_modules/@acme/beeper");
  mkdirSync(folder, { recursive: true });
  tempFile(
    JSON.stringify({ type: "module", exports: { import: "./main.js" } }),
    "package.json",
    folder,
  );
  tempFile(SOURCE, "main.js", folder);
  tempFile(SOURCE, "local.mjs", cwd);
  const monitor = (name) =>
    start(process.execPath, [CLI, "monitor", "--platform", name, "--option", "label=Beep"], {
      cwd,
    }).ended();

  for (const name of ["@acme/beeper", "./local.mjs", "local.mjs"]) {
    expect(await monitor(name)).toMatchObject({
      status: 0,
      stderr: "",
      stdout: expect.stringMatching(/device-added +Beep/),
    });
  }
  const { status, stderr } = await monitor("evdevv");
  expect(status).toBe(1);
  expect(stderr).toBe(
    "tsinput: No input platform can run.\n  evdevv: it cannot be loaded: Cannot find package 'evdevv'\nThe other platforms are: evdev, replay, remote, wayland, x11.\n",
  );
});
