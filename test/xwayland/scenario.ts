// The X clients' steps of generated desktop scenarios. Their windows are red or blue.
import { ping } from "../../src/compositor/frontend/xdg-shell.js";
import { STEPS } from "../support/desktop-scenario.js";
import { BLUE } from "../support/wayland-app.js";
import { KEYCODE_OFFSET, until, XClient } from "./support.js";

/** Only XTEST presses this key and this button. */
export const FAKE_KEY = 45;
const FAKE_BUTTON = 2;
const ASYNCHRONOUS = 1;
const ANY_MODIFIER = 0x8000;
const ALL_MASTER_DEVICES = 1;
const POINTER_EVENTS = 0x4c;
const RAW_EVENTS = [
  ...["RawKeyPress", "RawKeyRelease", "RawButtonPress", "RawButtonRelease", "RawMotion"],
  ...["RawTouchBegin", "RawTouchUpdate", "RawTouchEnd"],
];

const pick = (list, number) => list[number % list.length];

/**
 * Starts Xwayland with an observer, which asks for all raw input as `xinput test-xi2` does.
 * `world.xwayland` must become Xwayland's Wayland client meanwhile.
 */
export async function startX(world) {
  const observer = await XClient.of(world.compositor);
  const [xinput, xtest] = [
    await observer.connection.extension("xinput"),
    await observer.connection.extension("xtest"),
  ];
  xinput.XISelectEvents(observer.root, [{ deviceId: ALL_MASTER_DEVICES, mask: RAW_EVENTS }]);
  const [clipboard, targets, text] = await Promise.all(
    ["CLIPBOARD", "TARGETS", "UTF8_STRING"].map((name) => observer.atom(name)),
  );
  const requestor = observer.create();
  world.x = { observer, xtest, requestor, clipboard, targets, text, clients: [], windows: [] };
  await observer.sync();
}

export const xClientsOf = ({ x }) => [x.observer, ...x.clients];

/** Resolves when Xwayland has every request, and the X clients have every event that it was sent. */
export async function catchUpX(world) {
  const syncAll = () => Promise.all(xClientsOf(world).map((it) => it.sync()));
  await syncAll();
  await new Promise((resolve) => ping(world.xwayland, resolve));
  await syncAll();
}

/** Returns whether an X client is given the clipboard's text. No X owner ever gives it. */
export async function canPaste({ x: { observer, requestor, clipboard, text } }) {
  const { length } = observer.heard("SelectionNotify");
  observer.x.ConvertSelection(requestor, clipboard, text, text, 0);
  return (await until(() => observer.heard("SelectionNotify")[length])).property !== 0;
}

async function someClient({ compositor, x }, number) {
  const known = number % 3 && pick(x.clients, number);
  if (known) return known;
  const client = await XClient.of(compositor);
  x.clients.push(client);
  client.x.on("event", (event) => {
    if (event.name !== "SelectionRequest") return;
    const { time, requestor, selection, target } = event;
    const property = target === x.targets ? event.property : 0;
    if (property)
      client.x.ChangeProperty(0, requestor, property, client.x.atoms.ATOM, 32, [x.text]);
    const answer = { name: "SelectionNotify", time, requestor, selection, target, property };
    client.x.SendEvent(requestor, 0, 0, answer);
  });
  return client;
}

/** Each step gets the world and a random number. */
export const X_STEPS = {
  async xWindow(world, number) {
    const client = await someClient(world, number);
    const state = ["_NET_WM_STATE_FULLSCREEN", "_NET_WM_STATE_MAXIMIZED_VERT"][number % 4];
    const properties = {
      WM_PROTOCOLS: ["ATOM", ["WM_DELETE_WINDOW"]],
      _NET_WM_STATE: ["ATOM", state ? [state] : []],
    };
    const known = new Set(world.compositor.windows);
    world.x.windows.push({ client, id: await client.map({ width: 35, height: 30, properties }) });
    await until(() => world.compositor.windows.some((it) => !known.has(it)));
  },
  async xOverrideRedirect(world, number) {
    const client = await someClient(world, number);
    const size = number % 2 ? { width: 200, height: 100 } : { width: 25, height: 25 };
    const id = await client.map({ overrideRedirect: 1, colour: BLUE, ...size });
    world.x.windows.push({ client, id });
  },
  async xRequest({ x }, number) {
    const { client, id } = pick(x.windows, number) ?? {};
    if (!client) return;
    const requests = [
      () => client.x.RaiseWindow(id),
      () => client.x.SetInputFocus(id, 0),
      () => client.x.UnmapWindow(id),
      () => client.x.MapWindow(id),
      () => client.x.ConfigureWindow(id, { x: 0, y: 0, width: 200, height: 100 }),
      () => client.message(id, "_NET_ACTIVE_WINDOW", 2),
      () => client.message(id, "_NET_WM_STATE", 2, "_NET_WM_STATE_FULLSCREEN"),
      () => client.message(id, "_NET_WM_MOVERESIZE", 0, 0, 8, 1),
    ];
    await pick(requests, number >> 3)();
  },
  /** The user goes to an X window, and presses or releases a key there. */
  xKey(world, number) {
    world.compositor.windows.findLast((it) => it.client === world.xwayland)?.focus();
    STEPS.key(world, number);
  },
  async xGrab(world, number) {
    const { client = await someClient(world, number), id } = pick(world.x.windows, number) ?? {};
    const window = number & 1 ? client.root : (id ?? client.root);
    const modes = [ASYNCHRONOUS, ASYNCHRONOUS];
    const keyboard = () => client.call("GrabKeyboard", window, 0, 0, ...modes);
    const grabs = [
      keyboard,
      keyboard,
      () => client.call("GrabPointer", window, 0, POINTER_EVENTS, ...modes, 0, 0, 0),
      () => client.x.GrabKey(window, 0, ANY_MODIFIER, 0, ...modes),
      () => client.x.UngrabKeyboard(0),
    ];
    await pick(grabs, number >> 3)();
  },
  xTest({ x: { xtest, observer } }, number) {
    const fake = (type, detail) =>
      xtest.FakeInput(xtest[type], detail, 0, observer.root, number % 60, 22);
    fake("MotionNotify", 0);
    for (const type of ["ButtonPress", "ButtonRelease"]) fake(type, FAKE_BUTTON);
    for (const type of ["KeyPress", "KeyRelease"]) fake(type, FAKE_KEY + KEYCODE_OFFSET);
  },
  async xCopy(world, number) {
    const client = await someClient(world, number);
    client.x.SetSelectionOwner(client.create(), world.x.clipboard, 0);
  },
  async xKillClient({ x }, number) {
    const [client] = x.clients.splice(number % (x.clients.length || 1), 1);
    if (!client) return;
    x.windows = x.windows.filter((it) => it.client !== client);
    const resource = client.create();
    await client.sync();
    await x.observer.call("KillClient", resource);
  },
  /** This is rare, since Xwayland starts again only after a pause. */
  async xCrash(world, number) {
    if (number % 4 !== 0) return;
    process.kill(world.xwayland.pid, "SIGKILL");
    await world.x.observer.connection.closed.catch(() => undefined);
    await startX(world);
  },
};
