// The checks that follow each step of a generated scenario.
import { expect } from "vitest";
import { TITLE_BAR_COLOURS } from "../../src/compositor/render/drawables.js";
import { interceptFrames, openDesktop } from "./compositor.js";
import { createWorld, OUTPUTS, SECRET_KEY, STEPS } from "./desktop-scenario.js";
import { scratch } from "./helpers.js";
import { isRoleFault } from "./role-steps.js";
import { GREEN } from "./wayland-app.js";

const INPUT =
  /^((keyboard|grab)\.(enter|key$|modifiers)|pointer\.(enter|motion|button|axis)|touch\.(down|motion|up)|data\.(enter|motion|drop|selection)|extra\.|window\.close|hidden\.presented|control\.dataOffer)/;

/** Greys are the cursor's, and the two backgrounds are not as bright. */
const isFromApp = (pixel) =>
  Math.abs(((pixel >> 16) & 255) - (pixel & 255)) > 0x60 ||
  (pixel & 0xffffff) === TITLE_BAR_COLOURS.unfocused;

/** Returns the keys that a client would still believe to be down. */
export function heldKeys(log) {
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

export const appsOf = ({ apps, roles }) => [...apps, ...roles.map(({ app }) => app)];

/** Runs scenarios, and checks after each step that nothing of the session leaks while it is locked. */
export function leakChecker() {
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
