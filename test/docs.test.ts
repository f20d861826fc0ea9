import { execFileSync, spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../src/cli/program.js";
import { scratch, start, tempFile, tsinput } from "./support/helpers.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((it) => it.endsWith(".md"))
    .map((it) => `docs/${it}`),
];
const textOf = (page) => readFileSync(page, "utf8");
const samples = (languages) =>
  PAGES.flatMap((page) =>
    [...textOf(page).matchAll(new RegExp(`^\`\`\`(?:${languages})\\n(.*?)^\`\`\``, "gms"))].map(
      ([, code], index) => ({ name: `${path.basename(page, ".md")}-${index}`, code }),
    ),
  );

test("every code sample passes the type checker as it stands", async () => {
  const project = scratch();
  mkdirSync(path.join(project, "node_modules"));
  for (const [name, target] of [
    ["tsinput", "."],
    ["@types", "node_modules/@types"],
    ["vitest", "node_modules/vitest"],
  ])
    symlinkSync(path.resolve(target), path.join(project, "node_modules", name));
  const all = samples("js|ts");
  for (const { name, code } of all) writeFileSync(path.join(project, `${name}.mts`), code);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: "nodenext",
    target: "es2023",
    types: ["node"],
  };
  writeFileSync(path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const { stdout } = await start("node_modules/.bin/tsc", ["--project", project]).ended();
  expect(stdout).toBe("");
  expect(all.length).toBeGreaterThan(8);
});

test("every sample of a configuration is accepted", async () => {
  const all = samples("toml");
  const results = await Promise.all(
    all.map(({ code }) => tsinput("config", tempFile(code)).ended()),
  );
  expect(results.map((it) => it.stderr).join("")).toBe("");
  expect(all.length).toBeGreaterThan(0);
});

test("the page on remapping shows what its replay prints", async () => {
  const config = tempFile(samples("toml").find(({ name }) => name === "remapping-0").code);
  const args = ["fixtures/typing.yml", "--config", config, "--show-keycodes"];
  const { stdout } = await tsinput("replay", ...args).ended();
  expect(stdout).toContain("KEY_LEFTCTRL");
  expect(textOf("docs/remapping.md")).toContain(`\`\`\`\n${stdout}\`\`\``);
});

test("every flag in a sample of a command exists", () => {
  const { commands } = createProgram();
  const used = samples("sh").flatMap(({ code }) => [
    ...code.matchAll(/tsinput (\w+)(.*?)(?= -- | #|$|'|\|)/gm),
  ]);
  const unknown = used.flatMap(([line, name, rest]) => {
    const known = commands
      .find((it) => it.name() === name)
      ?.options.flatMap((it) => [it.short, it.long]);
    return known && (rest.match(/(?<= )-[\w-]+/g) ?? []).every((it) => known.includes(it))
      ? []
      : line;
  });
  expect(unknown).toEqual([]);
  expect(used.length).toBeGreaterThan(10);
});

test("every link leads to a file and a heading", () => {
  const anchors = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, target, anchor]) => {
        const file = target ? path.join(path.dirname(page), target) : page;
        return existsSync(file) && (!anchor || anchors(file).includes(anchor))
          ? []
          : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});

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
  }
});

test("package.json lists every manual page, or npm would not install it", () => {
  expect(JSON.parse(textOf("package.json")).man.toSorted()).toEqual(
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
