// A frame wakes JavaScript's thread while its loop is waiting, and otherwise the reader thread.
import { expect, test } from "vitest";
import { DRIVER } from "./support/guest-process.js";
import { useGuest } from "./support/guest.js";
import { key } from "./support/input.js";

const guest = useGuest();

/** This is many times what the kernel buffers for a mouse. */
const FRAMES = 1000;
const STEPS = [1, 2, 3, 4, 5].map((step) => [[2, 0, step]]);
const ALL_STEPS = "12345".repeat(FRAMES / 5);
const BTN_RIGHT = 273;

/** This sink prints the steps that it has collected when the right button is released. */
const SINK = `(() => {
  let steps = "";
  return { handleEvent(it) {
    if (it.type === "pointer-motion") steps += it.dxUnaccelerated;
    if (it.type === "pointer-motion") globalThis.onMotion?.();
    if (it.type !== "pointer-button" || it.pressed) return;
    print({ steps });
    steps = "";
  } };
})()`;
/** This function blocks its thread until /run/go-on exists. */
const STALL = `() => {
  print({ stalled: true });
  while (!fs.existsSync("/run/go-on")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
}`;

async function open(options = "") {
  await guest.sh("rm -f /run/go-on");
  const mouse = await guest.plug("mouse");
  const driver = guest.start(...DRIVER, `{ console: "direct", sink: ${SINK}, ${options} }`);
  const { pid } = await driver.ready();
  // The reader is first suspended when the loop has nothing to do, which this timer brings about.
  await driver.evaluate("new Promise((done) => setTimeout(done, 200))");
  const threadFile = (name) =>
    name === "main"
      ? `/proc/${pid}/task/${pid}/schedstat`
      : `$(dirname $(grep -l ${name} /proc/${pid}/task/*/comm))/schedstat`;
  const click = () => mouse.repeat([[key(BTN_RIGHT, 1)], [key(BTN_RIGHT, 0)]], 2, 50);
  const nextSteps = async () => (await driver.next((it) => "steps" in it)).steps;
  return {
    driver,
    mouse,
    click,
    nextSteps,
    /** Returns the steps that have been delivered since the last call. */
    steps: () => click().then(nextSteps),
    /** Returns how long a thread runs during `work`, and how many times it is scheduled. */
    async usageOf(thread, work) {
      const read = async () => (await guest.sh(`cat ${threadFile(thread)}`)).split(" ").map(Number);
      const before = await read();
      await work();
      const after = await read();
      return { milliseconds: (after[0] - before[0]) / 1e6, runs: after[2] - before[2] };
    },
    /** Sends FRAMES at 8 kHz once the driver has stalled, and then lets it go on. */
    async floodDuringStall() {
      await driver.next({ stalled: true });
      await mouse.repeat(STEPS, FRAMES, 0.125);
      await guest.sh("touch /run/go-on");
    },
  };
}

test.each([
  ["from the start", "undefined"],
  ["after a pause", "{ input.pause(); input.resume(); }"],
  [
    "after many waits without input",
    "{ for (let wait = 0; wait < 1500; wait++) await new Promise((done) => setTimeout(done, 2)); }",
  ],
])("a loop that is waiting reads the frames itself, %s", async (_, code) => {
  const { driver, mouse, steps, usageOf } = await open();
  await driver.evaluate(code);
  const reader = await usageOf("tsinput-reader", () => mouse.repeat(STEPS, FRAMES, 4));
  expect(reader.runs, "the reader's wake-ups").toBeLessThan(FRAMES / 20);
  expect(await steps()).toBe(ALL_STEPS);
});

test.each([
  ["a timer", `void setTimeout(${STALL})`],
  [
    "spawnSync, which runs a loop of its own",
    `void setTimeout(() => {
    const wait = 'echo \\'{"stalled":true}\\'; until [ -e /run/go-on ]; do sleep 0.05; done';
    process.getBuiltinModule("node:child_process").spawnSync("sh", ["-c", wait], { stdio: "inherit" });
  })`,
  ],
  ["an I/O callback", `void fs.stat("/", ${STALL})`],
])("a stall in %s, before the first event, loses nothing", async (_, code) => {
  const { driver, floodDuringStall, steps } = await open();
  await driver.evaluate(code);
  await floodDuringStall();
  expect(await steps()).toBe(ALL_STEPS);
});

test("a stall in the sink, on a frame that the loop read itself, loses nothing", async () => {
  const { driver, mouse, floodDuringStall, steps } = await open();
  await driver.evaluate(`void (globalThis.onMotion = () => {
    globalThis.onMotion = undefined;
    (${STALL})();
  })`);
  await mouse.send([2, 0, 9]);
  await floodDuringStall();
  expect(await steps()).toBe(`9${ALL_STEPS}`);
});

test("a stall in a worker loses nothing, and nor does another input on the same mouse", async () => {
  const { driver, click, floodDuringStall, nextSteps } = await open();
  const program = `import("/payload/tsinput/dist/index.js").then(async ({ openInput }) => {
    const fs = require("node:fs");
    const print = (it) => require("node:worker_threads").parentPort.postMessage(it);
    await openInput({ console: "direct", sink: ${SINK} });
    setTimeout(${STALL});
  })`;
  await driver.evaluate(`{
    const { Worker } = await import("node:worker_threads");
    globalThis.worker = new Worker(${JSON.stringify(program)}, { eval: true }).on("message", print);
  }`);
  await floodDuringStall();
  await click();
  expect(await nextSteps(), "the steps of one input").toBe(ALL_STEPS);
  expect(await nextSteps(), "the steps of the other").toBe(ALL_STEPS);
  expect(await driver.evaluate("worker.terminate()"), "the worker's exit code").toBe(1);
});

test("a paused input leaves its frames to the reader, and the loop asleep", async () => {
  const { driver, mouse, steps, usageOf } = await open("keepTerminal: false");
  await driver.evaluate("input.pause()");
  const main = await usageOf("main", () => mouse.repeat(STEPS, FRAMES, 0.125));
  await driver.evaluate("input.resume()");
  expect(main.runs, "the loop's wake-ups").toBeLessThan(FRAMES / 20);
  expect(await steps()).toBe(ALL_STEPS);
});

test("after one device is unplugged, the loop sleeps and then reads the others", async () => {
  const keyboard = await guest.plug("keyboard");
  const { mouse, steps, usageOf } = await open();
  await keyboard.unplug();
  const main = await usageOf("main", () => guest.sh("sleep 2"));
  expect(main.milliseconds, "the loop's CPU time").toBeLessThan(1000);
  await mouse.repeat(STEPS, FRAMES, 1);
  expect(await steps()).toBe(ALL_STEPS);
});

test("with motion-delay, fast motion wakes the loop for many frames at once", async () => {
  const { mouse, steps, usageOf } = await open(`options: { "motion-delay": 20 }`);
  const main = await usageOf("main", () => mouse.repeat(STEPS, FRAMES, 0.25));
  expect(main.runs, "the loop's wake-ups").toBeLessThan(FRAMES / 4);
  expect(await steps()).toBe(ALL_STEPS);
});
