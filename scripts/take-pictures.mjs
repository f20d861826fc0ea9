// `npm run pictures`: makes the manual's pictures in docs/images/ from the real product, with
// scripted input. The arguments name the pictures to make, by default all.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { launch, openRig } from "../dist/testing/index.js";
import { root, run, say } from "./run.mjs";

const COMMAND = path.join(root, "dist/cli/main.cjs");
const scratch = mkdtempSync(path.join(tmpdir(), "tsinput-pictures-"));
const TERMINAL = [
  "foot",
  "--log-level=none",
  "--font=DejaVu Sans Mono:pixelsize=15",
  "--override=pad=12x12",
  "--override=colors.background=11161d",
];

/** @typedef {(file: string) => Promise<void> | void} Picture */

/** @type {(args: string[], options: object, use: (app: import("../dist/testing/index.js").App) => Promise<void>) => Promise<void>} */
async function withApp(args, options, use) {
  const app = await launch(args, options);
  try {
    await use(app);
  } finally {
    await app.close();
  }
}

/** @type {Picture} */
async function liveView(file) {
  const rig = await openRig();
  const [keyboard, touchpad, pen] = [rig.keyboard(), rig.touchpad(), rig.pen()];
  for (let step = 0; step <= 40; step++)
    pen.moveTo(0.1 + step / 55, 0.5 + 0.3 * Math.sin(step / 5), { pressure: 0.7 });
  touchpad.move(30, 10).wait(600);
  for (let step = 0; step <= 20; step++)
    touchpad.touch(...[0.25, 0.5, 0.75].map((y) => [0.2 + step / 40, y]));
  keyboard.press("leftctrl", "leftshift");
  // The picture is taken during this pause, with everything held.
  rig.advance(60_000);
  keyboard.release("leftctrl", "leftshift");
  const recording = path.join(scratch, "held.yml");
  rig.save(recording);
  await rig.close();

  const view = [process.execPath, COMMAND, "replay", recording, "--view", "--no-config"];
  const args = [...TERMINAL, "--override=csd.preferred=none", "--window-size-chars=92x24", ...view];
  await withApp(args, {}, async (app) => {
    await app.waitForSettled({ quiet: 4000 });
    writeFileSync(file, await app.screenshot());
  });
}

/** @type {Picture} */
async function recording(file) {
  const rig = await openRig();
  const touchpad = rig.touchpad();
  /** @type {((progress: number) => [number, number][])[]} */
  const strokes = [
    (t) => [[0.1 + 0.3 * t, 0.3 - 0.15 * Math.sin(t * 4)]],
    (t) => [0.12, 0.24].map((x) => [x, 0.55 + 0.28 * t]),
    (t) => [0.12, 0.24, 0.36].map((y) => [0.88 - 0.33 * t, y]),
    (t) => [-1, 1].map((side) => [0.7 + side * (0.04 + 0.12 * t), 0.68 - side * (0.04 + 0.1 * t)]),
  ];
  for (const stroke of strokes) touchpad.stroke(stroke, 20).wait(600);
  touchpad.touch([0.42, 0.62]).wait(30).touch().wait(600);
  const saved = path.join(scratch, "strokes.yml");
  rig.save(saved);
  await rig.close();
  run(process.execPath, [COMMAND, "replay", saved, "--enable-tap", "--no-config", "--svg", file]);
}

/** Nothing is submitted, so PAM is never started.
 * @type {Picture} */
async function locker(file) {
  const options = {
    output: { width: 1120, height: 700 },
    devices: ["touchscreen"],
    locker: [process.execPath, COMMAND, "lock", "--config", "/dev/null"],
  };
  await withApp(TERMINAL, options, async (app) => {
    await app.lock();
    await app.waitForSettled({ quiet: 2000 });
    await app.touchscreen.tap(5, 5);
    await app.waitForChange();
    await app.keyboard.type("abc");
    await app.waitForChange();
    writeFileSync(file, await app.screenshot({ screen: true }));
  });
}

/** @type {Picture} */
async function compositor(file) {
  const shell = `PS1='$ ' PATH=${path.dirname(process.execPath)}:$PATH`;
  writeFileSync(
    path.join(scratch, "profile"),
    `${shell}\ntsinput() { node ${COMMAND} "$@"; }\ncd ${root}/fixtures\n`,
  );
  const terminal = [...TERMINAL, "--title=foot", "--window-size-chars=80x16"];
  const args = [
    ...["sh", "-c", 'wvkbd-mobintl -L 220 & gnome-calculator & exec "$@"', "sh"],
    ...[...terminal, "bash", "--rcfile", path.join(scratch, "profile")],
  ];
  await withApp(args, { output: { width: 1200, height: 800 } }, async (app) => {
    const calculator = await app.waitForWindow("Calculator");
    const foot = await app.waitForWindow("foot");
    await app.waitForSettled({ quiet: 2000 });
    foot.moveTo(24, 90);
    calculator.moveTo(808, 22);
    await calculator.focus();
    await app.keyboard.type("6*7\n");
    await foot.focus();
    await app.keyboard.type("tsinput replay keyboard.yml --show-keycodes\n");
    await app.waitForSettled({ quiet: 2000 });
    writeFileSync(file, await app.screenshot({ screen: true }));
  });
}

/** @type {Picture} */
function diagram(file) {
  run("dot", ["-Tsvg", "-o", file, `scripts/diagrams/${path.basename(file, ".svg")}.dot`]);
}

/** @type {Record<string, Picture>} */
const PICTURES = {
  "live-view.png": liveView,
  "recording.svg": recording,
  "locker.png": locker,
  "compositor.png": compositor,
  "parts.svg": diagram,
  "threads.svg": diagram,
};

// The locker would otherwise tell this machine's logind that the session is locked.
process.env.DBUS_SYSTEM_BUS_ADDRESS = "unix:path=/nonexistent/bus";
try {
  for (const [name, take] of Object.entries(PICTURES)) {
    if (process.argv.length > 2 && !process.argv.includes(name)) continue;
    await take(path.join(root, "docs/images", name));
    say(`Wrote docs/images/${name}.`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
