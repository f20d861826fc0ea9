// Property tests: keys that wait behind a tap-hold key or for a binding are never lost or reordered.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createSeat, keyCode, keyName } from "../../src/index.js";
import { openRig } from "../../src/testing/index.js";
import { imbalances } from "../support/balance.js";
import { play } from "./support.js";

const KEYS = ["A", "S", "D", "J", "K"];
/** Each step toggles a key and then waits, for times on both sides of the timeouts. */
const typing = fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(0, 10, 60, 120, 400)), {
  maxLength: 40,
  size: "max",
});

/** Types the steps and releases the rest. Returns the keys in order, and what came of them. */
async function type(config, steps) {
  const events = [];
  const record = (event) => events.push(event);
  const seat = createSeat({ config, systemDefaults: false, onEvent: record, onBinding: record });
  const rig = await openRig({ sink: seat });
  const keyboard = rig.keyboard();
  const down = new Set();
  const typed = [];
  for (const [key, wait] of steps) {
    const isPress = !down.delete(key) && down.add(key) && typed.push(key);
    play(keyboard, `${isPress ? "+" : "-"}${key} ${wait}`);
  }
  for (const key of down) play(keyboard, `-${key}`);
  rig.advance(1000);
  const result = events.splice(0).filter(({ type }) => type === "key" || type === "binding");
  await rig.close();
  seat.close();
  return { typed, result };
}

const nameOf = ({ code }) => keyName(code).slice(4);

test("each press comes out once and in order, as its tap or its hold", async () => {
  const flavors = fc.constantFrom("balanced", "hold-preferred", "tap-preferred");
  const options = fc.record({ flavor: flavors, timeout: fc.constantFrom(50, 200) });
  const holds = { A: "F1", S: "F2", D: "F3" };
  const sourceOf = (name) => Object.keys(holds).find((it) => holds[it] === name) ?? name;
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(typing, fc.tuple(options, options, options), async (steps, settings) => {
      const entries = Object.entries(holds).map(([key, hold], index) => [
        `KEY_${key}`,
        { tap: `KEY_${key}`, hold: `KEY_${hold}`, ...settings[index] },
      ]);
      const config = { device: [{ remap: Object.fromEntries(entries) }] };
      const { typed, result } = await type(config, steps);
      const names = result.filter(({ pressed }) => pressed).map(nameOf);
      const times = result.map(({ time }) => time);
      for (const name of names) seen.add(name);
      expect(names.map(sourceOf)).toEqual(typed);
      expect(imbalances(result)).toEqual([]);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
    }),
    { numRuns: 80 },
  );
  expect([...seen].sort()).toEqual([...KEYS, ...Object.values(holds)].sort());
});

test("each press is typed or fires its long press or double tap, in order", async () => {
  const binding = [
    { on: "a", when: "long-press", timeout: 100 },
    { on: "s", when: "double-tap", timeout: 100 },
    { on: "d", when: "long-press", timeout: 100 },
    { on: "d", when: "double-tap", timeout: 100 },
  ].map((it) => ({ ...it, action: "x" }));
  const fired = new Set();
  await fc.assert(
    fc.asyncProperty(typing, async (steps) => {
      const { typed, result } = await type({ binding }, steps);
      const accounted = result.flatMap((event) => {
        if (event.type === "binding") fired.add(`${event.on} ${event.when}`);
        const count = event.when === "double-tap" ? 2 : Number(event.pressed !== false);
        return Array(count).fill(event.code);
      });
      expect(accounted).toEqual(typed.map((key) => keyCode(`KEY_${key}`)));
      expect(imbalances(result)).toEqual([]);
    }),
    { numRuns: 150 },
  );
  expect(fired.size).toBe(binding.length);
});
