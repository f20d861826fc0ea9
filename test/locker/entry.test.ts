import { readdirSync, statSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Entry } from "../../src/locker/entry.js";
import { chooseService } from "../../src/locker/pam-service.js";
import { memoryLogger, scratch, spyOn } from "../support/helpers.js";
import { CHATTY } from "../support/pam.js";
import {
  blockingModule,
  eventually,
  helperPids,
  newSecret,
  setKeyText,
  submitted,
  useFakeClock,
  usePam,
} from "./support.js";

const password = (accepts) => `auth required ${accepts("sesame")}`;
const twoPrompts = (accepts) => `${password(accepts)}\nauth required ${accepts("123456")}`;

async function open(stack = password, options = {}) {
  const pam = usePam((accepts) => ({
    tsinput: stack(accepts),
    login: `auth required ${accepts("other")}`,
  }));
  const rewrite = (text) => pam.rewrite("tsinput", text);
  const service = await chooseService(undefined);
  useFakeClock();
  const secret = newSecret();
  const calls = {
    changed: vi.fn(),
    wiped: vi.fn(),
    authenticated: vi.fn(),
    chooseService: vi.fn(async () => service),
  };
  const log = memoryLogger();
  const entry = new Entry(secret, { service, ignoresEmpty: false, log, ...calls, ...options });
  onTestFinished(async () => {
    entry.close();
    await eventually(() => expect(helperPids()).toEqual([]));
  });
  function type(text) {
    for (const character of text) {
      setKeyText(secret, character);
      if (character === "\n") entry.submit();
      else entry.insert();
    }
  }
  const becomes = (state) => eventually(() => expect(entry).toMatchObject(state));
  const unlocks = () => eventually(() => expect(calls.authenticated).toHaveBeenCalledOnce());
  return { rewrite, ...calls, entry, secret, log, type, becomes, unlocks };
}

describe("editing", () => {
  test("starts ready and empty", async () => {
    const { entry } = await open();
    expect(entry).toMatchObject({
      phase: "ready",
      failures: 0,
      messages: [],
      prompt: undefined,
      highlight: undefined,
    });
  });

  test("inserts and erases whole characters, and ignores control characters", async () => {
    const { entry, secret, type, changed } = await open();
    type("\t\x7f");
    expect(changed).not.toHaveBeenCalled();
    type("aü€");
    expect(entry).toMatchObject({ phase: "ready", highlight: { kind: "key" } });
    entry.erase();
    expect(entry).toMatchObject({ phase: "ready", highlight: { kind: "bs" } });
    expect(changed).toHaveBeenCalledTimes(4);
    expect(submitted(secret)).toBe("aü");
  });

  test.each(["erase", "clear", "cancel"])(
    "%s wipes the only character, and is no attempt",
    async (command) => {
      const { entry, secret, type, wiped } = await open();
      type("a");
      entry[command]();
      expect(entry).toMatchObject({ phase: "cleared", highlight: undefined, failures: 0 });
      expect(secret.isEmpty()).toBe(true);
      expect(wiped).toHaveBeenCalledOnce();
    },
  );

  test("the highlight turns by a random quarter to three quarters", async () => {
    const { entry, type } = await open();
    const random = spyOn(Math, "random");
    for (const [value, halfTurns] of [
      [0, 0.5],
      [0.5, 1.5],
      [0.9, 0.9],
    ]) {
      random.mockReturnValue(value);
      type("a");
      expect(entry.highlight.angle).toBeCloseTo(halfTurns * Math.PI);
    }
  });

  test("ten seconds after the last key the secret is wiped, and no timer remains", async () => {
    const { entry, secret, type, wiped } = await open();
    type("a");
    vi.advanceTimersByTime(9000);
    type("b");
    vi.advanceTimersByTime(9999);
    expect(secret.isEmpty()).toBe(false);
    vi.advanceTimersByTime(1);
    expect(secret.isEmpty()).toBe(true);
    expect(wiped).toHaveBeenCalledOnce();
    expect(entry).toMatchObject({ phase: "ready", highlight: undefined });
    expect(vi.getTimerCount()).toBe(0);
  });

  test("closing wipes the secret and ends the timer and the helper", async () => {
    const { entry, secret, type } = await open();
    type("a");
    expect(helperPids()).toHaveLength(1);
    entry.close();
    expect(secret.isEmpty()).toBe(true);
    expect(vi.getTimerCount()).toBe(0);
    await eventually(() => expect(helperPids()).toEqual([]));
  });
});

describe("submitting", () => {
  test("a wrong password fails and is wiped at once, and the right one authenticates", async () => {
    const { entry, secret, type, becomes, unlocks, authenticated, log, wiped } = await open();
    type("sesam\n");
    expect(entry).toMatchObject({ phase: "verifying", highlight: undefined });
    expect(secret.isEmpty()).toBe(true);
    expect(wiped).toHaveBeenCalledOnce();
    await becomes({ phase: "wrong", failures: 1, messages: [] });
    expect(authenticated).not.toHaveBeenCalled();
    expect(helperPids()).toHaveLength(1);
    expect(log.lines.debug).toEqual(["PAM asks: Password:", "The attempt has failed."]);
    vi.advanceTimersByTime(10_000);
    expect(entry.phase).toBe("ready");
    type("sesame\nextra");
    await unlocks();
    expect(secret.isEmpty()).toBe(true);
    expect(entry.failures).toBe(1);
  });

  test("the helper that was started in advance runs the attempt, unless it has died", async () => {
    const { type, becomes, unlocks } = await open();
    const before = helperPids();
    type("wrong\n");
    expect(helperPids()).toEqual(before);
    await becomes({ failures: 1 });
    const fds = readdirSync("/proc/self/fd").length;
    process.kill(helperPids()[0], "SIGKILL");
    // Its two channels are closed when its death has been noticed.
    await eventually(() => expect(readdirSync("/proc/self/fd").length).toBeLessThan(fds - 1));
    type("sesame\n");
    await unlocks();
  });

  test("an empty password is an attempt", async () => {
    const { type, becomes } = await open();
    type("\n");
    await becomes({ phase: "wrong", failures: 1 });
  });

  test("with ignore-empty-password it is none", async () => {
    const { entry, type, unlocks } = await open(password, { ignoresEmpty: true });
    type("\n");
    expect(entry.phase).toBe("ready");
    type("sesame\n");
    await unlocks();
  });

  test("Enter alone during an attempt is ignored, and typing goes on", async () => {
    const { secret, type, becomes } = await open();
    type("wrong\n\nabc");
    await becomes({ phase: "wrong", failures: 1 });
    expect(submitted(secret)).toBe("abc");
  });

  test("a password submitted during an attempt waits unchanged for the next, however long", async () => {
    const slow = blockingModule();
    const { entry, type, unlocks } = await open(
      (accepts) => `auth sufficient ${accepts("sesame")}\nauth [default=die] ${slow.module}`,
    );
    type("wrong\nsesame\nx");
    entry.erase();
    entry.erase();
    vi.advanceTimersByTime(60_000);
    expect(entry.phase).toBe("verifying");
    await slow.release();
    await unlocks();
    expect(entry.failures).toBe(1);
  });

  test("clearing withdraws such a password", async () => {
    const { entry, type, becomes, authenticated } = await open();
    type("wrong\nsesame\n");
    entry.clear();
    await becomes({ phase: "wrong", failures: 1 });
    expect(authenticated).not.toHaveBeenCalled();
  });

  test("the last four messages are shown as they come, until the next attempt", async () => {
    const slow = blockingModule();
    const { entry, type, becomes, changed, log } = await open(
      (accepts) =>
        `auth optional ${CHATTY} num_lines=5 info\nauth optional pam_echo.so last\nauth optional ${slow.module}\n${password(accepts)}`,
    );
    type("wrong\n");
    changed.mockClear();
    await becomes({ messages: [...Array(3).fill("Authentication succeeded"), "last"] });
    expect(changed).toHaveBeenCalledTimes(6);
    expect(log.lines.debug).toContain("PAM says: last");
    await slow.release();
    await becomes({ phase: "wrong" });
    type("x\n");
    expect(entry.messages).toEqual([]);
    await slow.reached();
  });

  test("a helper that cannot be started is a message and no success", async () => {
    const service = { name: "no\0name", limits: { delayMs: 0, deny: 1, lockoutMs: 0 } };
    const { entry, secret, type, authenticated } = await open(password, { service });
    type("sesame\n");
    expect(entry).toMatchObject({
      phase: "wrong",
      messages: [expect.stringContaining("null bytes")],
    });
    expect(secret.isEmpty()).toBe(true);
    expect(authenticated).not.toHaveBeenCalled();
  });

  test("a service that breaks while locked gives way to the next usable one", async () => {
    const choose = vi.fn(() => chooseService(undefined));
    const { type, becomes, unlocks, rewrite } = await open(password, { chooseService: choose });
    rewrite("auth required pam_gone.so");
    type("sesame\n");
    await becomes({ phase: "wrong", messages: ["Module is unknown"] });
    await choose.mock.results[0].value;
    type("other\n");
    await unlocks();
  });

  test("if no service is usable any more, the screen says why", async () => {
    const { entry, type, rewrite, changed } = await open(password, {
      chooseService: () => chooseService("tsinput"),
    });
    let shown;
    changed.mockImplementation(() => (shown = entry.messages.join()));
    rewrite("auth required pam_gone.so");
    type("sesame\n");
    await eventually(() => expect(shown).toContain("it needs pam_gone.so"));
  });
});

describe("a second prompt", () => {
  test("is shown and answered", async () => {
    const { entry, type, becomes, unlocks } = await open(twoPrompts);
    type("sesame\n");
    await becomes({ phase: "ready", prompt: "Password:" });
    type("9");
    entry.clear();
    expect(entry).toMatchObject({ phase: "cleared", prompt: "Password:" });
    type("123456\n");
    expect(entry).toMatchObject({ phase: "verifying", prompt: undefined });
    await unlocks();
  });

  test("takes an answer that was typed ahead", async () => {
    const { type, unlocks } = await open(twoPrompts);
    type("sesame\n123456\n");
    await unlocks();
  });

  test("is refused by Escape, which PAM sees as a failure", async () => {
    const { entry, type, becomes, authenticated } = await open(twoPrompts);
    type("sesame\n");
    await becomes({ prompt: "Password:" });
    entry.cancel();
    expect(entry).toMatchObject({ phase: "verifying", prompt: undefined, failures: 0 });
    await becomes({ phase: "wrong", failures: 1 });
    expect(authenticated).not.toHaveBeenCalled();
  });

  test("loses its half-typed answer when the helper dies", async () => {
    const { secret, type, becomes } = await open(twoPrompts);
    type("sesame\n");
    await becomes({ prompt: "Password:" });
    type("123");
    process.kill(helperPids()[0], "SIGKILL");
    await becomes({
      phase: "wrong",
      prompt: undefined,
      messages: ["The authentication helper has died."],
    });
    expect(secret.isEmpty()).toBe(true);
  });
});

describe("cancelling an attempt", () => {
  /** Opens a stack that hangs after a wrong password, between the rules `before` and `after`. */
  async function openHanging(before = "", after = "auth required pam_deny.so") {
    const hang = blockingModule();
    const opened = await open(
      (accepts) =>
        `${before}\nauth sufficient ${accepts("sesame")}\nauth optional ${hang.module}\n${after}`,
    );
    async function guessAndCancel() {
      opened.type("wrong\n");
      await hang.reached();
      opened.entry.cancel();
    }
    return { ...opened, hang, guessAndCancel };
  }
  const faillock = (options) =>
    `auth [default=die] pam_faillock.so authfail even_deny_root nodelay ${options}`;
  const busy = (when) => [`PAM is busy with a cancelled attempt. Try again ${when}.`];

  test("counts as a failure, and the next begins five seconds after the cancelled one", async () => {
    const { entry, secret, type, guessAndCancel, unlocks } = await openHanging();
    const [hung] = helperPids();
    await guessAndCancel();
    expect(entry).toMatchObject({
      phase: "cleared",
      failures: 1,
      messages: ["The attempt was cancelled."],
    });
    vi.advanceTimersByTime(1000);
    type("sesame\n");
    vi.advanceTimersByTime(3999);
    expect(entry.phase).toBe("verifying");
    expect(secret.isEmpty()).toBe(false);
    vi.advanceTimersByTime(1);
    await unlocks();
    await eventually(() => expect(helperPids()).not.toContain(hung));
  });

  test("the next begins as soon as the cancelled one ends by itself", async () => {
    const { entry, type, hang, guessAndCancel, unlocks } = await openHanging();
    await guessAndCancel();
    type("sesame\n");
    await hang.release();
    await unlocks();
    expect(entry.failures).toBe(1);
    expect(vi.getTimerCount()).toBe(1);
  });

  test("closing while the next waits leaves no timer", async () => {
    const { entry, type, guessAndCancel } = await openHanging();
    await guessAndCancel();
    type("sesame\n");
    entry.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([
    ["succeeds", "auth sufficient pam_permit.so"],
    ["prompts again", `auth required ${CHATTY.replace("chatty", "matrix")} passdb=/dev/null`],
  ])("one that later %s just ends", async (_, after) => {
    const { entry, hang, guessAndCancel, authenticated } = await openHanging("", after);
    await guessAndCancel();
    await hang.release();
    await eventually(() => expect(helperPids()).toHaveLength(1));
    await chooseService("tsinput");
    expect(authenticated).not.toHaveBeenCalled();
    expect(entry).toMatchObject({ phase: "cleared", prompt: undefined, failures: 1 });
  });

  test("does not shorten pam_faildelay when the stack hangs before the delay", async () => {
    const { entry, secret, type, guessAndCancel, unlocks } = await openHanging(
      "auth optional pam_faildelay.so delay=30000000",
    );
    await guessAndCancel();
    type("sesame\n");
    expect(entry).toMatchObject({ phase: "cleared", messages: busy("in 30 s") });
    expect(secret.isEmpty()).toBe(true);
    vi.advanceTimersByTime(20_000);
    type("sesame\n");
    vi.advanceTimersByTime(9999);
    expect(secret.isEmpty()).toBe(false);
    vi.advanceTimersByTime(1);
    await unlocks();
  });

  test("does not shorten a delay that only PAM knows of", async () => {
    const { entry, type, rewrite } = await open();
    rewrite("auth optional pam_faildelay.so delay=600000000\nauth required pam_deny.so");
    type("wrong\n");
    entry.cancel();
    await eventually(() => {
      type("x\n");
      expect(entry.messages.join()).toMatch(/Try again in [3-9]\d\d s/);
    });
  });

  test("pam_faillock still counts it", async () => {
    const tally = scratch();
    const { hang, guessAndCancel } = await openHanging("", faillock(`dir=${tally}`));
    await guessAndCancel();
    await hang.release();
    // A record has 64 bytes.
    await eventually(() => expect(statSync(`${tally}/${readdirSync(tally)[0]}`).size).toBe(64));
  });

  test("as many hung attempts as pam_faillock allows are followed by its lockout", async () => {
    const { entry, type, guessAndCancel, unlocks } = await openHanging(
      "",
      faillock(`dir=${scratch()} deny=2 unlock_time=90`),
    );
    const [first] = helperPids();
    await guessAndCancel();
    const second = helperPids().find((it) => it !== first);
    vi.advanceTimersByTime(5000);
    await guessAndCancel();
    vi.advanceTimersByTime(5000);
    type("sesame\n");
    expect(entry.messages).toEqual(busy("in 85 s"));
    vi.advanceTimersByTime(85_000);
    type("sesame\n");
    await unlocks();
    await eventually(() => expect(helperPids()).toEqual([second]));
  });

  test("a lockout that never expires lasts until PAM answers", async () => {
    const { entry, type, guessAndCancel } = await openHanging(
      "",
      faillock(`dir=${scratch()} deny=1 unlock_time=never`),
    );
    await guessAndCancel();
    type("sesame\n");
    expect(entry.messages).toEqual(busy("when PAM answers"));
  });
});
