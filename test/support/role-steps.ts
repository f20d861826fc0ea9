// Steps of the generated scenarios in which an extension's roles misbehave.
import { RoleFault } from "./role-extension.js";
import { RED } from "./wayland-app.js";

const HOOKS = ["precommit", "commit", "configure", "place", "map", "unmap", "outputsChanged"];
const pick = (list, number) => list[number % list.length];

/** These are the errors that the roles below are meant to cause. */
export const isRoleFault = (error) =>
  error instanceof RoleFault || /what `place` returns/.test(error.message);

function fail() {
  throw new RoleFault();
}

/** Each asks for as much as the API allows, and for some that it does not. */
const DEMANDS = [
  ({ handle }) => handle.update({ layer: "overlay", keyboard: "exclusive", aboveLock: true }),
  ({ handle }, { compositor }) => handle.update({ output: compositor.outputs.at(-1) }),
  ({ handle }) => handle.update({ exclusiveZone: { edge: "top", size: 1e9 }, title: "changed" }),
  ({ handle }) => handle.window?.focus(),
  ({ handle }) => handle.request?.("fullscreen"),
  ({ handle }) => handle.window?.setDecorated(true),
  ({ server }) => server.object.destroy(),
];

/** Each returns what a hook does. */
const FAULTS = [
  () => () => undefined,
  () => fail,
  () => async () => fail(),
  () => () => ({ x: NaN }),
  (demand) => demand,
];

export const ROLE_STEPS = {
  async role(world, number) {
    const app = await world.join();
    const demand = () => pick(DEMANDS, number >> 3)(role, world);
    const fault = pick(FAULTS, number >> 1)(demand);
    const hook = pick(HOOKS, number >> 2);
    let calls = 0;
    const hooks = { aboveLock: true, place: ({ area }) => area };
    const usual = hooks[hook];
    // Faults begin with a hook's second call, so that most surfaces are shown first.
    hooks[hook] = (...args) => (calls++ > 0 ? fault() : undefined) ?? usual?.(...args);
    const role = await world.roleExtension[number % 2 ? "window" : "layer"](app, hooks);
    world.roles.push(role);
    app.connection.onEnd(() => (world.roles = world.roles.filter((it) => it !== role)));
    pick(DEMANDS, 0)(role);
    await role.show(RED).catch(() => undefined);
  },
  async roleDemand(world, number) {
    const role = pick(world.roles, number);
    if (!role) return;
    pick(DEMANDS, number >> 2)(role, world);
    await role.show(RED).catch(() => undefined);
  },
  /** Locks from inside a hook, while the shell is half way through a commit. */
  async lockInHook(world, number) {
    let armed = true;
    const hook = pick(["commit", "place", "configure", "map"], number >> 1);
    const lock = (layout) => {
      if (armed) [armed, world.locked] = [false, true];
      else return layout?.area;
      world.compositor.lock();
      return layout?.area;
    };
    const create = world.roleExtension[number % 2 ? "window" : "layer"];
    const role = await create(await world.join(), { [hook]: lock });
    world.roles.push(role);
    role.app.connection.onEnd(() => (world.roles = world.roles.filter((it) => it !== role)));
    await role.show(RED).finally(() => (armed = false));
  },
  /** Tries to take a lock surface, and then gives a role to another surface of the locker's. */
  async roleForLocker(world, number) {
    const { locker, covers } = world.holder ?? {};
    if (!locker) return;
    const create = world.roleExtension[number % 2 ? "window" : "layer"];
    for (const { surface } of covers ?? [])
      if ((await create(locker, { name: "lock" }, surface)).handle)
        world.leaks.push("a lock surface has got a second role");
    const role = await create(locker, { name: "lock" });
    pick(DEMANDS, 0)(role);
    await role.show(RED);
  },
};
