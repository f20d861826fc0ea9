// Replays real recordings and compares the events with those that a real kernel gave.
// Usage: npm run compare -- FOLDER, where FOLDER has recordings/ and tools/compare-events.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fail, root } from "./run.mjs";

const SAME = 0;
const DIFFERENT = 2;
/** At most this many recordings may be anything but the same. */
const MAX_EXCEPTIONS = 3;

const folder = path.resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "../shared");
const recordings = path.join(folder, "recordings");
if (!existsSync(recordings)) fail(`${recordings} does not exist.`);

const scratch = mkdtempSync(path.join(tmpdir(), "tsinput-compare-"));
const actual = path.join(scratch, "actual.txt");
const files = readdirSync(recordings).filter((file) => /\.(evemu|events|evtest|yml)$/.test(file));

const results = files.map((file) => {
  // The expected events came through uinput, where every device starts at zero.
  const flags = ["--format=libinput", "--show-keycodes", "--enable-tap", "--ignore-initial-state"];
  const replay = spawnSync(
    process.execPath,
    [path.join(root, "dist/cli/main.cjs"), "replay", path.join(recordings, file), ...flags],
    { encoding: "utf8", maxBuffer: 2 ** 28 },
  );
  writeFileSync(actual, replay.stdout);
  const expected = path.join(recordings, "expected", `${path.parse(file).name}.txt`);
  const tool = path.join(folder, "tools/compare-events");
  const verdict = spawnSync(process.execPath, [tool, expected, actual], { encoding: "utf8" });

  // An empty expected file means that libinput refused the device, and a crash is empty too.
  const refused = replay.status === 1 && replay.stderr.includes("is refused: ");
  const endedRight = readFileSync(expected).length === 0 ? refused : replay.status === 0;
  const status = endedRight ? verdict.status : DIFFERENT;
  const outcome = endedRight
    ? verdict.stdout
    : `ended with status ${replay.status}: ${replay.stderr}`;
  console.log(`${file.padEnd(54)} ${refused && endedRight ? "same: refused" : outcome.trim()}`);
  return status;
});
rmSync(scratch, { recursive: true });

const same = results.filter((status) => status === SAME).length;
const different = results.filter((status) => status !== SAME && status !== 1).length;
console.log(
  `\n${same} of ${files.length} the same, ${files.length - same - different} with other decimals, ${different} different`,
);
if (files.length === 0 || different > 0 || files.length - same > MAX_EXCEPTIONS) process.exit(1);
