// A user's project that has this package installed, and a shell in it.
import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { CLI, follow, scratch } from "../support/helpers.js";

/** Makes the project's folder, which lasts for the running test. */
export function createProject(): string {
  const folder = path.join(scratch(), "project");
  mkdirSync(path.join(folder, "node_modules/.bin"), { recursive: true });
  for (const [name, target] of Object.entries({
    tsinput: ".",
    "@types": "node_modules/@types",
    vitest: "node_modules/vitest",
    ".bin/vitest": "node_modules/vitest/vitest.mjs",
    ".bin/tsinput": CLI,
  }))
    symlinkSync(path.resolve(target), path.join(folder, "node_modules", name));
  writeFileSync(path.join(folder, "package.json"), '{ "type": "module" }\n');
  return folder;
}

export interface Result {
  readonly status: number;
  /** Standard output and standard error, as a terminal would interleave them. */
  readonly output: string;
}

/** Starts one bash in a project, and returns a function that runs a command in it. */
export function openShell(project: string): (command: string) => Promise<Result> {
  const home = path.dirname(project);
  const runtime = path.join(home, "run");
  mkdirSync(runtime, { mode: 0o700 });
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|TEST$|CI$|NODE_ENV$|INIT_CWD$|TSINPUT_SOCKET$|npm_)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    PATH: `${project}/node_modules/.bin:${process.env.PATH}`,
    HOME: home,
    XDG_CONFIG_HOME: path.join(home, ".config"),
    XDG_RUNTIME_DIR: runtime,
    LANG: "C.UTF-8",
    NO_COLOR: "1",
    npm_config_offline: "true",
    npm_config_update_notifier: "false",
    npm_config_prefix: path.join(home, "global"),
  };
  // In a session of its own the shell has no terminal, and its background jobs can be ended with it.
  const child = spawn("bash", ["--norc"], { cwd: project, env, detached: true });
  const shell = follow(child);
  onTestFinished(() => {
    try {
      process.kill(-child.pid, "SIGKILL");
    } catch {
      // The group has already ended.
    }
  });

  const script = path.join(home, "command");
  const output = path.join(home, "output");
  let status = 0;
  return async (command) => {
    // On a terminal `node --test` chooses this reporter by itself.
    const reporter = command.includes("--test-reporter") ? "" : "--test-reporter=spec";
    // The subshell gives `$?` the status of the command before.
    writeFileSync(script, `export NODE_OPTIONS=${reporter}; (exit ${status}); ${command}\n`);
    // A background job keeps writing to the old file.
    rmSync(output, { force: true });
    const count = shell.messages.length;
    child.stdin.write(`. '${script}' </dev/null >>'${output}' 2>&1; echo $?\n`);
    await shell
      .until(() => shell.messages.length > count)
      .catch(() => {
        throw new Error(`\`${command}\` did not end. It printed:\n${readFileSync(output, "utf8")}`);
      });
    status = shell.messages[count];
    return { status, output: readFileSync(output, "utf8") };
  };
}

/** Removes the spaces at the ends of lines, and the blank lines around a text. */
export const trimmed = (text: string): string =>
  text.replace(/[ \t\r]+$/gm, "").replace(/^\n+|\n+$/g, "");

/** Returns whether `printed` is what a page shows, where `…` stands for any lines or any text. */
export function matchesOutput(shown: string, printed: string): boolean {
  const linesOf = (text: string) => trimmed(text).split("\n");
  const escape = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = linesOf(shown).map((line) =>
    line.trim() === "…" ? "(?:[^\\n]*\\n)*?" : `${line.split("…").map(escape).join("[^\\n]*")}\\n`,
  );
  return new RegExp(`^${pattern.join("")}$`).test(`${trimmed(printed)}\n`);
}
