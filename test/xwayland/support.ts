// A desktop with Xwayland, and a scripted X client that notes every event.
import { isDeepStrictEqual } from "node:util";
import { expect, onTestFinished, vi } from "vitest";
import { ping } from "../../src/compositor/frontend/xdg-shell.js";
import { connectX11, x11 } from "../../src/x11/index.js";
import { openDesktop } from "../support/compositor.js";
import { RED } from "../support/wayland-app.js";

/** X numbers a key this much higher than the kernel does. */
export const KEYCODE_OFFSET = 8;
export const TITLE = 28;
const WINDOW_EVENTS = [
  ...["KeyPress", "KeyRelease", "ButtonPress", "ButtonRelease", "PointerMotion"],
  ...["StructureNotify", "PropertyChange", "FocusChange"],
];
/** SubstructureNotify and SubstructureRedirect take an event to the window manager. */
export const TO_MANAGER = 3 << 19;

export class XClient {
  readonly log = [];
  readonly errors = [];
  readonly x;
  readonly root;

  constructor(readonly connection) {
    this.x = connection.client;
    this.root = connection.screen.root;
    this.x.on("event", (event) => this.log.push(event));
    connection.onError = (error) => this.errors.push(error);
  }

  static async of({ x11: { display, authority } }) {
    vi.stubEnv("XAUTHORITY", authority);
    const connection = await connectX11({ display }).finally(() => vi.unstubAllEnvs());
    onTestFinished(() => connection.close());
    return new XClient(connection);
  }

  call(name, ...args) {
    return this.connection.request((done) => this.x[name](...args, done));
  }

  sync() {
    return this.call("GetInputFocus");
  }

  atom(name) {
    return this.call("InternAtom", false, name);
  }

  heard(name, window?) {
    return this.log.filter((it) => it.name === name && (window ?? it.wid) === it.wid);
  }

  /** An item of `value` that is a string stands for that atom. */
  async set(window, name, type, value) {
    const isList = Array.isArray(value);
    const data = isList ? await this.words(value) : Buffer.from(value);
    const [property, kind] = await this.words([name, type]);
    this.x.ChangeProperty(0, window, property, kind, isList ? 32 : 8, data);
  }

  async get(window, name) {
    const { data } = await this.call("GetProperty", 0, window, await this.atom(name), 0, 0, 1024);
    return Array.from({ length: data.length >> 2 }, (_, index) => data.readUInt32LE(4 * index));
  }

  async states(window) {
    const atoms = await this.get(window, "_NET_WM_STATE");
    const names = await Promise.all(atoms.map((it) => this.call("GetAtomName", it)));
    return names.map((it) => it.replace("_NET_WM_STATE_", ""));
  }

  async message(window, type, ...data) {
    const [atom, ...words] = await this.words([type, ...data]);
    this.x.SendClientMessage(this.root, window, atom, 32, words);
  }

  /** Returns the messages of one of WM_PROTOCOLS that a window has been sent. */
  async protocolMessages(window, name) {
    const atom = await this.atom(name);
    return this.heard("ClientMessage", window).filter((it) => it.data[0] === atom);
  }

  async geometry(window) {
    const { xPos: x, yPos: y, width, height } = await this.call("GetGeometry", window);
    return { x, y, width, height };
  }

  async focus() {
    return (await this.sync()).focus;
  }

  /** Returns the kernel's codes of the keys that XQueryKeymap says are down. */
  async keysDown() {
    const bits = await this.call("QueryKeymap");
    const keycodes = Array.from({ length: 256 }, (_, it) => it);
    return keycodes
      .filter((it) => bits[it >> 3] & (1 << (it & 7)))
      .map((it) => it - KEYCODE_OFFSET);
  }

  async keys(window?) {
    await this.sync();
    return this.log
      .filter((it) => /^Key(Press|Release)$/.test(it.name) && (window ?? it.wid) === it.wid)
      .map((it) => `${it.name === "KeyPress" ? "+" : "-"}${it.keycode - KEYCODE_OFFSET}`)
      .join(" ");
  }

  create({ x = 0, y = 0, width = 100, height = 80, colour = RED, overrideRedirect = 0 } = {}) {
    const id = this.x.AllocID();
    const eventMask = WINDOW_EVENTS.reduce((mask, name) => mask | x11().eventMask[name], 0);
    const values = { backgroundPixel: colour, overrideRedirect, eventMask };
    this.x.CreateWindow(id, this.root, x, y, width, height, 0, 0, 0, 0, values);
    return id;
  }

  /** `properties` maps a name to a type and a value. */
  async map({ properties = {}, ...options } = {}) {
    const id = this.create(options);
    await this.set(id, "WM_NAME", "STRING", `window ${id}`);
    for (const [name, [type, value]] of Object.entries(properties))
      await this.set(id, name, type, value);
    this.x.MapWindow(id);
    return id;
  }

  private words(items) {
    return Promise.all(items.map((it) => (typeof it === "string" ? this.atom(it) : it)));
  }
}

/** Resolves with the first truthy result. */
export const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 5 });

/** Builds WM_NORMAL_HINTS. */
export function sizeHints({ flags = 0, min, max, increment, base } = {}) {
  const words = Array(18).fill(0);
  for (const [value, flag, index] of [
    [min, 16, 5],
    [max, 32, 7],
    [increment, 64, 9],
    [base, 256, 15],
  ]) {
    if (!value) continue;
    flags |= flag;
    words.splice(index, 2, ...value);
  }
  return ["WM_SIZE_HINTS", [flags, ...words.slice(1)]];
}

/** Xwayland has not been started yet. */
export async function openXDesktop(options = {}, folder?) {
  const desktop = await openDesktop({ xwayland: true, ...options }, folder);
  const { compositor } = desktop;
  return {
    ...desktop,
    joinX: () => XClient.of(compositor),
    titled: (title) => until(() => compositor.windows.find((it) => it.title === title)),
    /** Maps a window, and resolves when it is shown and its client knows where. */
    async show(client, options?) {
      const known = new Set(compositor.windows);
      const id = await client.map(options);
      const window = await until(() => compositor.windows.find((it) => !known.has(it)));
      await until(async () => isDeepStrictEqual(await client.geometry(id), window.area));
      return { id, window };
    },
  };
}

/** A desktop with one X client, whose window has the keyboard. */
export async function withXWindow(windowOptions?, options?) {
  const desktop = await openXDesktop(options);
  const keyboard = desktop.rig.keyboard();
  const client = await desktop.joinX();
  const shown = await desktop.show(client, windowOptions);
  await expect.poll(() => client.focus()).toBe(shown.id);
  return { ...desktop, ...shown, client, keyboard };
}

/** Resolves when Xwayland has handled everything that the compositor has sent it. */
export async function caughtUp({ window, client }) {
  await new Promise((resolve) => ping(window.client, resolve));
  await client.sync();
}
