import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Keyboard, Keymap, MODIFIER_BITS, PasswordKeyboard } from "../../src/seat/index.js";
import { keyCode } from "../../src/system/index.js";
import { memoryLogger } from "../support/helpers.js";
import { newSecret, submitted, useFakeClock } from "./support.js";

const DEVICE = 1;
const code = (name) => keyCode(`KEY_${name.toUpperCase()}`);

function open(layout = "us", flushInput = async () => undefined) {
  const [secret, log, commands] = [newSecret(), memoryLogger(), []];
  const keyboard = new PasswordKeyboard({
    textBuffer: secret.keyText,
    log,
    flushInput,
    onCommand(command) {
      commands.push(command);
      if (command === "insert") secret.appendKeyText();
      secret.discardKeyText();
    },
  });
  onTestFinished(() => keyboard.close());
  if (layout) keyboard.setState(DEVICE, { keymap: Keymap.compile({ layout }).text });
  const hold = (depressed, locked = 0) =>
    keyboard.setState(DEVICE, { modifiers: { depressed, latched: 0, locked, layout: 0 } });
  const key = (name, pressed) => keyboard.key(DEVICE, code(name), pressed);
  function tap(...names) {
    for (const name of names) for (const pressed of [true, false]) key(name, pressed);
  }
  return { keyboard, log, commands, hold, key, tap, text: () => submitted(secret) };
}

test("no character of the password, nor its keysym, becomes a JavaScript string", () => {
  const press = vi.spyOn(Keyboard.prototype, "press");
  const repeat = vi.spyOn(Keyboard.prototype, "repeat");
  onTestFinished(() => void vi.restoreAllMocks());
  const { keyboard, tap, hold, text } = open("de");
  tap("c", "d", "j", "m", "u", "1", "space", "leftbrace", "equal", "e");
  hold(MODIFIER_BITS.Shift);
  tap("u");
  hold(MODIFIER_BITS.AltGr);
  tap("e");
  keyboard.createVirtualKeys().tap(code("q"), 0, 0);
  press.mock.contexts[0].repeat(DEVICE, code("1"));
  expect(text()).toBe("cdjmu1 üéU€@");
  expect(press).toHaveBeenCalledTimes(13);
  for (const { value } of [...press.mock.results, ...repeat.mock.results])
    expect(value).toMatchObject({ text: "", keysym: "" });
});

describe("swaylock's keys", () => {
  test.each([
    ["enter", "submit"],
    ["kpenter", "submit"],
    ["esc", "cancel"],
    ["backspace", "erase"],
    ["delete", "erase"],
    ["m", "insert"],
  ])("%s is %s", (name, command) => {
    const { tap, commands } = open();
    tap(name);
    expect(commands).toEqual([command]);
  });

  test.each([
    ["us", 0],
    ["us", MODIFIER_BITS.CapsLock],
    ["ru", 0],
  ])("with Ctrl, in the layout %s with the locks %i", (layout, locked) => {
    const { keyboard, tap, hold, commands, text } = open(layout);
    const expected = {
      ...{ m: "submit", j: "submit", d: "submit", enter: "submit", c: "cancel", esc: "cancel" },
      ...{ u: "clear", backspace: "clear", delete: "clear", x: undefined, 1: undefined },
    };
    hold(MODIFIER_BITS.Ctrl, locked);
    for (const [name, command] of Object.entries(expected)) {
      tap(name);
      expect(commands.splice(0), name).toEqual([command]);
    }
    expect(text()).toBe("");
    expect(keyboard.capsLock).toBe(locked !== 0);
  });

  test("in a Latin layout the letter decides, not the place", () => {
    const { tap, hold, commands } = open("fr");
    hold(MODIFIER_BITS.Ctrl);
    tap("m", "semicolon");
    expect(commands).toEqual([undefined, "submit"]);
  });

  test("erasing or wiping after a dead key drops only the accent", () => {
    const { keyboard, tap, text, commands } = open("de");
    tap("equal", "delete", "e", "equal");
    keyboard.resetCompose();
    tap("a");
    expect(commands).not.toContain("erase");
    expect(text()).toBe("ea");
  });
});

describe("key repeat", () => {
  function openRepeating(flushInput?, rate = 10) {
    useFakeClock();
    const opened = open("us", flushInput);
    opened.keyboard.setState(DEVICE, { repeat: { delay: 300, rate } });
    return opened;
  }

  test("follows the compositor's timing until that key is released", async () => {
    const { key, text, tap } = openRepeating();
    key("a", true);
    key("b", true);
    key("b", true);
    key("a", false);
    tap("leftshift");
    await vi.advanceTimersByTimeAsync(499);
    key("b", false);
    expect(vi.getTimerCount()).toBe(0);
    expect(text()).toBe("abbb");
  });

  test.each([
    ["enter", "submit"],
    ["esc", "cancel"],
  ])("a held %s acts once", async (name, command) => {
    const { key, commands } = openRepeating();
    key(name, true);
    await vi.advanceTimersByTimeAsync(1000);
    expect(commands.filter(Boolean)).toEqual([command]);
  });

  test("a release that was waiting in the socket prevents it", async () => {
    const { key, text } = openRepeating(async () => key("a", false));
    key("a", true);
    await vi.advanceTimersByTimeAsync(1000);
    expect(text()).toBe("a");
  });

  test("a rate of zero turns it off, and so does closing", () => {
    const { keyboard, key } = openRepeating(undefined, 0);
    key("a", true);
    expect(vi.getTimerCount()).toBe(0);
    keyboard.setState(DEVICE, { repeat: { delay: 300, rate: 10 } });
    key("b", true);
    keyboard.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe("without a usable keymap from the compositor", () => {
  const EMPTY =
    "xkb_keymap { xkb_keycodes { <K> = 200; }; xkb_types { }; xkb_compat { }; xkb_symbols { key <K> { [ F1 ] }; }; };";
  function withSystemLayout(layout, keymap?) {
    vi.stubEnv("XKB_DEFAULT_LAYOUT", layout);
    onTestFinished(() => void vi.unstubAllEnvs());
    const opened = open("");
    if (keymap !== undefined) opened.keyboard.setState(DEVICE, { keymap });
    return opened;
  }

  test.each([
    ["none is sent", undefined, 0],
    ["it does not compile", "nonsense", 1],
    ["it has no useful key", EMPTY, 0],
  ])("the machine's layout is used if %s", (_, keymap, warnings) => {
    const { keyboard, key, tap, text, log, commands } = withSystemLayout("de", keymap);
    key("leftshift", true);
    tap("y");
    key("leftshift", false);
    tap("leftbrace", "enter");
    expect(text()).toBe("Zü");
    expect(commands.at(-1)).toBe("submit");
    expect(keyboard.layoutName).toBe("German");
    expect(log.lines.warn).toHaveLength(warnings);
  });

  test("the on-screen keyboard does not copy a keymap that has no useful key", () => {
    const { keyboard } = withSystemLayout("de", EMPTY);
    expect(keyboard.createVirtualKeys().label(code("y"), 0, 0)).toBe("z");
  });

  test("the built-in keymap types all of ASCII as the real US layout does", () => {
    const typeAll = ({ keyboard, key, text }) => {
      for (const shift of [false, true]) {
        key("rightshift", shift);
        for (const number of [...Array(54).keys(), 57].filter((it) => it !== 29 && it !== 42))
          for (const pressed of [true, false]) keyboard.key(DEVICE, number, pressed);
      }
      key("rightshift", false);
      return text();
    };
    const real = typeAll(withSystemLayout("us"));
    const builtIn = withSystemLayout("nonexistent");
    expect(new Set(real).size).toBe(95);
    expect(typeAll(builtIn)).toBe(real);
    expect(builtIn.keyboard.layoutName).toBe("English (US, built in)");
    builtIn.tap("enter", "backspace");
    builtIn.key("leftctrl", true);
    builtIn.tap("u");
    expect(builtIn.commands.slice(-4)).toEqual(["submit", "erase", "insert", "clear"]);
  });

  test("a removed keyboard's modifiers do not stay", () => {
    const { keyboard, hold, tap, text } = open();
    hold(MODIFIER_BITS.Shift);
    keyboard.removeDevice(DEVICE);
    tap("a");
    expect(text()).toBe("a");
  });
});

test("virtual keys have labels and their own layout, and their modifiers last for one tap", () => {
  const { keyboard, tap, text } = open("us,de");
  const keys = keyboard.createVirtualKeys();
  expect(keys).toMatchObject({ layouts: ["English (US)", "German"], initialLayout: 0 });
  expect(keys.label(code("y"), MODIFIER_BITS.Shift, 1)).toBe("Z");
  keys.tap(code("y"), MODIFIER_BITS.Shift, 1);
  tap("y");
  expect(text()).toBe("Zy");
});
