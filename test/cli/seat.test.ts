import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import { privateBus } from "../console/stand-in-logind.js";
import { recorded } from "../support/forwarding.js";
import { CLI, fixture, scratch, start, tempFile, tsinput } from "../support/helpers.js";

const run = (...args) => tsinput(...args).ended();
const runWith = (env, ...args) =>
  start(process.execPath, [CLI, ...args], { env: { ...process.env, ...env } }).ended();

function userConfig(text) {
  const XDG_CONFIG_HOME = scratch();
  mkdirSync(path.join(XDG_CONFIG_HOME, "tsinput"));
  writeFileSync(path.join(XDG_CONFIG_HOME, "tsinput/config.toml"), text);
  return { XDG_CONFIG_HOME };
}

describe("keys in the output", () => {
  const german = '[keyboard]\nlayout = "de"\n';
  const typed = ({ events }) => events.map((it) => it.text ?? "").join("");

  test("with --show-keycodes, JSON has the keysym and the text of the machine's layout or the file's", async () => {
    const file = await recorded((rig) => rig.keyboard({ layout: "de" }).type("Zé"));
    const args = ["replay", file, "--format", "json", "--show-keycodes"];
    const plain = await run(...args);
    expect(plain.events[2]).toEqual({
      v: 1,
      type: "key",
      time: 1_000_040_000,
      device: 1,
      code: 21,
      name: "KEY_Y",
      pressed: true,
      seatCount: 1,
      keysym: "Y",
      text: "Y",
    });
    expect(typed(plain)).toBe("Y=e");
    expect(typed(await runWith({ XKB_DEFAULT_LAYOUT: "de" }, ...args))).toBe("Zé");
    expect(typed(await run(...args, "--config", tempFile(german)))).toBe("Zé");
  });

  test.each(["text", "json", "libinput"])(
    "without it, no %s line tells one password from another",
    async (format) => {
      const outputs = [];
      for (const keys of [
        ["leftshift", "a"],
        ["x", "y"],
      ]) {
        const file = await recorded((rig) =>
          rig
            .keyboard()
            .press(...keys)
            .wait(700)
            .release(...keys),
        );
        outputs.push(
          (await run("replay", file, "--format", format, "--config", tempFile(german))).stdout,
        );
      }
      expect(outputs[0]).toMatch(/key.repeat/i);
      expect(outputs[0]).toBe(outputs[1]);
    },
  );
});

test.each(["text", "json"])(
  "in %s, a binding on a key that types is masked, and a shortcut is not",
  async (format) => {
    const file = await recorded((rig) => rig.keyboard().type("Q").tap("leftctrl", "t"));
    const config = tempFile(
      ["Shift+q", "Ctrl+t"]
        .map((on) => `[[binding]]\non = "${on}"\naction = "do ${on}"\n`)
        .join(""),
    );
    const { stdout } = await run("replay", file, "--config", config, "--format", format);
    expect(stdout).not.toContain("Shift");
    expect(stdout).toContain("do Ctrl+t");
  },
);

describe("--config", () => {
  test("--svg draws under it, and never writes over it", async () => {
    const [config, svg] = [tempFile("# mine"), path.join(scratch(), "out.svg")];
    await run("replay", fixture("mouse"), "--config", config, "--svg", svg);
    expect(readFileSync(svg, "utf8")).not.toContain("NaN");
    expect(
      (await run("replay", fixture("mouse"), "--config", config, "--svg", config)).status,
    ).toBe(2);
    expect(readFileSync(config, "utf8")).toBe("# mine");
  });

  test("a device that --device hides has no part in the seat", async () => {
    const file = await recorded((rig) => {
      const keyboards = [rig.keyboard().press("up"), rig.keyboard().press("up")];
      for (const keyboard of keyboards) keyboard.release("up");
    });
    const { events } = await run(
      "replay",
      file,
      "--config",
      tempFile(""),
      "--device",
      "event1",
      "--format",
      "json",
    );
    expect(events.slice(1).map((it) => it.pressed)).toEqual([true, false]);
  });

  const buttons = ({ events }) =>
    events.filter((it) => it.type === "pointer-button" && it.pressed).map((it) => it.name);
  const TOUR = ["replay", fixture("tour"), "--format", "json"];

  test("a recording shows the file's settings and bindings, and a flag wins over the file", async () => {
    const configured = await run(...TOUR, "--config", "examples/config.toml");
    expect(buttons(configured)).toEqual(["BTN_RIGHT", "BTN_LEFT"]);
    expect(configured.events.find((it) => it.type === "scroll").vertical.v120).toBe(240);
    expect(configured.events.at(-1)).toMatchObject({ type: "binding", on: "swipe-3-right" });
    expect(
      buttons(await run(...TOUR, "--config", "examples/config.toml", "--disable-tap")),
    ).toEqual(["BTN_RIGHT"]);
  });

  test("the user's own file is used and named, unless --no-config", async () => {
    const env = userConfig("[[device]]\ntap = true");
    const used = await runWith(env, ...TOUR);
    expect(buttons(used)).toHaveLength(2);
    expect(used.stderr).toContain("tsinput/config.toml");
    const unused = await runWith(env, ...TOUR, "--no-config");
    expect(buttons(unused)).toHaveLength(1);
    expect(unused.stderr).toBe("");
  });

  test("an error ends the command with its line, and `config` checks a file alone", async () => {
    const file = tempFile('\n"\\u001b[2J" = 1', "bad.toml");
    for (const args of [[...TOUR, "--config"], ["config"], ["bind", "--config"]]) {
      const { status, stdout, stderr } = await run(...args, file);
      expect({ status, stdout, stderr }).toEqual({
        status: 1,
        stdout: "",
        stderr: expect.stringContaining(`tsinput: ${file}:2: There is no setting "\\u001b[2J"`),
      });
    }
    expect((await run("config", "examples/config.toml")).stdout).toContain(
      "has no mistake. Layout: German",
    );
  });
});

describe("--expect", () => {
  async function golden(...flags) {
    const file = path.join(scratch(), "tour.golden");
    const written = await run("replay", fixture("tour"), "--expect", file, "--update", ...flags);
    expect(written.stdout).toMatch(/^Wrote \d+ events to /);
    return { file, check: (...more) => run("replay", fixture("tour"), "--expect", file, ...more) };
  }

  test("the same events pass in silence, and others fail with the difference", async () => {
    const { file, check } = await golden();
    expect(await check()).toMatchObject({ status: 0, stdout: "", stderr: "" });
    const { status, stdout, stderr } = await check("--enable-left-handed");
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: expect.stringContaining("--update rewrites it"),
    });
    expect(stdout).toContain(`- ${file}: `);
    expect(stdout).toContain("@ line 9\n");
    expect(stdout).toMatch(/^- 0.376 s {2}device 2 {2}pointer-button .*"BTN_RIGHT"$/m);
    expect(stdout).toMatch(/^\+ 0.376 s {2}device 2 {2}pointer-button .*"BTN_LEFT"$/m);
    expect(stdout.split("\n").length).toBeLessThan(15);
  });

  test.each(["v1.golden", "v1-with-header.golden"])("the stored %s still passes", async (name) => {
    const flags = [
      "--config",
      "test/stored/v1.toml",
      "--show-keycodes",
      "--expect",
      `test/stored/${name}`,
    ];
    expect(await run("replay", "test/stored/v1.yml", ...flags)).toMatchObject({
      status: 0,
      stdout: "",
    });
  });

  test("the stored configuration with layers and modes keeps its meaning", async () => {
    const stored = "test/stored/v1-remapping";
    const flags = ["--config", `${stored}.toml`, "--show-keycodes", "--expect", `${stored}.golden`];
    expect(await run("replay", `${stored}.yml`, ...flags)).toMatchObject({ status: 0, stdout: "" });
  });

  test("line ends, comments and fields that it lacks change nothing, and plain JSON output serves too", async () => {
    const { file, check } = await golden();
    const text = readFileSync(file, "utf8");
    writeFileSync(
      file,
      `\ufeff# note\r\n${text
        .replaceAll(/,"seatCount":\d/g, "")
        .replaceAll("\n", "\r\n")
        .trim()}`,
    );
    expect((await check()).status).toBe(0);
    writeFileSync(file, (await run("replay", fixture("tour"), "--format", "json")).stdout);
    expect((await check()).status).toBe(0);
    writeFileSync(file, "");
    expect((await check()).status).toBe(1);
  });

  test("the machine's layout and the user's own file have no effect", async () => {
    const { file } = await golden("--show-keycodes");
    const env = { ...userConfig("[[device]]\ntap = true"), XKB_DEFAULT_LAYOUT: "ru" };
    expect(
      (await runWith(env, "replay", fixture("tour"), "--expect", file, "--show-keycodes")).status,
    ).toBe(0);
  });

  test("each wrong use is named, and no other file is written over", async () => {
    const { file, check } = await golden();
    expect(readFileSync(file, "utf8")).not.toContain("KEY_H");
    expect((await check("--show-keycodes")).stderr).toContain(
      "was written without --show-keycodes",
    );
    writeFileSync(file, readFileSync(fixture("tour")));
    expect((await check()).stderr).toContain(`${file}:3: this is not an event in JSON`);
    expect((await check("--update")).stderr).toContain(
      "is not a golden file, so it is left as it is",
    );
    expect(readFileSync(file)).toEqual(readFileSync(fixture("tour")));
    expect((await run("replay", file, "--expect", "/nonexistent")).stderr).toContain(
      "--update creates it",
    );
    expect((await run("replay", file, "--update")).status).toBe(2);
  });
});

describe("bind", () => {
  async function bindOn(bindings, ...flags) {
    const recording = await recorded((rig) => [
      rig.touchpad().swipe("left"),
      rig.keyboard().tap("f1"),
    ]);
    const config = tempFile(
      bindings
        .map(([on, argv]) => `[[binding]]\non = "${on}"\nrun = ${JSON.stringify(argv)}\n`)
        .join(""),
    );
    return run(
      "bind",
      "--config",
      config,
      "--platform",
      "replay",
      "--option",
      `recording=${recording}`,
      ...flags,
    );
  }

  test("arguments reach the program as they are, and one that is missing stops nothing", async () => {
    const trap = path.join(scratch(), "trap");
    const words = [`$(touch ${trap})`, "two words; *", "~"];
    const { status, stdout, stderr } = await bindOn(
      [
        ["swipe-3-left", ["no such"]],
        ["F1", ["printf", "%s|", ...words]],
      ],
      "--ignore-lock",
    );
    expect(status).toBe(0);
    expect(stdout).toBe(`${words.join("|")}|`);
    expect(existsSync(trap)).toBe(false);
    expect(stderr).toContain("no such cannot be started: there is no such program. Each argument");
  });

  test("without logind it refuses, since it could not tell when the screen is locked", async () => {
    await privateBus();
    const { status, stdout, stderr } = await bindOn([["F1", ["echo", "ran"]]]);
    vi.unstubAllEnvs();
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(/logind is not running.*--ignore-lock/);
  });
});
