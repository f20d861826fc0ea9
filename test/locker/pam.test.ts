import { execFileSync, spawn } from "node:child_process";
import { EventEmitter } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Attempt, probeModules } from "../../src/locker/pam.js";
import { builtFile } from "../../src/system/index.js";
import { openFds, scratch, tempFile } from "../support/helpers.js";
import { CHATTY } from "../support/pam.js";
import { eventually, helperPids, newSecret, setKeyText, useFakeClock, usePam } from "./support.js";

vi.mock(import("../../src/system/index.js"), async (original) => {
  const actual = await original();
  return { ...actual, builtFile: vi.fn(actual.builtFile) };
});

vi.mock(import("node:child_process"), async (original) => {
  const actual = await original();
  return { ...actual, spawn: vi.fn(actual.spawn) };
});

function begin(...answers) {
  const attempt = new Attempt("tsinput");
  onTestFinished(() => attempt.kill());
  const seen = { prompts: [], messages: [] };
  const result = new Promise((resolve) =>
    attempt.begin({
      prompt: (text) => seen.prompts.push(text),
      message: (text) => seen.messages.push(text),
      ended: (succeeded, reason) => resolve({ succeeded, reason }),
    }),
  );
  for (const text of answers) {
    const secret = newSecret();
    setKeyText(secret, text);
    secret.appendKeyText();
    attempt.answer(secret);
  }
  return { attempt, seen, result };
}

const usePassword = (before = "") =>
  usePam((accepts) => ({ tsinput: `${before}\nauth required ${accepts("sesame")}` }));

describe("an attempt", () => {
  test("succeeds with the right answer, and relays prompts and messages", async () => {
    usePassword(`auth optional ${CHATTY} num_lines=3 info error`);
    const { attempt, seen, result } = begin("sesame");
    expect(attempt.hasExited).toBe(false);
    expect(await result).toEqual({ succeeded: true, reason: "" });
    expect(seen.prompts).toEqual(["Password:"]);
    expect(new Set(seen.messages)).toEqual(
      new Set(["Authentication succeeded", "Authentication generated an error"]),
    );
    expect(attempt).toMatchObject({ hasExited: true, failDelayEndsAt: 0 });
  });

  test.each(["sesam", "sesame ", "Sesame", ""])("fails with %j", async (answer) => {
    usePassword();
    expect(await begin(answer).result).toMatchObject({ succeeded: false });
  });

  test("gives a reason for any failure but a wrong answer", async () => {
    const { rewrite } = usePassword();
    expect(await begin("wrong").result).toEqual({ succeeded: false, reason: "" });
    rewrite("tsinput", "auth required pam_gone.so");
    expect(await begin().result).toEqual({ succeeded: false, reason: "Module is unknown" });
  });

  test("fails when its prompt is refused, and sends no later answer", async () => {
    usePassword();
    const { attempt, result } = begin();
    attempt.refuse();
    const secret = { submit: vi.fn() };
    attempt.answer(secret);
    expect(secret.submit).not.toHaveBeenCalled();
    expect(await result).toMatchObject({ succeeded: false });
  });

  test("records when it was answered and when PAM's delay ends, and waits out that delay", async () => {
    usePassword("auth optional pam_faildelay.so delay=60000000");
    useFakeClock();
    const { attempt } = begin("wrong");
    await eventually(() => expect(attempt.failDelayEndsAt).not.toBe(0));
    expect(attempt.answeredAt).toBe(performance.now());
    // libpam varies the delay by up to a half.
    expect(attempt.failDelayEndsAt - performance.now()).toBeGreaterThanOrEqual(30_000);
    expect(attempt.failDelayEndsAt - performance.now()).toBeLessThanOrEqual(90_000);
    await begin("sesame").result;
    expect(attempt.hasExited).toBe(false);
  });

  test("does not let a module's message pass for a result", async () => {
    usePam((_, folder) => ({
      tsinput: `auth optional pam_echo.so file=${tempFile("hello\n+\n", "text", folder)}\nauth required pam_deny.so`,
    }));
    const { seen, result } = begin();
    expect(await result).toMatchObject({ succeeded: false });
    expect(seen.messages).toEqual(["hello +"]);
  });

  test("reports nothing after it has been killed, and leaves no fd open", async () => {
    usePassword();
    await begin("sesame").result;
    const before = openFds();
    const attempt = new Attempt("tsinput");
    const ended = vi.fn();
    attempt.begin({ ended });
    attempt.kill();
    await eventually(() => expect(attempt.hasExited).toBe(true));
    expect(ended).not.toHaveBeenCalled();
    expect(helperPids()).toEqual([]);
    expect(() => new Attempt("no\0name")).toThrow("null bytes");
    await eventually(() => expect(openFds()).toBeLessThanOrEqual(before));
  });
});

// The real helper cannot be made to contradict itself, so a script stands in for it.
describe("a faulty helper", () => {
  function useHelper(script) {
    const file = tempFile(`#!/bin/sh\n${script}\n`, "helper");
    execFileSync("chmod", ["+x", file]);
    vi.mocked(builtFile).mockReturnValueOnce(file);
  }

  test.each([
    ["exits with 0 and reports nothing", "exit 0", "The authentication helper has died."],
    ["exits with 0 and reports a failure", "echo -No >&3", "No"],
    ["exits with 0 after an unknown report", "echo xOdd >&3", "Odd"],
    ["reports success and exits with 1", "echo + >&3; exit 1", ""],
    ["reports success and is killed", "echo + >&3; kill -9 $$", ""],
  ])("that %s has failed", async (_, script, reason) => {
    useHelper(script);
    expect(await begin().result).toEqual({ succeeded: false, reason });
  });

  test("that cannot be started has failed", async () => {
    vi.mocked(builtFile).mockReturnValueOnce(`${scratch()}/missing`);
    const { attempt, result } = begin();
    expect(await result).toEqual({ succeeded: false, reason: expect.stringContaining("ENOENT") });
    attempt.kill();
  });

  test("that has found no free fd is not signalled, since that would reach our process group", () => {
    const child = Object.assign(new EventEmitter(), { kill: vi.fn() });
    vi.mocked(spawn).mockReturnValueOnce(child);
    const attempt = new Attempt("tsinput");
    attempt.kill();
    child.emit("close", -24);
    expect(child.kill).not.toHaveBeenCalled();
  });

  test.each([undefined, { ended: () => undefined }])(
    "that reports to a listener like %j, which has no use for it, is ignored",
    async (listener) => {
      useHelper("printf '?Password:\\niHello\\nd2000\\n' >&3");
      const attempt = new Attempt("tsinput");
      attempt.listener = listener;
      await eventually(() => expect(attempt.hasExited).toBe(true));
      expect(attempt.failDelayEndsAt, "the report after those was read").toBeGreaterThan(0);
    },
  );

  test.each(["kill -BUS $$", "echo $2; exit 1", "echo $2; exec sleep 100 >&-"])(
    "that does `%s` while probing is an error",
    async (script) => {
      useHelper(script);
      await expect(probeModules([CHATTY])).rejects.toThrow("crashes or hangs");
    },
  );

  test("that hangs while probing is an error after ten seconds", async () => {
    useFakeClock();
    useHelper("echo $2; exec sleep 100");
    const probing = probeModules([CHATTY]);
    vi.advanceTimersByTime(10_000);
    await expect(probing).rejects.toThrow("crashes or hangs");
  });

  test("that cannot be started for probing is an error, and leaks no fd", async () => {
    const before = openFds();
    vi.mocked(builtFile).mockReturnValueOnce(`${scratch()}/missing`);
    await expect(probeModules([CHATTY])).rejects.toThrow("crashes or hangs");
    expect(openFds()).toBe(before);
  });
});

test("probing finds only the files that load as authentication modules", async () => {
  const files = [tempFile("not a library"), CHATTY, "/nonexistent/pam_gone.so", "libm.so.6"];
  expect(await probeModules(files)).toEqual([CHATTY]);
});
