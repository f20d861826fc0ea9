// Plays real recordings to `libinput debug-events` through `tsinput run`, in real time, and compares
// its events with those that a real kernel gave.
// Usage: npm run compare:run -- FOLDER, where FOLDER has recordings/ and tools/compare-events.
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { fail, root } from "./run.mjs";

/** At most this many recordings may be anything but the same. */
const MAX_EXCEPTIONS = 2;
/** The runs mostly wait, so there are more of them than cores. */
const PARALLEL_RUNS = 8;

const folder = path.resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "../shared");
const recordings = path.join(folder, "recordings");
if (!existsSync(recordings)) fail(`${recordings} does not exist.`);

/** @type {(file: string) => string} */
const expectedFor = (file) => path.join(recordings, "expected", `${path.parse(file).name}.txt`);
// An empty expected file means that libinput refuses the device.
const files = readdirSync(recordings).filter(
  (file) => /\.(evemu|events|evtest|yml)$/.test(file) && statSync(expectedFor(file)).size > 0,
);
const scratch = mkdtempSync(path.join(tmpdir(), "tsinput-compare-"));

/** @type {(...args: string[]) => Promise<{ stdout: string, stderr: string, code?: number }>} */
const node = (...args) =>
  promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 }).catch((error) => error);

/** @type {(file: string) => Promise<boolean>} */
async function isSame(file) {
  const run = await node(
    ...[path.join(root, "dist/cli/main.cjs"), "run", "--replay", path.join(recordings, file)],
    ...["--ignore-initial-state", "--stop-after", "2"],
    ...["--", "libinput", "debug-events", "--show-keycodes", "--enable-tap"],
  );
  const actual = path.join(scratch, file);
  writeFileSync(actual, run.stdout);
  const verdict = await node(path.join(folder, "tools/compare-events"), expectedFor(file), actual);
  const ended = run.code === undefined;
  const outcome = ended ? verdict.stdout : `ended with status ${run.code}: ${run.stderr}`;
  console.log(`${file.padEnd(54)} ${outcome.trim()}`);
  return ended && verdict.code === undefined;
}

let same = 0;
const waiting = files.values();
await Promise.all(
  Array.from({ length: PARALLEL_RUNS }, async () => {
    for (const file of waiting) if (await isSame(file)) same++;
  }),
);
rmSync(scratch, { recursive: true });

console.log(`\n${same} of ${files.length} the same`);
if (files.length === 0 || files.length - same > MAX_EXCEPTIONS) process.exit(1);
