// A Wayland client for tests. It notes every event, and answers configures unless it is told not to.
import { ftruncateSync, readSync, writeFileSync } from "node:fs";
import { system } from "../../src/system/index.js";
import { shareBuffer } from "../../src/wayland/index.js";
import { ExtSessionLockManagerV1 } from "../../src/wayland/protocols/ext-session-lock-v1.client.js";
import * as core from "../../src/wayland/protocols/wayland.client.js";
import { ZwlrLayerShellV1 } from "../../src/wayland/protocols/wlr-layer-shell-unstable-v1.client.js";
import { ZwlrScreencopyManagerV1 } from "../../src/wayland/protocols/wlr-screencopy-unstable-v1.client.js";
import { XdgWmBase } from "../../src/wayland/protocols/xdg-shell.client.js";

export const [RED, GREEN, BLUE] = [0xff0000, 0x00ff00, 0x0000ff];

export class App {
  /** Such as { name: "keyboard.key", args }. */
  readonly log = [];
  readonly outputs = new Map();
  compositor;
  shm;
  seat;
  pointer;
  keyboard;
  touch;

  constructor(
    readonly connection,
    seatVersion = 8,
  ) {
    this.compositor = connection.bind(core.WlCompositor);
    this.shm = connection.bind(core.WlShm);
    this.seat = connection.bind(core.WlSeat, { version: seatVersion });
    this.pointer = this.spy("pointer", this.seat.getPointer());
    this.keyboard = this.spy("keyboard", this.seat.getKeyboard());
    this.touch = this.spy("touch", this.seat.getTouch());
    connection.bindEach(core.WlOutput, (output) => {
      let own;
      output.listen({ name: (name) => this.outputs.set((own = name), output) });
      return () => this.outputs.delete(own);
    });
  }

  spy(label, object, handlers = {}) {
    const get =
      (_, name) =>
      (...args) => {
        this.log.push({ name: `${label}.${name}`, args });
        return handlers[name]?.(...args);
      };
    return object.listen(new Proxy({}, { get }));
  }

  bind(type, version?) {
    return this.connection.bind(type, { version });
  }

  sync() {
    return this.connection.roundtrip();
  }

  /** The arguments of each event of that name. */
  heard(name) {
    return this.log.filter((it) => it.name === name).map((it) => it.args);
  }

  /** Gives the names of the events so far that match, and empties the log. */
  async take(pattern = /./) {
    await this.sync();
    return this.log
      .splice(0)
      .map((it) => it.name)
      .filter((it) => pattern.test(it))
      .join(" ");
  }

  async keys() {
    await this.sync();
    return this.heard("keyboard.key")
      .map(([, , code, state]) => `${state ? "+" : "-"}${code}`)
      .join(" ");
  }

  /** The surface that has the keyboard, or the pointer. */
  async focus(device = "keyboard") {
    await this.sync();
    const last = this.log.findLast(
      (it) => it.name === `${device}.enter` || it.name === `${device}.leave`,
    );
    return last?.name.endsWith("enter") ? last.args[1] : undefined;
  }

  /** The protocol error that has ended it. */
  async fault() {
    const error = await this.sync().then(
      () => undefined,
      (it) => it,
    );
    return error ? `${error.interfaceName} ${error.errorCode}` : "none";
  }

  /** `colour` may be a function of x and y. With `alpha` it is ARGB. */
  buffer(width, height, colour = RED, alpha = false) {
    const fd = system().createMemoryFile("test");
    const pixels = new Uint32Array(width * height);
    writeFileSync(
      fd,
      typeof colour === "function"
        ? pixels.map((_, at) => colour(at % width, Math.floor(at / width)))
        : pixels.fill(colour),
    );
    const buffer = shareBuffer(this.shm, fd, { width, height }, alpha ? 0 : 1);
    system().close(fd);
    return buffer;
  }

  draw(surface, width, height, colour?, alpha?) {
    surface.attach(this.buffer(width, height, colour, alpha), 0, 0);
    surface.damageBuffer(0, 0, width, height);
    surface.commit();
  }

  xdgSurface(label) {
    const surface = this.spy("surface", this.compositor.createSurface());
    const shell = this.bind(XdgWmBase);
    const xdg = this.spy(`${label}-surface`, shell.getXdgSurface(surface), {
      configure: (serial) => xdg.ackConfigure(serial),
    });
    return { surface, xdg, shell };
  }

  async window({
    width = 100,
    height = 100,
    colour = RED,
    prepare = (toplevel) => void toplevel,
  } = {}) {
    const made = this.xdgSurface("window");
    const toplevel = this.spy("window", made.xdg.getToplevel());
    prepare(toplevel);
    made.surface.commit();
    await this.sync();
    const [across, down] = this.heard("window.configure").at(-1);
    this.draw(made.surface, across || width, down || height, colour);
    await this.sync();
    return { ...made, toplevel };
  }

  async popup(
    parent,
    { grab = false, place = (positioner) => positioner.setAnchorRect(0, 0, 1, 1) } = {},
  ) {
    const made = this.xdgSurface("popup");
    const positioner = made.shell.createPositioner();
    positioner.setSize(40, 30);
    positioner.setGravity(8);
    place(positioner);
    const popup = this.spy("popup", made.xdg.getPopup(parent.xdg ?? null, positioner));
    parent.layer?.getPopup(popup);
    if (grab) popup.grab(this.seat, 0);
    made.surface.commit();
    await this.sync();
    this.draw(made.surface, 40, 30, BLUE);
    await this.sync();
    return { ...made, popup, positioner };
  }

  /** One that has not been committed. */
  bareLayer({
    layer = 2,
    output = undefined,
    version = 5,
    size = [100, 20],
    anchor = 0,
    zone = 0,
    keyboard = 0,
  } = {}) {
    const surface = this.compositor.createSurface();
    const object = this.bind(ZwlrLayerShellV1, version).getLayerSurface(
      surface,
      this.outputs.get(output) ?? null,
      layer,
      "test",
    );
    this.spy("layer", object, { configure: (serial) => object.ackConfigure(serial) });
    object.setSize(...size);
    object.setAnchor(anchor);
    object.setExclusiveZone(zone);
    object.setKeyboardInteractivity(keyboard);
    const show = async (colour = GREEN) => {
      const before = this.heard("layer.configure").length;
      surface.commit();
      await this.sync();
      const [, width, height] = this.heard("layer.configure")[before] ?? [0, 1, 1];
      this.draw(surface, width, height, colour);
      await this.sync();
    };
    return { surface, layer: object, show };
  }

  async layer(options?, colour?) {
    const made = this.bareLayer(options);
    await made.show(colour);
    return made;
  }

  /** Asks for the lock. `cover` gives an output a lock surface, which draws itself when it has a colour. */
  lock() {
    const object = this.spy("lock", this.bind(ExtSessionLockManagerV1).lock());
    const cover = (name, colour?) => {
      const surface = this.compositor.createSurface();
      const configure = (serial, width, height) => {
        if (colour === undefined) return;
        role.ackConfigure(serial);
        this.draw(surface, width, height, colour);
      };
      const role = this.spy("cover", object.getLockSurface(surface, this.outputs.get(name)), {
        configure,
      });
      return { surface, role };
    };
    return { object, cover };
  }

  async until(name, count = 1) {
    while (this.heard(name).length < count) await this.sync();
  }

  /** Locks, with a green surface on every output. */
  async locked() {
    const before = this.heard("lock.locked").length;
    const lock = this.lock();
    const covers = [...this.outputs.keys()].map((name) => lock.cover(name, GREEN));
    await this.until("lock.locked", before + 1);
    return { ...lock, covers };
  }

  /** Through screencopy. Undefined if it fails. */
  async copyScreen(name, { cursor = 0, region = undefined } = {}) {
    const manager = this.bind(ZwlrScreencopyManagerV1);
    const output = this.outputs.get(name);
    const frame = region
      ? manager.captureOutputRegion(cursor, output, ...region)
      : manager.captureOutput(cursor, output);
    const fd = system().createMemoryFile("copy");
    let pixels;
    const buffer = (_, width, height) => {
      pixels = new Uint32Array(width * height);
      ftruncateSync(fd, pixels.byteLength);
      frame.copy(shareBuffer(this.shm, fd, { width, height }));
    };
    const copied = await new Promise((resolve) =>
      frame.listen({ buffer, ready: () => resolve(true), failed: () => resolve(false) }),
    );
    if (copied) readSync(fd, pixels, 0, pixels.byteLength, 0);
    system().close(fd);
    frame.destroy();
    return copied ? pixels.map((it) => it & 0xffffff) : undefined;
  }
}
