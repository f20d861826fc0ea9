// Whatever is plugged, pressed and set, in whatever order, libinput does not abort, nothing sticks,
// and the device that is left works. TEST_RUNS lengthens this, and TEST_SEED varies it.
import fc from "fast-check";
import { expect, test } from "vitest";
import { SETTINGS } from "../../src/platform/libinput/settings-table.js";
import { orders, play, VALUES } from "./device-orders.js";

const numRuns = Number(process.env.TEST_RUNS ?? 40);

test("every setting is generated", () => {
  expect(Object.keys(VALUES).sort()).toEqual(Object.keys(SETTINGS).sort());
});

test("generated orders", { timeout: 60_000 + 2000 * numRuns }, async () => {
  const property = fc.asyncProperty(orders, async (order) => {
    expect(await play(order)).toEqual([]);
  });
  await fc.assert(property, { numRuns });
});
