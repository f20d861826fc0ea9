// What the build and check scripts share: running commands, reporting, and skipping work that is up
// to date.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** This folder keeps what is slow to make and is shared between checkouts. */
export const cache =
  process.env.TSINPUT_GUEST_CACHE ??
  path.join(process.env.XDG_CACHE_HOME ?? path.join(homedir(), ".cache"), "tsinput");

/** @type {(folder: string, pattern: RegExp) => string[]} */
export const filesIn = (folder, pattern) =>
  readdirSync(path.join(root, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => pattern.test(file))
    .map((file) => path.join(folder, file));

/** Progress goes to stderr, so that `npm start --silent -- replay …` can be piped.
 * @type {(message: string) => void} */
export const say = (message) => void process.stderr.write(`${message}\n`);

/** @type {(message: string) => never} */
export function fail(message) {
  say(message);
  process.exit(1);
}

/**
 * Runs a command, and shows its output only if it fails, or under npm's `--verbose`. Standard output
 * and error share one file, which keeps their order. sudo asks for its password on /dev/tty, so
 * that prompt is still seen.
 *
 * @type {(command: string, args: string[], env?: Record<string, string>) => void}
 */
export function run(command, args, env = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-build-"));
  const log = openSync(path.join(folder, "log"), "a+");
  // The file has no name from here on, so Ctrl+C leaves nothing behind.
  rmSync(folder, { recursive: true });
  const target = process.env.npm_config_loglevel === "verbose" ? 2 : log;
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: ["ignore", target, target],
    env: { ...process.env, ...env },
  });
  if (status !== 0) {
    const output = Buffer.alloc(fstatSync(log).size);
    readSync(log, output, { position: 0 });
    fail(`${output}\`${command} ${args.join(" ")}\` failed. ${error?.message ?? ""}`.trimEnd());
  }
  closeSync(log);
}

/** Runs `work` unless the file `stamp` records that it was last done for these same files.
 * @type {(stamp: string, files: string[], work: () => void) => void} */
export function whenChanged(stamp, files, work) {
  const hash = createHash("sha256");
  for (const file of files.toSorted())
    hash.update(file).update(readFileSync(path.join(root, file)));
  const digest = hash.digest("hex");
  const stampFile = path.resolve(root, stamp);
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === digest) return;
  work();
  mkdirSync(path.dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, digest);
}
