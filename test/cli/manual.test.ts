import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { scratch, tempFile, tsinput } from "../support/helpers.js";

test("bash, zsh and fish complete commands, flags and their values", async () => {
  const folder = scratch();
  for (const [shell, name] of [
    ["bash", "tsinput.bash"],
    ["zsh", "_tsinput"],
    ["fish", "tsinput.fish"],
  ])
    tempFile((await tsinput("completions", shell).ended()).stdout, name, folder);
  const run = (shell, ...args) =>
    execFileSync(shell, args, {
      cwd: folder,
      encoding: "utf8",
      env: { PATH: process.env.PATH, HOME: folder },
    });
  const bash = (...words) =>
    run(
      "bash",
      "-c",
      `. ./tsinput.bash; COMP_WORDS=(tsinput "$@"); COMP_CWORD=$#; _tsinput tsinput "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; echo "\${COMPREPLY[*]}"`,
      "bash",
      ...words,
    ).trim();
  const fish = (...words) =>
    run("fish", "-c", `source tsinput.fish; complete -C "tsinput ${words.join(" ")}" | cut -f1`)
      .trim()
      .replaceAll("\n", " ");
  // zsh completes only on a terminal.
  const zsh = (...words) =>
    run(
      "zsh",
      "-fc",
      `setopt extendedglob; zmodload zsh/zpty; zpty it zsh -fi; zpty -w it 'fpath=($PWD $fpath); autoload compinit; compinit -u -D; tsinput() { print "<$@[-1]>" }'
      zpty -w it $'tsinput ${words.join(" ")}\\t'; zpty -r it line '*<[a-z-]##>*'; print -r -- $line`,
    ).match(/<([a-z-]+)>/)[1];
  for (const complete of [bash, fish, zsh]) {
    expect(complete("moni")).toBe("monitor");
    expect(complete("lock", "--daem")).toBe("--daemonize");
    expect(complete("compositor", "--display", "h")).toBe("headless");
    expect(complete("compositor", "--renderer", "p")).toBe("pixman");
    expect(complete("monitor", "--platform", "e")).toBe("evdev");
  }
});

test("package.json lists every manual page, or npm would not install it", () => {
  expect(JSON.parse(readFileSync("package.json", "utf8")).man.toSorted()).toEqual(
    readdirSync("dist/man")
      .map((it) => `dist/man/${it}`)
      .toSorted(),
  );
});

test("each command has a manual page that renders without a warning and names its flags", () => {
  for (const command of createProgram().commands) {
    const { stdout, stderr } = spawnSync(
      "groff",
      ["-man", "-ww", "-Tascii", "-P-cbou", `dist/man/tsinput-${command.name()}.1`],
      // Under test:asan, the sanitizer would report on groff itself.
      { encoding: "utf8", env: { ...process.env, LD_PRELOAD: "" } },
    );
    expect(stderr).toBe("");
    expect(command.options.filter((it) => !it.hidden && !stdout.includes(it.flags))).toEqual([]);
  }
});
