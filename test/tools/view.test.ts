import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { models, stroke } from "../../scripts/fixtures/models.mjs";
import { openInput } from "../../src/index.js";
import { SeatModel } from "../../src/tools/view/model.js";
import { renderView } from "../../src/tools/view/render.js";
import { CLI, fixture, memoryLogger, scripted, start, tsinput } from "../support/helpers.js";

/** Returns the model as it is after the first event that `isLast` accepts. */
async function modelAt(recording, isLast = () => false) {
  const model = new SeatModel();
  const input = await openInput({
    recording,
    logger: memoryLogger(),
    report: { kernelEvent: (device, ...rest) => model.devices.get(device)?.kernelEvent(...rest) },
    onEvent(event) {
      if (event.type !== "device-added" && input.closing) return;
      model.handleEvent(event);
      if (event.type !== "device-added" && isLast(event)) void input.close();
    },
  });
  await input.closed;
  return model;
}

const draw = (model, options = {}) =>
  renderView(model, {
    columns: 80,
    rows: 24,
    color: false,
    showKeycodes: false,
    recent: [],
    ...options,
  }).join("\n");

test("fingers are drawn where they are on a touchpad, with the gesture and the report rate", async () => {
  const model = await modelAt(fixture("touchpad"), (it) => it.type === "swipe-update");
  const picture = draw(model, { rows: 25 });
  expect(picture).toMatch(/Scripted Touchpad +83 Hz/);
  // The two alternatives are for libinput 1.22, and for 1.28, whose swipe begins later.
  expect(picture).toMatch(/│ {6}(·0 {2}··1 {2}··2 {13}|··0 ···1 ···2 {12})│/);
  expect(picture).toMatch(/fingers: 3.*\n 3-finger swipe/);
});

test("a touchpad without slots is drawn too", async () => {
  const { ABS_X, ABS_Y } = models.touchpad.axes;
  const touch = (send) => send(0, { ABS_X: 2000, ABS_Y: 700, BTN_TOUCH: 1, BTN_TOOL_FINGER: 1 });
  const model = await modelAt(scripted([{ ...models.touchpad, axes: { ABS_X, ABS_Y } }], touch));
  const marks = [...model.devices.get(1).surface.marks.values()];
  expect(marks).toMatchObject([{ x: expect.closeTo(0.5), y: expect.closeTo(0.25) }]);
});

test("held keys are masked unless they are asked for, and a pen shows its pressure", async () => {
  const keys = await modelAt(fixture("keyboard"), (it) => it.code === 35);
  expect(draw(keys)).toContain("Keys     *** ***");
  expect(draw(keys, { showKeycodes: true })).toContain("Keys     KEY_LEFTSHIFT KEY_H");
  expect(draw(await modelAt(fixture("pen"), (it) => it.axes?.pressure > 0.75))).toMatch(
    /pressure ████████░░ 0\.[78]/,
  );
});

test("it stays within any terminal, whatever the devices are called", async () => {
  const named = ["mouse", "touchpad", "touchscreen", "pen"].map((name) => ({
    ...models[name],
    name: "長い\x1b[2J".repeat(9),
  }));
  const model = await modelAt(
    scripted(named, (_, touchpad) => stroke(touchpad, (t) => [[9000 * t, -50]])),
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 30, max: 250 }),
      fc.integer({ min: 1, max: 70 }),
      (columns, rows) => {
        const picture = draw(model, {
          columns,
          rows,
          color: true,
          recent: Array(80).fill("x".repeat(300)),
        });
        expect(picture).not.toContain("\x1b[2J");
        const lines = stripVTControlCharacters(picture).split("\n");
        expect(lines.length).toBeLessThanOrEqual(rows);
        expect(Math.max(...lines.map((it) => it.length))).toBeLessThanOrEqual(columns);
      },
    ),
  );
});

test("--view needs a terminal, and gives it back as it was on Ctrl+C", async () => {
  expect(await tsinput("replay", fixture("pen"), "--view").ended()).toMatchObject({
    status: 2,
    stderr: "tsinput: --view needs a terminal as its output.\n",
  });

  const inTerminal = "import pty, sys; pty.spawn(sys.argv[1:])";
  const script = 'trap : INT; stty -g; "$@"; stty -g';
  const command = [
    process.execPath,
    CLI,
    "replay",
    fixture("keyboard"),
    "--view",
    "--speed",
    "0.000001",
  ];
  const run = start("python3", ["-c", inTerminal, "bash", "-c", script, "bash", ...command]);
  await run.until(() => run.stdout.includes("pressed"));
  run.child.stdin.write("secret\x03");
  const { stdout } = await run.ended();
  const lines = stdout.trim().split("\r\n");
  expect(lines.at(-1)).toBe(lines[0]);
  expect(stdout.slice(stdout.lastIndexOf("\x1b[?25h\x1b[?1049l"))).toContain("Scripted Keyboard");
  expect(stdout).not.toContain("secret");
});

test("--view lists an event at the time that a plain replay gives it", async () => {
  const click = /\d\.\d{3} +event0 +pointer-button +pressed/;
  const plain = await tsinput("replay", fixture("mouse")).ended();
  const inTerminal = "import pty, sys; pty.spawn(sys.argv[1:])";
  const command = [process.execPath, CLI, "replay", fixture("mouse"), "--view", "--speed", "100"];
  const view = await start("python3", ["-c", inTerminal, ...command]).ended();
  expect(stripVTControlCharacters(view.stdout)).toContain(click.exec(plain.stdout)[0]);
});
