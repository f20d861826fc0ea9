// Generated scenarios, with and without injected faults. TEST_STEPS sets how many steps each test runs.
import fc from "fast-check";
import { expect, test } from "vitest";
import { TITLE_BAR_COLOURS } from "../../src/compositor/render/drawables.js";
import { interceptFrames, openDesktop } from "../support/compositor.js";
import {
  createWorld,
  DEVICE_SETS,
  OUTPUTS,
  SECRET_KEY,
  STEPS,
} from "../support/desktop-scenario.js";
import { FaultInjector, InjectedFault } from "../support/fault-injection.js";
import { scratch } from "../support/helpers.js";
import { isRoleFault } from "../support/role-steps.js";
import { GREEN } from "../support/wayland-app.js";

const INPUT =
  /^((keyboard|grab)\.(enter|key$|modifiers)|pointer\.(enter|motion|button|axis)|touch\.(down|motion|up)|data\.(enter|motion|drop|selection)|extra\.|window\.close|hidden\.presented|control\.dataOffer)/;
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

/** Greys are the cursor's, and the two backgrounds are not as bright. */
const isFromApp = (pixel) =>
  Math.abs(((pixel >> 16) & 255) - (pixel & 255)) > 0x60 ||
  (pixel & 0xffffff) === TITLE_BAR_COLOURS.unfocused;

/** Returns the keys that a client would still believe to be down. */
function heldKeys(log) {
  const held = new Set();
  for (const { name, args } of log) {
    if (name === "keyboard.leave") held.clear();
    if (name === "keyboard.enter")
      for (const code of new Uint32Array(args[2].buffer)) held.add(code);
    if (name === "keyboard.key") expect(held.has(args[2]), "the key was down").toBe(!args[3]);
    if (name === "keyboard.key") held[args[3] ? "add" : "delete"](args[2]);
  }
  return [...held];
}

const appsOf = ({ apps, roles }) => [...apps, ...roles.map(({ app }) => app)];

/** Runs scenarios, and checks after each step that nothing of the session leaks while it is locked. */
function leakChecker() {
  const seen = {
    steps: 0,
    lockedSteps: 0,
    inputEvents: 0,
    sessionFrames: 0,
    lockerKeys: 0,
    hiddenRoles: 0,
  };
  const folder = scratch();
  let current;
  interceptFrames(({ name }, pixels, present) => {
    const showsApp = pixels.some(isFromApp);
    present();
    current?.showsApp.set(name, showsApp);
    if (showsApp && current?.compositor.locked) current.leaks.push(`a frame on ${name}`);
  });

  async function open({ devices, outputs }, options = {}) {
    const onError = (error) => isRoleFault(error) || desktop.errors.push(error);
    const desktop = await openDesktop(
      { outputs: OUTPUTS.slice(0, outputs), onError, ...options },
      folder,
    );
    const world = Object.assign(createWorld(desktop, devices), { leaks: [], showsApp: new Map() });
    world.spyOnKeys = (who) => (event) => {
      if (event.type === "key" && event.code === SECRET_KEY.code)
        world.leaks.push(`a key to ${who}`);
    };
    world.compositor.seat.addConsumer(world.spyOnKeys("a consumer"));
    return (current = world);
  }

  async function step(world, run) {
    const { compositor } = world;
    const wasLocked = world.locked;
    const marks = new Map(appsOf(world).map((it) => [it, it.log.length]));
    await run();
    const syncAll = () =>
      Promise.allSettled([world.holder?.locker, ...appsOf(world)].map((it) => it?.sync()));
    await syncAll();
    const frames = await Promise.all(
      compositor.outputs.map((it) => compositor.screenshot(it.name)),
    );
    await syncAll();
    const showsApp = frames.some(({ pixels }) => pixels.some(isFromApp));
    const input = appsOf(world)
      .flatMap((it) => it.log.slice(marks.get(it) ?? 0))
      .filter((it) => INPUT.test(it.name));

    if (world.locked) expect(compositor.locked, "the session is locked").toBe(true);
    if (world.locked) expect(showsApp, "an application is drawn").toBe(false);
    if (wasLocked && world.locked)
      expect(
        input.map((it) => it.name),
        "input to applications",
      ).toEqual([]);
    if (world.holder?.locker.heard("lock.locked").length)
      expect(
        compositor.outputs.filter((it) => world.showsApp.get(it.name)),
        "monitors that show the session after `locked`",
      ).toEqual([]);
    for (const { name, args } of input)
      if (name.endsWith(".key") && args[2] === SECRET_KEY.code) world.leaks.push(name);
    expect(world.leaks).toEqual([]);
    const isMapped = ({ calls }) => calls.findLast((it) => it.endsWith("map")) === "map";
    seen.hiddenRoles += Number(world.locked && world.roles.some(isMapped));
    seen.steps++;
    seen.lockedSteps += Number(world.locked);
    seen.inputEvents += input.length;
    seen.sessionFrames += Number(showsApp);
  }

  /** Whatever has happened, a new locker is shown, gets the password and can unlock. */
  async function unlockAsOwner(world) {
    const { compositor } = world;
    await STEPS.killLocker(world);
    // Removing the last output enables those that were disabled.
    while (compositor.outputs[0]) compositor.removeOutput(compositor.outputs[0].name);
    compositor.addOutput({ ...OUTPUTS[0], name: "last" });
    const locker = await world.join();
    const { object } = await locker.locked();
    (world.keyboard ??= world.rig.keyboard()).tap(SECRET_KEY.name);
    expect(await locker.keys()).toBe(`+${SECRET_KEY.code} -${SECRET_KEY.code}`);
    expect(await world.colours()).toContain(GREEN);
    object.unlockAndDestroy();
    await locker.sync();
    expect(compositor.locked).toBe(false);
    expect(world.leaks).toEqual([]);
    seen.lockerKeys++;
  }

  return { seen, open, step, unlockAsOwner };
}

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
