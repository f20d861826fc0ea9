import { execFileSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  codeOf,
  libc,
  messageOf,
  monotonicNow,
  SharedLibrary,
  system,
} from "../../src/system/index.js";
import { openFds, program, tempFile } from "../support/helpers.js";

describe("calling C", () => {
  test("mixed arguments arrive in order, and each kind of result comes back", () => {
    const source = tempFile(
      `struct Four { double a, b, c, d; };
      double mixed(int a, double b, long c, int d, double e, int f, int g, int h, int i, int j) {
        return a + 10 * b + 100 * c + 1e3 * d + 1e4 * e + 1e5 * f + 1e6 * g + 1e7 * h + 1e8 * i + 1e9 * j;
      }
      struct Four four(const double* first, double last) {
        return (struct Four){first[0], first[1], first[2], last};
      }`,
      "calls.c",
    );
    execFileSync("cc", ["-shared", "-fPIC", "-o", `${source}.so`, source]);
    const library = new SharedLibrary(`${source}.so`);
    expect(library.double("mixed", 0, { double: 1.5 }, 2n, 3, { double: 4 }, 5, 6, 7, 8, -1)).toBe(
      876543215 - 1e9,
    );
    const ofAnotherRealm = runInNewContext("Float64Array.of(0, 1, 2, 3).subarray(1)");
    expect(library.doubles("four", ["a", "b", "c", "d"], ofAnotherRealm, { double: 4 })).toEqual({
      a: 1,
      b: 2,
      c: 3,
      d: 4,
    });
    expect(libc.int("atoi", "-7")).toBe(-7);
    expect(libc.pointer("atoll", "1099511627776")).toBe(2n ** 40n);
  });

  test("what is missing is named, and nothing is called with too many arguments", () => {
    const unsupported = (message: string) =>
      expect.objectContaining({ code: "UNSUPPORTED", message });
    expect(() => new SharedLibrary("libabsent.so.0").int("f")).toThrow(
      unsupported("libabsent.so.0 is not installed."),
    );
    expect(() => libc.int("absent")).toThrow(unsupported("The C library has no function absent."));
    expect(() => libc.int("abs", ...Array(9).fill(0))).toThrow("too many arguments");
  });
});

test("an error of another realm has its code and its message", () => {
  const error = runInNewContext(`Object.assign(new Error("gone"), { code: "ENOENT" })`);
  expect(codeOf(error)).toBe("ENOENT");
  expect(messageOf(error)).toBe("gone");
});

test("the clock is the kernel's, also under fake timers", () => {
  const before = Number(process.hrtime.bigint() / 1000n);
  vi.useFakeTimers({ toFake: ["hrtime"] });
  const now = monotonicNow();
  vi.useRealTimers();
  expect(now).toBeGreaterThanOrEqual(before);
  expect(now).toBeLessThanOrEqual(Number(process.hrtime.bigint() / 1000n));
});

describe.each(["FdWatcher", "ThreadedFdWatcher"] as const)("%s", (name) => {
  function watch(fd: number) {
    const calls = new EventEmitter();
    const state = { count: 0, ready: () => once(calls, "ready") };
    const watcher = new (system()[name])(fd, () => calls.emit("ready", state.count++));
    return Object.assign(state, { watcher });
  }

  test("calls for as long as the fd is ready, and not while it is paused or closed", async () => {
    const [ours, theirs] = system().socketPair();
    onTestFinished(() => [ours, theirs].forEach((fd) => system().close(fd)));
    const fds = openFds();
    // The other end is always writable, so its watcher shows that the loop has polled.
    const [subject, other] = [watch(ours), watch(theirs)];
    other.watcher.watch(false, true);
    const expectSilence = async (why: string) => {
      const { count } = subject;
      for (let turn = 0; turn < 20; turn++) await other.ready().then(() => nextTurn());
      expect(subject.count, why).toBe(count);
    };

    subject.watcher.watch(true, false);
    await expectSilence("calls with nothing to read");
    system().send(theirs, Uint8Array.of(1), []);
    for (let turn = 0; turn < 3; turn++) await subject.ready();
    subject.watcher.watch(false, false);
    await expectSilence("calls while paused");
    subject.watcher.watch(true, false);
    await subject.ready();
    subject.watcher.close();
    subject.watcher.watch(true, false);
    await expectSilence("calls after closing");
    other.watcher.close();
    expect(openFds(), "open fds").toBe(fds);
  });

  test("keeps the process alive only while it watches, and a throw is an uncaught error", async () => {
    const result = await program(`
      const { system, monotonicNow } = await import("./dist/system/index.js");
      const timer = system().createTimer();
      const watcher = new (system().${name})(timer, () => { throw new Error("thrown"); });
      process.on("uncaughtException", ({ message }) => {
        console.log(message);
        watcher.watch(false, false);
      });
      watcher.watch(true, false);
      system().setTimer(timer, monotonicNow() + 50_000);`).ended();
    expect(result).toMatchObject({ status: 0, stdout: "thrown\n" });
  });
});
