// The steps of generated desktop scenarios. Applications draw only red and blue, and lockers green.
import { WpFractionalScaleManagerV1 } from "../../src/wayland/protocols/fractional-scale-v1.client.js";
import { ZwpInputMethodManagerV2 } from "../../src/wayland/protocols/input-method-unstable-v2.client.js";
import { WpPresentation } from "../../src/wayland/protocols/presentation-time.client.js";
import { WpCursorShapeManagerV1 } from "../../src/wayland/protocols/cursor-shape-v1.client.js";
import { ZwpKeyboardShortcutsInhibitManagerV1 } from "../../src/wayland/protocols/keyboard-shortcuts-inhibit-unstable-v1.client.js";
import { ZwpPointerGesturesV1 } from "../../src/wayland/protocols/pointer-gestures-unstable-v1.client.js";
import { ZwpRelativePointerManagerV1 } from "../../src/wayland/protocols/relative-pointer-unstable-v1.client.js";
import { WpSinglePixelBufferManagerV1 } from "../../src/wayland/protocols/single-pixel-buffer-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { WpViewporter } from "../../src/wayland/protocols/viewporter.client.js";
import { WlDataDeviceManager } from "../../src/wayland/protocols/wayland.client.js";
import { ZxdgDecorationManagerV1 } from "../../src/wayland/protocols/xdg-decoration-unstable-v1.client.js";
import { XdgActivationV1 } from "../../src/wayland/protocols/xdg-activation-v1.client.js";
import { DataControl, OutputClient, setPower } from "./privileged-clients.js";
import { addRoleExtension } from "./role-extension.js";
import { ROLE_STEPS } from "./role-steps.js";
import { GREEN, RED } from "./wayland-app.js";

const SIZE = { width: 60, height: 45, refresh: 1000 };
export const OUTPUTS = ["A", "B", "C"].map((name) => ({ name, ...SIZE }));
export const DEVICE_SETS = {
  none: [],
  "touch only": ["touchscreen"],
  "keyboard only": ["keyboard"],
  all: ["keyboard", "touchscreen", "touchpad", "pen", "mouse"],
};
/** This key is typed only while the session is locked. */
export const SECRET_KEY = { name: "p", code: 25 };

export function createWorld(desktop, devices) {
  return {
    ...desktop,
    ...Object.fromEntries(DEVICE_SETS[devices].map((name) => [name, desktop.rig[name]()])),
    apps: [],
    windows: [],
    roleExtension: addRoleExtension(desktop.compositor),
    /** The surfaces with an extension's role. Each has its own client, which a fault may end. */
    roles: [],
    /** The names of the monitors that a client has disabled, until they are seen as outputs again. */
    disabled: new Set(),
    /** The last locker that was not refused. */
    holder: undefined,
    /** What the session's state must be, going by the steps alone. */
    locked: false,
    down: new Set(),
  };
}

async function addApp(world) {
  const app = await world.join();
  world.apps.push(app);
  app.spy("extra", app.bind(ZwpPointerGesturesV1).getSwipeGesture(app.pointer));
  app.spy("extra", app.bind(ZwpRelativePointerManagerV1).getRelativePointer(app.pointer));
  app.dataDevice = app.spy("data", app.bind(WlDataDeviceManager).getDataDevice(app.seat));
  app
    .bind(ZwpTabletManagerV2)
    .getTabletSeat(app.seat)
    .listen({ toolAdded: (tool) => app.spy("extra", tool) });
  return app;
}

const pick = (list, number) => list[number % list.length];
const toggle = (set, item) => !set.delete(item) && set.add(item);
const lastPressSerial = (app) =>
  app.log.findLast(({ name }) => name === "pointer.button" || name === "touch.down")?.args[0] ?? 0;

function pointAt({ compositor, mouse }, x, y) {
  if (mouse) compositor.seat.pointer.warp(x - 1, y);
  return mouse?.move(1, 0);
}

/** Each step gets the world and a random number. A step that lacks its device does nothing. */
export const STEPS = {
  ...ROLE_STEPS,
  async window(world, number) {
    const app = (number % 3 && pick(world.apps, number)) || (await addApp(world));
    const prepare = (it) => {
      [() => it.setFullscreen(null), () => it.setMaximized()][number % 4]?.();
      if (number & 4) app.bind(ZxdgDecorationManagerV1).getToplevelDecoration(it);
    };
    world.windows.push({ app, ...(await app.window({ width: 35, height: 30, prepare })) });
  },
  /** A slow client acknowledges no configure, and so keeps the buffer of its old state. */
  slowDown({ windows }, number) {
    pick(windows, number)?.xdg.listen({});
  },
  windowState({ windows }, number) {
    const { app, toplevel, surface } = pick(windows, number) ?? {};
    const request = pick(
      ["setMaximized", "unsetMaximized", "setFullscreen", "unsetFullscreen", "setMinimized"],
      number >> 2,
    );
    toplevel?.[request](null);
    app?.draw(surface, 35, 30, RED);
  },
  /** Stretches one red pixel over any part of the outputs. */
  viewport({ windows }, number) {
    const window = pick(windows, number);
    if (!window) return;
    const { app, surface } = window;
    window.scale ??= app.bind(WpFractionalScaleManagerV1).getFractionalScale(surface);
    window.viewport ??= app.bind(WpViewporter).getViewport(surface);
    window.viewport.setSource(0, 0, 1, 1);
    window.viewport.setDestination(10 + (number % 200), 10 + (number % 50));
    const full = 0xffffffff;
    surface.attach(
      app.bind(WpSinglePixelBufferManagerV1).createU32RgbaBuffer(full, 0, 0, full),
      0,
      0,
    );
    surface.commit();
  },
  /** The feedback for a commit behind the lock is logged as "hidden". */
  feedback({ windows, locked }, number) {
    const { app, surface } = pick(windows, number) ?? {};
    app?.spy(locked ? "hidden" : "shown", app.bind(WpPresentation).feedback(surface));
    app?.draw(surface, 35, 30, RED);
  },
  /** Presses or releases on the close button, where a window has a title bar. */
  closeButton(world, number) {
    const { x = 0, y = 0, width = 0 } = pick(world.compositor.windows, number)?.area ?? {};
    const mouse = pointAt(world, x + width - 5, y - 5);
    mouse?.[toggle(world.down, "button") ? "press" : "release"]("left");
  },
  layer: async (world, number) =>
    (await addApp(world)).layer({ layer: number % 4, keyboard: number % 3, size: [40, 40] }, RED),
  popup: ({ windows }, number) =>
    pick(windows, number)?.app.popup(pick(windows, number), { grab: number % 2 === 0 }),
  async inputMethod(world) {
    const app = await addApp(world);
    app.spy("grab", app.bind(ZwpInputMethodManagerV2).getInputMethod(app.seat).grabKeyboard());
  },
  cursor({ apps }, number) {
    const app = pick(apps, number);
    const surface = app?.compositor.createSurface();
    app?.draw(surface, 9, 9, RED);
    app?.pointer.setCursor(0, surface, 0, 0);
  },
  drag({ windows }, number) {
    const { app, toplevel, surface } = pick(windows, number) ?? {};
    if (number % 2) return toplevel?.move(app.seat, lastPressSerial(app));
    const icon = app?.compositor.createSurface();
    app?.dataDevice.startDrag(null, surface, icon, lastPressSerial(app));
    app?.draw(icon, 9, 9, RED);
  },
  killApp(world, number) {
    const [app] = world.apps.splice(number % (world.apps.length || 1), 1);
    world.windows = world.windows.filter((it) => it.app !== app);
    app?.connection.close();
  },
  output({ compositor, disabled }, number) {
    const output = pick(OUTPUTS, number);
    const isEnabled = compositor.outputs.some((it) => it.name === output.name);
    if (disabled.delete(output.name) && !isEnabled) compositor.removeOutput(output.name);
    else if (!isEnabled) compositor.addOutput(output);
    else if ((number >> 2) % 3 > 0) compositor.removeOutput(output.name);
    else
      compositor.configureOutput(output.name, {
        scale: pick([1, 1.5, 2], number >> 4),
        transform: pick(["normal", "90"], number >> 6),
      });
  },
  async manageOutput(world, number) {
    const client = await OutputClient.of(await addApp(world));
    const name = pick([...client.heads.keys()], number);
    const changes = [
      false,
      (it) => it.setScale(pick([1, 1.5, 2], number >> 4)),
      (it) => it.setCustomMode(50, 40, 0),
      (it) => it.setPosition(number % 30, 0),
    ];
    const change = pick(changes, number >> 2);
    if (name && !change) world.disabled.add(name);
    // The answer is not awaited, since it waits for `locked`, and so for a slow locker.
    client.configure({ [name]: change }).catch(() => undefined);
    await client.app.sync();
    if (client.app.heard("configuration.succeeded").length === 0) client.last.destroy();
  },
  async power(world, number) {
    const app = await addApp(world);
    const name = pick([...app.outputs.keys()], number);
    if (name) await setPower(app, name, (number >> 2) % 3 > 0);
  },
  async clipboardManager(world, number) {
    const control = new DataControl(await addApp(world));
    control.copy("text", number % 2 ? "setSelection" : "setPrimarySelection");
  },
  async activate({ windows }, number) {
    const { app, surface } = pick(windows, number) ?? {};
    const activation = app?.bind(XdgActivationV1);
    const token = activation?.getActivationToken();
    token?.listen({ done: (text) => activation.activate(text, surface) });
    token?.setSerial(lastPressSerial(app), app.seat);
    token?.commit();
    await app?.sync();
  },
  inhibitShortcuts({ windows }, number) {
    const window = pick(windows, number);
    if (!window) return;
    const { app, surface, inhibitor } = window;
    inhibitor?.destroy();
    const manager = app.bind(ZwpKeyboardShortcutsInhibitManagerV1);
    window.inhibitor = inhibitor
      ? undefined
      : app.spy("extra", manager.inhibitShortcuts(surface, app.seat));
  },
  cursorShape({ apps }, number) {
    const app = pick(apps, number);
    app
      ?.bind(WpCursorShapeManagerV1)
      .getPointer(app.pointer)
      .setShape(0, 1 + (number % 34));
  },
  key({ keyboard, down }, number) {
    const key = pick(["a", "leftshift", "enter", "capslock"], number);
    keyboard?.[toggle(down, key) ? "press" : "release"](key);
  },
  password: ({ keyboard, locked }) => locked && keyboard?.tap(SECRET_KEY.name),
  point: (world, number) => pointAt(world, number % 75, number % 40),
  button: (world, number) =>
    pointAt(world, 20 + (number % 20), 22)?.[toggle(world.down, "button") ? "press" : "release"](
      "left",
    ),
  scroll: (world) => pointAt(world, 30, 22)?.scroll(1),
  swipe: ({ touchpad }) => touchpad?.swipe("left"),
  touch: ({ touchscreen, down }) =>
    toggle(down, "finger") ? touchscreen?.touch([0.5, 0.5]) : touchscreen?.touch(),
  pen: ({ pen, down }) =>
    toggle(down, "pen") ? pen?.moveTo(0.5, 0.5, { pressure: 0.5 }) : pen?.leave(),
  lockByCall(world) {
    world.locked = true;
    world.compositor.lock();
  },
  /** One locker in four is slow, and draws nothing. */
  async lock(world, number) {
    const locker = await world.join();
    const lock = locker.lock();
    await locker.sync();
    world.locked = true;
    const refused = locker.heard("lock.finished").length > 0;
    const names = number % 4 === 0 ? [] : [...locker.outputs.keys()];
    const covers = names.map((name) => lock.cover(name, GREEN));
    if (!refused) world.holder = { locker, lock, covers };
    await locker.sync();
    if (refused) locker.connection.close();
    return { refused };
  },
  async unlock(world) {
    const { locker, lock } = world.holder ?? {};
    if (!locker?.heard("lock.locked").length) return;
    await locker.sync();
    [world.holder, world.locked] = [undefined, false];
    lock.object.unlockAndDestroy();
    await locker.sync();
    locker.connection.close();
  },
  async killLocker(world) {
    world.holder?.locker.connection.close();
    world.holder = undefined;
    (await world.join()).connection.close();
  },
};
