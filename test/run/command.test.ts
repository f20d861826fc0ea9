import { execFileSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
} from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { models } from "../../scripts/fixtures/models.mjs";
import { CLI, fixture, scratch, scripted, start, tempFile, tsinput } from "../support/helpers.js";

const KEYBOARD = fixture("keyboard");
const DEBUG_EVENTS = ["libinput", "debug-events", "--show-keycodes", "--enable-tap"];
const run = (...words) => tsinput("run", "--replay", KEYBOARD, ...words).ended();
const debugEvents = (file, ...flags) =>
  tsinput("run", "--replay", file, "--stop-after", "0.3", ...flags, "--", ...DEBUG_EVENTS).ended();
const script = (text) => {
  const file = tempFile(text, "wrapper");
  chmodSync(file, 0o755);
  return file;
};
/** Returns each event without its time. Newer releases of libinput count repeats, and omit some times. */
const eventsOf = ({ stdout }) =>
  [
    ...stdout.matchAll(/^.(event\d+) +(?!DEVICE_)([A-Z_]+) +(?:(?:\d+ +)?[+-][\d.]+s)?\s*?(.*)/gm),
  ].map((match) => match.slice(1).join(" ").replace(/\s+/g, " ").trim());

describe("libinput debug-events", () => {
  test("prints what a replay gives, for keys, pointers, touches, pens and pads", async () => {
    const names = ["tour", "touchscreen", "pen", "pad"];
    const flags = ["--format", "libinput", "--show-keycodes", "--enable-tap"];
    // The text of the other fields differs between releases of libinput.
    const outline = (result) =>
      eventsOf(result).map((it) => [...it.split(" ", 2), /pressed|released/.exec(it)].join(" "));
    await Promise.all(
      names.map(async (name) => {
        const result = await debugEvents(fixture(name));
        const replayed = outline(await tsinput("replay", fixture(name), ...flags).ended());
        expect(result, name).toMatchObject({ status: 0, stderr: "" });
        expect(replayed.length, name).toBeGreaterThan(3);
        expect(outline(result), name).toEqual(replayed);
      }),
    );
  });

  test("has the recording's quirks, and those of --quirk", async () => {
    const clicks = (mouse) => {
      for (const name of ["BTN_LEFT", "BTN_RIGHT", "BTN_MIDDLE"])
        for (const value of [1, 0]) mouse(50, { [name]: value });
    };
    const without = (code) => `AttrEventCodeDisable=${code}`;
    const [recorded, given] = await Promise.all([
      debugEvents(scripted([{ ...models.mouse, quirks: [without("BTN_RIGHT")] }], clicks)),
      debugEvents(scripted(["mouse"], clicks), "--quirk", without("BTN_LEFT")),
    ]);
    expect(recorded.stdout.match(/BTN_\w+(?=.*pressed)/g)).toEqual(["BTN_LEFT", "BTN_MIDDLE"]);
    expect(given.stdout.match(/BTN_\w+(?=.*pressed)/g)).toEqual(["BTN_RIGHT", "BTN_MIDDLE"]);
  });

  test("matches quirks against the recording's DMI", async () => {
    const folder = scratch();
    const quirk = "[Mine]\nMatchDMIModalias=dmi:*:svnExample:*\nModelLenovoScrollPoint=1\n";
    tempFile(quirk, "10-mine.quirks", folder);
    const isTagged = async (vendor) => {
      const system = `system: {dmi: "dmi:bvn:svn${vendor}:pn:"}\ndevices:`;
      const file = tempFile(
        readFileSync(
          scripted(["mouse"], () => undefined),
          "utf8",
        ).replace(/^devices:/m, system),
      );
      const words = ["env", `LIBINPUT_QUIRKS_DIR=${folder}`, ...DEBUG_EVENTS, "--verbose"];
      const result = await tsinput(
        "run",
        "--replay",
        file,
        "--stop-after",
        "0",
        "--",
        ...words,
      ).ended();
      return result.stdout.includes("tagged as ModelLenovoScrollPoint");
    };
    expect(await Promise.all(["Example", "Other"].map(isTagged))).toEqual([true, false]);
  });

  test("starts from the recording's initial state", async () => {
    const file = tempFile(
      [
        ...["version: 1", "ndevices: 1", "devices:", "- node: /dev/input/event7", "  evdev:"],
        ...[
          "    name: Hinge",
          "    id: [25, 0, 5, 1]",
          "    codes: {5: [1]}",
          "    properties: []",
        ],
        ...["  initial-state:", "  - [5, 1, 1]", "  events: []", ""],
      ].join("\n"),
    );
    const [kept, ignored] = await Promise.all([
      debugEvents(file),
      debugEvents(file, "--ignore-initial-state"),
    ]);
    expect(eventsOf(kept)).toEqual(["event7 SWITCH_TOGGLE switch tablet-mode state 1"]);
    expect(eventsOf(ignored)).toEqual([]);
  });

  test("opens a device by its node", async () => {
    const result = await run("--stop-after", "0", "--", ...DEBUG_EVENTS, "/dev/input/event0");
    expect(result.stdout).toContain("pressed");
  });

  test("has every key released when tsinput is killed", async () => {
    const file = scripted(["keyboard"], (keyboard) => {
      keyboard(0, { KEY_A: 1 });
      keyboard(600_000, { KEY_B: 1 });
    });
    const wrapper = ["sh", "-c", 'echo "pid $$"; exec stdbuf -oL "$@"', "sh", ...DEBUG_EVENTS];
    const child = start(process.execPath, [CLI, "run", "--replay", file, "--", ...wrapper], {
      env: { ...process.env, TMPDIR: scratch() },
    });
    const [, pid] = await child.until(() => /pid (\d+)/.exec(child.stdout));
    try {
      await child.until(() => child.stdout.includes("pressed"));
      child.child.kill("SIGKILL");
      await child.until(() => child.stdout.includes("DEVICE_REMOVED"));
    } finally {
      process.kill(Number(pid), "SIGKILL");
    }
    expect(eventsOf(child)).toEqual([
      "event0 KEYBOARD_KEY KEY_A (30) pressed",
      "event0 KEYBOARD_KEY KEY_A (30) released",
    ]);
  });

  test("gets all of a recording that is longer than the socket's buffer", async () => {
    const file = scripted(["mouse"], (mouse) => {
      for (let frame = 0; frame < 15_000; frame++) mouse(0.02, { REL_X: 1 });
    });
    expect((await debugEvents(file)).stdout.match(/POINTER_MOTION/g)).toHaveLength(15_000);
  });
});

describe("the program's process", () => {
  const LIST = "libinput list-devices";

  test("keeps the devices through a script, env -i and a slow start", async () => {
    // Under test:asan, the sanitizer needs the last two.
    const kept = ["PATH", "LD_PRELOAD", "ASAN_OPTIONS"].map((name) => `${name}="$${name}"`);
    const wrapper = script(`#!/bin/sh\nsleep 0.3\nexec env -i ${kept.join(" ")} "$@"\n`);
    const result = await run("--stop-after", "0", "--", wrapper, ...DEBUG_EVENTS);
    const replayed = await tsinput("replay", KEYBOARD, "--format", "libinput").ended();
    expect(eventsOf(result)).toHaveLength(eventsOf(replayed).length);
  });

  test("passes nothing of tsinput's on to its children, and keeps the user's LD_PRELOAD", async () => {
    const preload = [process.env.LD_PRELOAD, "libm.so.6"].filter(Boolean).join(":");
    const shell = ["sh", "-c", `env; ${LIST}; true`];
    const result = await start(
      process.execPath,
      [CLI, "run", "--replay", KEYBOARD, "--", ...shell],
      {
        env: { ...process.env, LD_PRELOAD: preload },
      },
    ).ended();
    expect(result.stdout.match(/^(LD_PRELOAD|TSINPUT_RUN)=.*/gm)).toEqual([
      `LD_PRELOAD=${preload}`,
    ]);
    expect(result.stdout).not.toContain("Scripted Keyboard");
    expect(result.stderr).toMatch(/sh has not looked for input devices.*--children/);
  });

  test("gives each child the devices with --children", async () => {
    const result = await run("--children", "--", "sh", "-c", `${LIST}; (${LIST}); true`);
    expect(result.stdout.match(/Scripted Keyboard/g)).toHaveLength(2);
  });

  test("gives tsinput its status or its signal, and leaves no file", async () => {
    const TMPDIR = scratch();
    const statuses = await Promise.all(
      ["exit 7", "kill -TERM $$", "kill -USR2 $$"].map(async (code) => {
        const args = [CLI, "run", "--replay", KEYBOARD, "--", "sh", "-c", code];
        return (await start(process.execPath, args, { env: { ...process.env, TMPDIR } }).ended())
          .status;
      }),
    );
    expect(statuses).toEqual([7, "SIGTERM", 140]);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test.each(["SIGTERM", "SIGUSR1"])("is sent tsinput's %s", async (signal) => {
    const code = `trap "exit 9" ${signal.slice(3)}; echo ready; while :; do sleep 0.05; done`;
    const child = tsinput("run", "--replay", KEYBOARD, "--", "sh", "-c", code);
    await child.until(() => child.stdout);
    child.child.kill(signal);
    expect((await child.ended()).status).toBe(9);
  });

  test("is served from a package whose path has a space", async () => {
    const folder = path.join(scratch(), "my project");
    mkdirSync(folder);
    for (const item of ["package.json", "dist/cli", "prebuilds"])
      cpSync(item, path.join(folder, item), { recursive: true });
    symlinkSync(path.resolve("node_modules"), path.join(folder, "node_modules"));
    const args = ["run", "--replay", KEYBOARD, "--", ...LIST.split(" ")];
    const result = await start(path.join(folder, "dist/cli/main.cjs"), args).ended();
    expect(result.stdout).toContain("Scripted Keyboard");
  });

  test("gets no device without the token", async () => {
    const code = `TSINPUT_RUN="c:0000:\${TSINPUT_RUN#*:*:}" ${LIST}; true`;
    const result = await run("--children", "--", "sh", "-c", code);
    expect(result.stdout).toBe("");
    expect(result.stderr).toContain("this process has no devices");
  });
});

describe("a refusal", () => {
  function copyOfEcho(mode) {
    const file = path.join(scratch(), "echo");
    copyFileSync("/bin/echo", file);
    chmodSync(file, mode);
    return file;
  }
  function staticProgram() {
    const file = path.join(scratch(), "static");
    const source = tempFile("void _start(void) { __builtin_trap(); }", "static.c");
    execFileSync("cc", ["-static-pie", "-nostdlib", "-o", file, source]);
    return file;
  }

  test.each([
    ["a setuid program", () => [copyOfEcho(0o4755)], 126, /echo cannot be given .* it is setuid/],
    ["a setgid program", () => [copyOfEcho(0o2755)], 126, /it is setgid/],
    ["a static program", () => [staticProgram()], 126, /it is linked statically/],
    ["one behind env", () => ["env", copyOfEcho(0o4755)], 126, /it is setuid/],
    [
      "one behind a script",
      () => [script(`#!/bin/sh\nexec ${staticProgram()}`)],
      126,
      /statically/,
    ],
    [
      "an interpreter",
      () => [script(`#!${staticProgram()}\n`)],
      126,
      /its interpreter .* statically/,
    ],
    ["a file that is no program", () => [tempFile("")], 126, /Permission denied/],
    ["a missing program", () => ["no-such\x1b[1m"], 127, /no-such\?\[1m cannot be run: no such/],
  ])("names %s", async (_, words, status, message) => {
    const result = await run("--", ...words(), "started");
    expect(result).toMatchObject({ status, stdout: "" });
    expect(result.stderr).toMatch(message);
  });

  test("of the recording comes before the program starts", async () => {
    const result = await tsinput("run", "--replay", tempFile("nonsense"), "--", "echo").ended();
    expect(result).toMatchObject({ status: 1, stdout: "" });
  });
});
