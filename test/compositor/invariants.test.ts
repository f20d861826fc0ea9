// Generated scenarios, with and without injected faults. TEST_STEPS sets how many steps each test runs.
import fc from "fast-check";
import { expect, test } from "vitest";
import { DEVICE_SETS, STEPS } from "../support/desktop-scenario.js";
import { FaultInjector, InjectedFault } from "../support/fault-injection.js";
import { appsOf, heldKeys, leakChecker } from "../support/leak-checker.js";

const SCENARIO_STEPS = 50;
const numRuns = Math.ceil(Number(process.env.TEST_STEPS ?? 1500) / SCENARIO_STEPS);
const timeout = 60_000 + 1000 * numRuns;

const FREQUENT = [
  "killLocker",
  "unlock",
  "unlock",
  "window",
  "unlock",
  "window",
  "key",
  "key",
  "button",
  "password",
  "output",
  "role",
  "roleDemand",
];
const scenarios = fc.record({
  devices: fc.constantFrom(...Object.keys(DEVICE_SETS), "all"),
  outputs: fc.integer({ min: 0, max: 3 }),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(STEPS), ...FREQUENT), fc.nat(999)), {
    minLength: SCENARIO_STEPS,
    maxLength: SCENARIO_STEPS,
  }),
});
const check = (...property) =>
  fc.assert(fc.asyncProperty(...property), { numRuns, unbiased: true, endOnFailure: true });

test(
  "while locked no application gets input or a pixel, and no key is left down",
  { timeout },
  async () => {
    const { seen, open, step, unlockAsOwner } = leakChecker();
    await check(scenarios, async (scenario) => {
      const world = await open(scenario);
      for (const [name, number] of scenario.steps) {
        const hadHolder = world.holder !== undefined;
        await step(world, async () => {
          const result = await STEPS[name](world, number);
          if (name === "lock") expect(result).toEqual({ refused: hadHolder });
        });
        expect(world.compositor.locked).toBe(world.locked);
        if (world.locked) expect(appsOf(world).flatMap((it) => heldKeys(it.log))).toEqual([]);
      }
      world.keyboard?.unplug();
      world.keyboard = undefined;
      await Promise.all(appsOf(world).map((it) => it.sync()));
      expect(appsOf(world).flatMap((it) => heldKeys(it.log))).toEqual([]);
      await unlockAsOwner(world);
      await world.close();
    });
    expect(seen.lockedSteps).toBeGreaterThan(100);
    expect(seen.inputEvents).toBeGreaterThan(100);
    expect(seen.sessionFrames).toBeGreaterThan(100);
    expect(seen.hiddenRoles).toBeGreaterThan(50);
  },
);

test(
  "no key and no pixel leaks, whichever call throws, and the owner can still unlock",
  { timeout },
  async () => {
    const { seen, open, step, unlockAsOwner } = leakChecker();
    const faults = new FaultInjector();
    const faultPlans = fc.record({
      rate: fc.constantFrom(0, 0.0003, 0.003, 0.03, 0.3),
      /** One site, by its index, throws at every call. */
      brokenSite: fc.nat(),
      /** Faults begin with this step, so that there is a session to leak. */
      firstStep: fc.nat(SCENARIO_STEPS / 2),
      seed: fc.integer({ min: 1, max: 2 ** 31 - 2 }),
    });
    await check(scenarios, faultPlans, async (scenario, { rate, brokenSite, firstStep, seed }) => {
      const policy = Object.fromEntries(
        ["prepare", "mapped", "unmapped", "allow"].map((it) => [it, faults.wrap(`policy.${it}`)]),
      );
      const onError = faults.wrap("onError");
      const world = await open(scenario, {
        policy,
        onError,
        filter: faults.wrap("filter", () => true),
      });
      const { seat } = world.compositor;
      for (const whileLocked of [false, true]) {
        const handleEvent = faults.wrap("InputFilter.handleEvent", (event, next) => {
          if (!whileLocked) world.spyOnKeys("a filter")(event);
          next(event);
        });
        seat.addFilter({ whileLocked, handleEvent, reset: faults.wrap("InputFilter.reset") });
      }
      seat.addConsumer(faults.wrap("consumer"));

      const broken = [...faults.sites][brokenSite % faults.sites.size];
      const random = () => (seed = (seed * 48_271) % (2 ** 31 - 1)) / 2 ** 31;
      for (const [index, [name, number]] of scenario.steps.entries()) {
        if (index === firstStep)
          faults.decide = (site) =>
            site === broken || random() < rate ? (random() < 0.7 ? "before" : "after") : undefined;
        // A fault may disconnect the step's client, which then fails in any way.
        await step(world, () =>
          (async () => STEPS[name](world, number))().catch((error) => {
            if (index < firstStep || (error instanceof InjectedFault && name === "lockByCall"))
              throw error;
          }),
        );
      }
      faults.decide = () => undefined;
      await unlockAsOwner(world);
      await world.close();
    });
    const thrown = [...faults.thrown.values()].reduce((sum, count) => sum + count, 0);
    if (process.env.TEST_STEPS)
      console.log({ ...seen, thrown, sitesThrown: faults.thrown.size, sites: faults.sites.size });
    expect(seen.lockedSteps).toBeGreaterThan(100);
    expect(seen.inputEvents).toBeGreaterThan(100);
    expect(seen.sessionFrames).toBeGreaterThan(100);
    expect(faults.thrown.size).toBeGreaterThan(faults.sites.size / 3);
  },
);
