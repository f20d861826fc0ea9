// Tests which key fires a binding on a letter or digit, in layouts that lack it or need Shift for it.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createSeat, keyCode } from "../../src/index.js";
import { Keymap } from "../../src/seat/index.js";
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

function compiles(names) {
  try {
    Keymap.compile(names).free();
    return true;
  } catch {
    return false;
  }
}

/** Returns each letter and digit that does not fire from exactly one key, with its count. */
function faultsOf(keyboard, layoutIndex, characters) {
  const seat = createSeat({ config: { keyboard }, systemDefaults: false });
  const counts = Object.fromEntries(characters.map((it) => [it, 0]));
  for (const it of characters) seat.bind(`Super+${it}`, () => counts[it]++);
  const send = (code, pressed) =>
    seat.handleEvent({ type: "key", time: 1, device: 0, code, pressed, seatCount: 0 });
  seat.keyboard.setLayout(layoutIndex);
  send(SUPER, true);
  // A key may latch a modifier, which Escape then uses up.
  for (const code of KEYS.flatMap((it) => [it, ESCAPE]))
    for (const pressed of [true, false]) send(code, pressed);
  seat.close();
  return Object.entries(counts).flatMap(([it, count]) => (count === 1 ? [] : `${it}: ${count}`));
}

describe("with us as the other layout", () => {
  // The layout "custom" is a name for a file that the user supplies.
  const layouts = listed("layout")
    .map(([layout]) => layout)
    .filter((layout) => layout !== "custom");

  test("each Super+letter fires from exactly one key of every layout, in both orders", () => {
    const faults = layouts.flatMap((layout) =>
      [`${layout},us`, `us,${layout}`].flatMap((pair) =>
        [0, 1].flatMap((active) =>
          faultsOf({ layout: pair }, active, LETTERS).map((it) => `${pair} ${active} ${it}`),
        ),
      ),
    );
    expect(layouts.length).toBeGreaterThan(90);
    expect(faults).toEqual([]);
  });

  test("so it does in every variant", () => {
    const variants = listed("variant")
      .map(([variant, layout]) => ({ layout: `${layout},us`, variant: `${variant},` }))
      .filter(compiles);
    const faults = variants.flatMap((names) =>
      faultsOf(names, 0, LETTERS).map((it) => `${names.layout} ${names.variant} ${it}`),
    );
    expect(variants.length).toBeGreaterThan(400);
    expect(faults).toEqual([]);
  });

  test("each Super+digit fires from exactly one key of every layout", () => {
    const faults = layouts.flatMap((layout) =>
      faultsOf({ layout: `${layout},us` }, 0, DIGITS).map((it) => `${layout} ${it}`),
    );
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
