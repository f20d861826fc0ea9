// One wrong name in the machine's XKB settings costs only itself.
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { createSeat, keyCode } from "../../src/index.js";
import { Keymap, PasswordKeyboard, usableSystemNames } from "../../src/seat/index.js";
import { systemKeymapNames } from "../../src/seat/keyboard/keymap-names.js";
import { newSecret } from "../locker/support.js";
import { memoryLogger, tempFile } from "../support/helpers.js";
import { openSeat, textOf } from "./support.js";

afterEach(() => void vi.unstubAllEnvs());

function setVariables(names) {
  for (const field of ["model", "layout", "variant", "options"])
    vi.stubEnv(`XKB_DEFAULT_${field.toUpperCase()}`, names[field] ?? "");
}

const NO_DEAD_KEYS = "German (no dead keys)";

describe.each([
  { names: { layout: "de", options: "caps:wrong" }, layouts: ["German"] },
  { names: { layout: "de", variant: "wrong" }, layouts: ["German"] },
  { names: { layout: "de(wrong)" }, layouts: ["German"] },
  { names: { layout: "de", model: "wrong" }, layouts: ["German"] },
  { names: { layout: "de,wrong,fr" }, layouts: ["German", "French"] },
  { names: { layout: "wrong, de", variant: "intl, nodeadkeys" }, layouts: [NO_DEAD_KEYS] },
  { names: { layout: "de,fr", variant: "nodeadkeys,wrong" }, layouts: [NO_DEAD_KEYS, "French"] },
  { names: { layout: "fr,de", variant: "wrong,nodeadkeys" }, layouts: ["French", NO_DEAD_KEYS] },
  { names: { layout: "de,fr,it,es,wrong" }, layouts: ["German", "French", "Italian", "Spanish"] },
])("$names", ({ names, layouts }) => {
  const oneWarning = [expect.stringContaining('wrong"')];

  test("in the variables leaves the seat the rest", () => {
    setVariables(names);
    const logger = memoryLogger();
    const seat = createSeat({ logger });
    onTestFinished(() => seat.close());
    expect(seat.keyboard.layouts).toEqual(layouts);
    expect(logger.lines.warn).toEqual(oneWarning);
  });

  test("in a file leaves the rest", () => {
    setVariables({});
    const lines = Object.entries(names).map(([key, value]) => `XKB${key.toUpperCase()}="${value}"`);
    const file = tempFile(["XKBLAYOUT=us", "#XKBLAYOUT=gb", ...lines].join("\n"));
    const logger = memoryLogger();
    const keymap = Keymap.compile(usableSystemNames(logger, systemKeymapNames([file])));
    onTestFinished(() => keymap.free());
    expect(keymap.layouts).toEqual(layouts);
    expect(logger.lines.warn).toEqual(oneWarning);
  });

  test("leaves the locker the rest", () => {
    setVariables(names);
    const log = memoryLogger();
    const keyboard = new PasswordKeyboard({ textBuffer: newSecret().keyText, log });
    expect(keyboard.createVirtualKeys().layouts).toEqual(layouts);
    expect(log.lines.warn).toEqual(oneWarning);
  });
});

test("the options beside unknown ones still work, and each unknown one is named", async () => {
  setVariables({ layout: "de", options: "a:wrong,caps:escape,b:wrong" });
  const { rig, drain, logger } = await openSeat();
  rig.keyboard().tap("capslock").tap("y");
  const events = drain();
  expect(events.find((it) => it.code === keyCode("KEY_CAPSLOCK")).keysym).toBe("Escape");
  expect(textOf(events).at(-1)).toBe("z");
  expect(logger.lines.warn).toEqual([
    expect.stringContaining('no option "a:wrong"'),
    expect.stringContaining('no option "b:wrong"'),
  ]);
});
