import fc from "fast-check";
import { expect, test } from "vitest";
import { ZwpPointerGesturesV1 } from "../../src/wayland/protocols/pointer-gestures-unstable-v1.client.js";
import { ZwpRelativePointerManagerV1 } from "../../src/wayland/protocols/relative-pointer-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { openDesktop } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

const INPUT =
  /^(keyboard\.(enter|key$|modifiers)|pointer\.(enter|motion|button|axis)|touch\.(down|motion|up)|extra\.)/;
const NAMES = ["A", "B"];

async function openWorld() {
  const desktop = await openDesktop({
    outputs: [{ name: "A", width: 120, height: 90, refresh: 1000 }],
  });
  const { rig } = desktop;
  const devices = {
    keyboard: rig.keyboard(),
    touchscreen: rig.touchscreen(),
    touchpad: rig.touchpad(),
    pen: rig.pen(),
  };
  return {
    ...desktop,
    ...devices,
    apps: [],
    windows: [],
    lockers: [],
    holder: undefined,
    locked: false,
    down: new Set(),
    finger: undefined,
  };
}

async function addApp(world) {
  const app = await world.join();
  app.spy("extra", app.bind(ZwpPointerGesturesV1).getSwipeGesture(app.pointer));
  app.spy("extra", app.bind(ZwpRelativePointerManagerV1).getRelativePointer(app.pointer));
  app
    .bind(ZwpTabletManagerV2)
    .getTabletSeat(app.seat)
    .listen({ toolAdded: (tool) => app.spy("extra", tool) });
  world.apps.push(app);
  return app;
}

const pick = (list, number) => list[number % list.length];
const toggle = (set, item) => !set.delete(item) && set.add(item);

/** Each gets the world and a random number. Normal clients draw only red and blue. */
const STEPS = {
  async window(world, number) {
    const app = (number % 3 && pick(world.apps, number)) || (await addApp(world));
    const prepare = (it) => number % 4 === 0 && it.setFullscreen(null);
    world.windows.push({ app, ...(await app.window({ width: 70, height: 60, prepare })) });
  },
  layer: async (world, number) =>
    (await addApp(world)).layer({ layer: number % 4, keyboard: number % 3, size: [80, 80] }, RED),
  popup: ({ windows }, number) =>
    pick(windows, number)?.app.popup(pick(windows, number), { grab: number % 2 === 0 }),
  async cursor({ apps }, number) {
    const app = pick(apps, number);
    const surface = app?.compositor.createSurface();
    app?.draw(surface, 9, 9, RED);
    app?.pointer.setCursor(0, surface, 0, 0);
  },
  drag({ windows }, number) {
    const { app, toplevel } = pick(windows, number) ?? {};
    toplevel?.move(app.seat, app.heard("pointer.button").at(-1)?.[0] ?? 0);
  },
  killApp(world, number) {
    const [app] = world.apps.splice(number % (world.apps.length || 1), 1);
    world.windows = world.windows.filter((it) => it.app !== app);
    app?.connection.close();
  },
  output({ compositor }, number) {
    const name = pick(NAMES, number);
    if (!compositor.outputs.some((it) => it.name === name))
      compositor.addOutput({ name, width: 120, height: 90, refresh: 1000 });
    else if (number % 3 === 0) compositor.removeOutput(name);
    else
      compositor.configureOutput(name, {
        scale: pick([1, 1.5, 2], number >> 2),
        transform: pick(["normal", "90"], number >> 4),
      });
  },
  key({ keyboard, down }, number) {
    const key = pick(["a", "leftshift", "enter", "capslock"], number);
    keyboard[toggle(down, key) ? "press" : "release"](key);
  },
  point: ({ pointAt }, number) => pointAt(number % 150, number % 80),
  button: ({ pointAt, down }, number) =>
    pointAt(40 + (number % 40), 45)[toggle(down, "button") ? "press" : "release"]("left"),
  scroll: ({ pointAt }) => pointAt(60, 45).scroll(1),
  swipe: ({ touchpad }) => touchpad.swipe("left"),
  touch: ({ touchscreen, down }) =>
    toggle(down, "finger") ? touchscreen.touch([0.5, 0.5]) : touchscreen.touch(),
  pen: ({ pen, down }) =>
    toggle(down, "pen") ? pen.moveTo(0.5, 0.5, { pressure: 0.5 }) : pen.leave(),
  async lock(world, number) {
    const locker = await world.join();
    const lock = locker.lock();
    const covers = number % 4 !== 0;
    if (covers) for (const name of locker.outputs.keys()) lock.cover(name, GREEN);
    await locker.sync();
    if (world.holder) return expect(locker.heard("lock.finished")).toHaveLength(1);
    if (covers) await locker.until("lock.locked");
    world.holder = { locker, lock, confirmed: covers };
    world.locked = true;
  },
  async unlock(world) {
    if (!world.holder?.confirmed) return;
    world.holder.lock.object.unlockAndDestroy();
    await world.holder.locker.sync();
    [world.holder, world.locked] = [undefined, false];
  },
  async killLocker(world) {
    world.holder?.locker.connection.close();
    world.holder = undefined;
    await world.join();
  },
};

/** The keys that a client would still take to be down. */
function heldKeys(log) {
  const held = new Set();
  for (const { name, args } of log) {
    if (name === "keyboard.leave") held.clear();
    if (name === "keyboard.enter")
      for (const code of new Uint32Array(args[2].buffer)) held.add(code);
    if (name === "keyboard.key") expect(held.has(args[2])).toBe(!args[3]);
    if (name === "keyboard.key") held[args[3] ? "add" : "delete"](args[2]);
  }
  return [...held];
}

test("whatever happens, no normal client gets input or a pixel while locked, and no key is left down", async () => {
  const names = [...Object.keys(STEPS), "lock", "unlock", "window", "key", "key", "button"];
  const steps = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(999)), {
    minLength: 20,
    maxLength: 50,
  });
  const seen = { lockedSteps: 0, inputEvents: 0, normalFrames: 0 };
  const run = async (script) => {
    const world = await openWorld();
    for (const [name, number] of script) {
      const [wasLocked, marks] = [
        world.locked,
        new Map(world.apps.map((it) => [it, it.log.length])),
      ];
      await STEPS[name](world, number);
      await Promise.all(world.apps.map((it) => it.sync()));
      const input = world.apps
        .flatMap((it) => it.log.slice(marks.get(it) ?? 0))
        .filter((it) => INPUT.test(it.name));
      const colours = (
        await Promise.all(world.compositor.outputs.map((it) => world.colours(it.name)))
      ).flat();
      const showsNormal = colours.includes(RED) || colours.includes(BLUE);
      expect(world.compositor.locked).toBe(world.locked);
      if (world.locked) expect(showsNormal).toBe(false);
      if (wasLocked && world.locked) expect(input.map((it) => it.name)).toEqual([]);
      if (world.locked) expect(world.apps.flatMap((it) => heldKeys(it.log))).toEqual([]);
      seen.lockedSteps += Number(world.locked);
      seen.inputEvents += input.length;
      seen.normalFrames += Number(showsNormal);
    }
    world.keyboard.unplug();
    await Promise.all(world.apps.map((it) => it.sync()));
    expect(world.apps.flatMap((it) => heldKeys(it.log))).toEqual([]);
    await world.close();
  };
  await fc.assert(fc.asyncProperty(steps, run), {
    numRuns: Number(process.env.TEST_RUNS ?? 40),
    endOnFailure: !process.env.TEST_SHRINK,
  });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
});
