// Tests which key fires a binding on a letter or digit, in layouts that lack it or need Shift for it.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { createSeat, keyCode } from "../../src/index.js";
import { openWithBindings, play } from "./support.js";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const DIGITS = [..."0123456789"];
const ESCAPE = keyCode("KEY_ESC");
const SUPER = keyCode("KEY_LEFTMETA");
/** These are all the keys of the main block that are no modifiers. */
const KEYS = [
  [2, 13],
  [16, 27],
  [30, 41],
  [43, 53],
  [86, 86],
  [89, 89],
  [124, 124],
].flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index));

/** Lists the lines of a section of xkeyboard-config's index, each split into words. */
function listed(section) {
  const text = readFileSync("/usr/share/X11/xkb/rules/evdev.lst", "utf8");
  const lines = text.split(`! ${section}\n`)[1].split("\n\n")[0].split("\n");
  return lines.map((line) => line.trim().split(/:?\s+/));
}

/** Returns each character that does not fire from exactly one key of the first or second layout. */
async function faultsOf(keyboard, layoutIndices, characters) {
  // The test runner must get its turn in a loop over hundreds of keymaps.
  await setImmediate();
  const seat = createSeat({ config: { keyboard }, systemDefaults: false });
  const fired = [];
  for (const it of characters) seat.bind(`Super+${it}`, () => fired.push(it));
  const send = (code, pressed) =>
    seat.handleEvent({ type: "key", time: 1, device: 0, code, pressed, seatCount: 0 });
  send(SUPER, true);
  const faults = layoutIndices.flatMap((index) => {
    seat.keyboard.setLayout(index);
    fired.length = 0;
    // A key may latch a modifier, which Escape then uses up.
    for (const code of KEYS.flatMap((it) => [it, ESCAPE]))
      for (const pressed of [true, false]) send(code, pressed);
    return characters
      .filter((character) => fired.filter((it) => it === character).length !== 1)
      .map((character) => `${JSON.stringify(keyboard)}, layout ${index}: ${character}`);
  });
  seat.close();
  return faults;
}

describe("with us as the other layout", () => {
  test("each Super+letter and digit fires from exactly one key of every layout, in both orders", async () => {
    // The layout "custom" is a name for a file that the user supplies.
    const layouts = listed("layout").flatMap(([name]) => (name === "custom" ? [] : name));
    const faults = [];
    for (const layout of layouts.flatMap((name) => [`${name},us`, `us,${name}`]))
      faults.push(...(await faultsOf({ layout }, [0, 1], [...LETTERS, ...DIGITS])));
    expect(layouts.length).toBeGreaterThan(90);
    expect(faults).toEqual([]);
  });

  test("each Super+letter does so in every variant", async () => {
    const variants = listed("variant");
    const faults = [];
    for (const [variant, layout] of variants) {
      const keyboard = { layout: `${layout},us`, variant: `${variant},` };
      faults.push(...(await faultsOf(keyboard, [0], LETTERS)));
    }
    expect(variants.length).toBeGreaterThan(400);
    expect(faults).toEqual([]);
  });
});

test.each([
  ["il,us", ["Super+q", "Super+slash"], "+Q", "Super+q"],
  ["il,us", ["Super+period", "Super+slash"], "+SLASH", "Super+period"],
  ["il,us", ["Super+slash"], "+SLASH", "Super+slash"],
  ["il,us", ["Super+q"], "+LEFTSHIFT +Q", undefined],
  ["il,us", ["Super+Shift+q"], "+LEFTSHIFT +Q", "Super+Shift+q"],
  ["il", ["Super+slash"], "+Q", "Super+slash"],
  ["ru,us", ["Super+c", "Super+с"], "+C", "Super+с"],
  ["ru,fr", ["Super+a"], "+Q", "Super+a"],
  ["fr,us", ["Super+a", "Super+q"], "+Q", "Super+a"],
  ["fr,us", ["Super+m"], "+M", undefined],
  ["fr", ["Super+2", "Super+Shift+2"], "+2", "Super+2"],
  ["fr", ["Super+2", "Super+Shift+2"], "+LEFTSHIFT +2", "Super+Shift+2"],
  ["fr", ["Super+2"], "+LEFTSHIFT +2", "Super+2"],
  ["fr", ["Super+2", "Super+eacute"], "+2", "Super+eacute"],
  ["fr", ["Super+1"], "+1", "Super+1"],
  ["cz", ["Super+2"], "+2", "Super+2"],
  ["ir", ["Super+2"], "+2", "Super+2"],
  ["us", ["Super+2"], "+LEFTSHIFT +2", undefined],
])("in %s with %j, Super and %s fires %s", async (layout, bindings, script, expected) => {
  const { rig, fired } = await openWithBindings(bindings, { keyboard: { layout } });
  play(rig.keyboard(), `+LEFTMETA ${script}`);
  expect(fired).toEqual(expected ? [expected] : []);
});
