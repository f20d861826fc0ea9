// The generated scenarios of test/compositor/invariants.test.ts, with X clients in the session.
// TEST_STEPS sets how many steps it runs.
import fc from "fast-check";
import { expect, test } from "vitest";
import { SECRET_KEY, STEPS } from "../support/desktop-scenario.js";
import { appsOf, leakChecker } from "../support/leak-checker.js";
import { canPaste, catchUpX, FAKE_KEY, startX, X_STEPS, xClientsOf } from "./scenario.js";
import { KEYCODE_OFFSET } from "./support.js";

const X_INPUT = /^(XIRaw|(Key|Button)(Press|Release)$|ClientMessage$)/;
/** These must not change what XQueryPointer says. */
const INPUT_STEPS = ["key", "password", "point", "button", "scroll", "swipe", "touch", "pen"];
const SCENARIO_STEPS = 100;
const numRuns = Math.ceil(Number(process.env.TEST_STEPS ?? 1000) / SCENARIO_STEPS);

const ALL_STEPS = { ...STEPS, ...X_STEPS };
const FREQUENT = [
  ...["xWindow", "xOverrideRedirect", "xRequest", "xGrab", "xTest", "clipboardManager"],
  ...["xWindow", "xKey", "xKey", "xKey", "password", "button", "point", "lock", "unlock", "unlock"],
];
const names = fc.constantFrom(...Object.keys(ALL_STEPS), ...FREQUENT, ...FREQUENT, ...FREQUENT);
const scenarios = fc.record({
  devices: fc.constantFrom("all", "all", "keyboard only"),
  outputs: fc.integer({ min: 0, max: 3 }),
  steps: fc.array(fc.tuple(names, fc.nat(999)), {
    minLength: SCENARIO_STEPS,
    maxLength: SCENARIO_STEPS,
  }),
});

const layoutOf = ({ compositor }) => JSON.stringify(compositor.outputs.map((it) => it.area));
const keyOf = ({ name = "", keycode, detail }) =>
  name.includes("Key") ? (keycode ?? detail) - KEYCODE_OFFSET : undefined;

test(
  "while locked no X client gets input, the clipboard or a pixel, and XTEST stays in Xwayland",
  { timeout: 120_000 + 10_000 * numRuns },
  async () => {
    const { seen, open, step, unlockAsOwner } = leakChecker();
    const seenInX = { keys: 0, fakeKeys: 0, pastes: 0, keysHeldAtLock: 0, hiddenWindows: 0 };

    async function stepWithX(world, name, number) {
      // A change of the layout can come at any step, and reach Xwayland during the next.
      const layouts = (world.layouts ??= []);
      layouts.push(layoutOf(world));
      const hasLayoutChanged = () => layouts.slice(-2).some((it) => it !== layoutOf(world));
      const catchUp = () =>
        catchUpX(world).catch((error) => {
          // Xwayland 22 crashes if its screen shrinks from under a finger.
          if (error.code !== "DISCONNECTED" || !hasLayoutChanged()) throw error;
          return startX(world);
        });
      const wasLocked = world.locked;
      const wasKeyHeld = (await world.x.observer.keysDown()).length > 0;
      const queryPointer = ({ observer } = world.x) => observer.call("QueryPointer", observer.root);
      const stateOf = ({ rootX, rootY, keyMask }) => ({ rootX, rootY, keyMask });
      const pointer = stateOf(await queryPointer());
      const marks = new Map(xClientsOf(world).map((it) => [it, it.log.length]));
      await step(world, async () => {
        await ALL_STEPS[name](world, number);
        await Promise.allSettled(appsOf(world).map((it) => it.sync()));
        await catchUp();
      });
      await catchUp();
      const input = xClientsOf(world)
        .flatMap((it) => it.log.slice(marks.get(it) ?? 0))
        .filter((it) => X_INPUT.test(it.name));
      const keys = input.flatMap((it) => keyOf(it) ?? []);
      const pasted = await canPaste(world);

      expect(keys, "keys to X clients").not.toContain(SECRET_KEY.code);
      if (wasLocked && world.locked && name !== "xTest")
        expect(
          input.map((it) => it.name),
          `input to X clients after ${name}`,
        ).toEqual([]);
      if (world.locked && INPUT_STEPS.includes(name) && !hasLayoutChanged())
        expect(stateOf(await queryPointer()), `XQueryPointer after ${name}`).toEqual(pointer);
      if (world.locked) {
        expect(await world.x.observer.keysDown(), "XQueryKeymap").toEqual([]);
        expect(pasted, "an X client has read the clipboard").toBe(false);
      }
      for (const app of [...appsOf(world), ...(world.holder ? [world.holder.locker] : [])])
        expect(
          app.heard("keyboard.key").map((args) => args[2]),
          "keys to Wayland clients",
        ).not.toContain(FAKE_KEY);

      seenInX[name === "xTest" ? "fakeKeys" : "keys"] += keys.length;
      seenInX.pastes += Number(pasted);
      seenInX.keysHeldAtLock += Number(wasKeyHeld && world.locked);
      seenInX.hiddenWindows += Number(world.locked && world.x.windows.length > 0);
    }

    const property = fc.asyncProperty(scenarios, async (scenario) => {
      // The filter is asked about this extension only for Xwayland.
      const filter = (client, name) => {
        if (name === "xwayland_shell_v1") world.xwayland = client;
        return true;
      };
      const world = await open(scenario, { xwayland: true, filter });
      await startX(world);
      for (const [name, number] of scenario.steps) await stepWithX(world, name, number);
      world.keyboard?.unplug();
      world.keyboard = undefined;
      await catchUpX(world);
      expect(await world.x.observer.keysDown(), "keys that are left down").toEqual([]);
      await unlockAsOwner(world);
      await world.close();
    });
    await fc.assert(property, { numRuns, unbiased: true, endOnFailure: true });

    if (process.env.TEST_STEPS) console.log({ ...seen, ...seenInX });
    expect(seen.lockedSteps).toBeGreaterThan(100);
    expect(seen.sessionFrames).toBeGreaterThan(100);
    for (const [what, count] of Object.entries(seenInX)) expect(count, what).toBeGreaterThan(0);
  },
);
