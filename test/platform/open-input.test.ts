import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { defaultBuilder, openInput } from "../../src/index.js";
import { watchReadable } from "../../src/system/index.js";
import { fixture, handPlatform, program, replay, scripted, start } from "../support/helpers.js";

const longRecording = () =>
  scripted(["mouse"], (send) => {
    for (let frame = 0; frame < 5000; frame++) send(1, { REL_X: 1 });
  });

describe("getting events", () => {
  test("for await gives what a callback gives", async () => {
    const events = [];
    for await (const event of await openInput({ recording: fixture("tour") })) events.push(event);
    expect(events).toEqual((await replay(fixture("tour"))).all);
  });

  test("a slow loop holds a replay back and loses nothing", async () => {
    const input = await openInput({ recording: longRecording() });
    let count = 0;
    let furthestAhead = 0;
    for await (const event of input) {
      furthestAhead = Math.max(furthestAhead, input.now() - Math.max(event.time, 1e9));
      count++;
      await nextTurn();
    }
    expect(count).toBe(5002);
    expect(furthestAhead / 1000).toBeLessThan(3200);
  });

  test("a builder chooses the form of the events", async () => {
    class Names {
      #prefix = "→";
      constructor() {
        for (const name of Object.keys(defaultBuilder)) this[name] ??= () => name;
      }
      key(_device, _time, code, pressed) {
        return `${this.#prefix}${code}${pressed ? "+" : "-"}`;
      }
    }
    const events = [];
    for await (const it of await openInput({
      recording: fixture("keyboard"),
      builder: new Names(),
    }))
      events.push(it);
    expect(events.slice(0, 4)).toEqual(["deviceAdded", "→42+", "→35+", "→35-"]);
  });

  test("a host with its own loop gets events only by dispatching", async () => {
    const events = [];
    const input = await openInput({
      recording: fixture("mouse"),
      dispatch: "manual",
      onEvent: (it) => events.push(it),
    });
    await nextTurn();
    expect(events).toHaveLength(1);
    const { fd, dispatch } = input.dispatchable;
    await new Promise((resolve) => {
      const watcher = watchReadable(fd, () => resolve(watcher.close()));
    });
    dispatch();
    await input.closed;
    expect(events).toEqual((await replay(fixture("mouse"))).all);
  });

  test("pause holds events back until resume", async () => {
    const onEvent = vi.fn();
    const input = await openInput({ recording: fixture("mouse"), onEvent });
    input.pause();
    for (let turn = 0; turn < 5; turn++) await nextTurn();
    expect(onEvent).toHaveBeenCalledTimes(1);
    input.resume();
    await input.closed;
    expect(onEvent).toHaveBeenCalledTimes(11);
  });

  test("pause is exact, holds for a host that dispatches, and outlasts the end of a recording", async () => {
    const seen = [];
    const input = await openInput({
      recording: fixture("keyboard"),
      dispatch: "manual",
      onEvent: (it) =>
        seen.push({ type: it.type, closing: it.type === "key" && input.closing }) === 3 &&
        input.pause(),
    });
    const { dispatch } = input.dispatchable;
    for (let turn = 0; turn < 3; turn++) await nextTurn(dispatch());
    expect(seen).toHaveLength(3);
    expect(input.closing).toBe(false);
    input.resume();
    await input.closed;
    expect(seen.slice(1, -1)).toEqual(Array(8).fill({ type: "key", closing: false }));
  });

  test("a builder that lacks a method, or throws, costs only those events", async () => {
    const key = (...fields) => {
      if (fields[2] === 31) throw new Error("mine");
      return defaultBuilder.key(...fields);
    };
    const [events, errors, platform] = [[], [], handPlatform()];
    await openInput({
      platform,
      builder: { key },
      onEvent: (it) => events.push(it),
      onError: (it) => errors.push(it),
    });
    const device = platform.plug();
    for (const code of [30, 31, 32]) device.emit("key", code, true, 1);
    device.unplug();
    expect(events).toMatchObject([
      { code: 30, pressed: true },
      { code: 32, pressed: true },
      { code: 32, pressed: false },
      { code: 30, pressed: false },
    ]);
    expect(errors).toHaveLength(2);
  });

  test("on our own VT, Ctrl+Alt+Fn works though nobody consumes events, up to a bound", async () => {
    const switchTo = vi.fn(async () => undefined);
    const console = {
      info: { keyboardOff: true, vt: null },
      acquireDevice() {},
      observe: () => () => undefined,
      switchTo,
    };
    let script = () => undefined;
    const platform = handPlatform({}, { dispatchable: { fd: -1, dispatch: () => script() } });
    const input = await openInput({ platform, console, dispatch: "manual" });
    const device = platform.plug();
    const move = (count) => () =>
      Array.from({ length: count }).forEach(() => device.emit("pointerMotion"));
    for (script of [
      move(2000),
      () => [29, 56, 60].forEach((code) => device.emit("key", code, true, 1)),
      move(500_000),
    ]) {
      input.dispatchable.dispatch();
    }
    expect(switchTo).toHaveBeenCalledWith(2);
    await expect(input.closed).rejects.toMatchObject({ code: "NOT_CONSUMED" });
  });

  test("a sink or an observer that throws stops nothing", async () => {
    const errors = [];
    const fail = () => {
      throw new Error("mine");
    };
    await replay(fixture("mouse"), {
      onEvent: fail,
      observer: { deviceAdded: fail },
      onError: (it) => errors.push(it.message),
    });
    expect(errors).toEqual(Array(12).fill("mine"));
  });
});

describe("closing", () => {
  test("leaving the loop closes the input, and what is closed or removed throws a coded error", async () => {
    const input = await openInput({ recording: longRecording() });
    const [device] = input.devices;
    for await (const event of input) if (event.type === "pointer-motion") break;
    expect(input.closing).toBe(true);
    expect(input.devices).toEqual([]);
    expect(() => device.applySettings({})).toThrow(
      expect.objectContaining({ code: "DEVICE_REMOVED" }),
    );
    expect(() => input.configure(() => 1)).toThrow(expect.objectContaining({ code: "CLOSED" }));
    await expect(input.operation({ type: "x" })).rejects.toMatchObject({ code: "CLOSED" });
    await input.close();
  });

  test("a signal closes it, also before it has opened", async () => {
    const abort = new AbortController();
    const input = await openInput({ platform: handPlatform(), signal: abort.signal });
    abort.abort();
    await input.closed;
    await expect(
      openInput({ platform: handPlatform(), signal: abort.signal }),
    ).rejects.toMatchObject({ name: "AbortError" });
  });

  test("a platform that fails ends the loop with its error, after the releases", async () => {
    let fail;
    const platform = handPlatform({}, { ended: new Promise((_, reject) => (fail = reject)) });
    const input = await openInput({ platform });
    platform.plug().emit("key", 30, true, 1);
    fail(new Error("cable cut"));
    const types = [];
    const loop = async () => {
      for await (const event of input) types.push(event.type);
    };
    await expect(loop()).rejects.toThrow("cable cut");
    expect(types).toEqual(["device-added", "key", "key", "device-removed"]);
  });

  test("a platform that fails to start is stopped", async () => {
    const stop = vi.fn();
    const platform = handPlatform(
      {},
      { start: () => Promise.reject(new Error("no")), pauseForConfig: () => JSON.parse(""), stop },
    );
    await expect(openInput({ platform })).rejects.toThrow("no");
    expect(stop).toHaveBeenCalledOnce();
  });

  test.each([
    ["a replay that is waiting", `{ recording: "fixtures/tour.yml", options: { speed: 1e-6 } }`],
    ["live input", `{ console: "direct", options: { seat: "seat-that-is-empty" } }`],
  ])("%s keeps the process alive until it is closed", async (_, options) => {
    const run = program(`
      import { openInput } from "tsinput";
      const input = await openInput({ ...${options}, onEvent() {} });
      process.once("SIGUSR2", () => input.close().then(() => console.log("closed")));
      console.log("open");`);
    await run.until(() => run.stdout === "open\n");
    run.child.kill("SIGUSR2");
    expect(await run.ended()).toMatchObject({ status: 0, stdout: "open\nclosed\n" });
  });
});

test.each(["input.close()", "parentPort.postMessage(0)"])(
  "a worker can end by %s, and leaves the process running and no fd behind",
  async (ending) => {
    const code = `import("tsinput").then(async ({ openInput }) => {
      const { parentPort } = await import("node:worker_threads");
      const input = await openInput({ recording: "fixtures/tour.yml", options: { speed: 1e-6 }, onEvent() {} });
      ${ending};
    })`;
    const run = program(
      `
      import { once } from "node:events";
      import { readdirSync } from "node:fs";
      import { Worker } from "node:worker_threads";
      for (let round = 0; round < 3; round++) {
        const worker = new Worker(process.argv[1], { eval: true, execArgv: [] });
        await once(worker.on("message", () => worker.terminate()), "exit");
        console.log(readdirSync("/proc/self/fd").length);
      }`,
      code,
    );
    const { status, messages } = await run.ended();
    expect(status).toBe(0);
    expect(messages[2], "open fds after the third worker").toEqual(messages[1]);
  },
);

describe("emergency cleanup", () => {
  const withCleanup = (then) =>
    program(`
    import { writeSync } from "node:fs";
    import { openInput } from "tsinput";
    const create = ({ cleanup }) => {
      cleanup.add(() => writeSync(1, "cleaned\\n"));
      cleanup.add(() => { throw new Error("a later handler fails"); });
      return { start() {}, stop() {} };
    };
    const input = await openInput({ platform: {
      describe: () => ({ name: "t" }), addOptions() {}, probe: () => ({ priority: "dummy" }), create,
    } });
    const alive = setInterval(() => {}, 1e6);
    ${then}`).ended();

  test.each([
    [`process.kill(process.pid, "SIGTERM")`, "SIGTERM"],
    [`process.kill(process.pid, "SIGINT")`, "SIGINT"],
    [`setImmediate(() => { throw new Error("boom"); })`, 1],
    [`process.exit(3)`, 3],
    [
      `(await import("signal-exit")).onExit(() => {}); process.kill(process.pid, "SIGHUP")`,
      "SIGHUP",
    ],
  ])("runs once on %s, and the process still ends that way", async (code, status) => {
    expect(await withCleanup(code)).toMatchObject({ stdout: "cleaned\n", status });
  });

  test("stays out of a signal that the program handles, and of an orderly close", async () => {
    const code = `process.once("SIGTERM", () => input.close().then(() => clearInterval(alive)));
      process.kill(process.pid, "SIGTERM")`;
    expect(await withCleanup(code)).toMatchObject({ stdout: "", status: 0 });
  });

  test("SIGUSR1 does not open the debugger, even after closing", async () => {
    const code = `await input.close();
      process.once("SIGUSR2", () => setImmediate(async () => {
        console.log((await import("node:inspector")).url());
        clearInterval(alive);
      }));
      process.kill(process.pid, "SIGUSR1");
      process.kill(process.pid, "SIGUSR2");
      console.log(process.listenerCount("SIGUSR1"));`;
    expect(await withCleanup(code)).toMatchObject({
      stdout: "1\nundefined\n",
      stderr: "",
      status: 0,
    });
  });
});

describe("the examples", () => {
  test("print-keys prints each key, and is the README's sample", async () => {
    const run = await start(process.execPath, [
      "examples/print-keys.mjs",
      fixture("keyboard"),
    ]).ended();
    expect(run).toMatchObject({ status: 0, stdout: "KEY_LEFTSHIFT\nKEY_H\nKEY_I\nKEY_VOLUMEUP\n" });
    const code = readFileSync("examples/print-keys.mjs", "utf8").replace(/^\/\/.*\n/, "");
    expect(readFileSync("README.md", "utf8")).toContain(code);
  });

  test("a third party's platform sends events, and runs an operation", async () => {
    const run = program(`
      import { openInput } from "tsinput";
      const input = await openInput({ platform: "./examples/metronome-platform.mjs", options: { beats: 2 } });
      const reply = await input.operation({ type: "metronome:set-key", data: Uint8Array.of(28, 0) });
      console.log([...reply.data]);
      for await (const event of input) if (event.type === "key") console.log(event.code, event.pressed);`);
    expect(await run.ended()).toMatchObject({
      status: 0,
      stdout: "[ 57, 0 ]\n28 true\n28 false\n28 true\n28 false\n",
    });
  });
});
