// greedy-client.mjs KIND SOCKET: asks a compositor for too much of one kind, until it is killed.
// It connects again whenever it is disconnected.
import { ftruncateSync, mkdtempSync, openSync, rmSync } from "node:fs";
import path from "node:path";
import { connect } from "tsinput/wayland";
import * as core from "tsinput/wayland/protocols/wayland.client.js";
import { ZwlrScreencopyManagerV1 } from "tsinput/wayland/protocols/wlr-screencopy-unstable-v1.client.js";
import { XdgWmBase } from "tsinput/wayland/protocols/xdg-shell.client.js";

const [kind, socket] = process.argv.slice(2);
const [WIDTH, HEIGHT] = [1920, 1080];
const BYTES = 4 * WIDTH * HEIGHT;
const folder = mkdtempSync("/dev/shm/tsinput-");
const fd = openSync(path.join(folder, "pool"), "w+");
rmSync(folder, { recursive: true });
ftruncateSync(fd, BYTES);

async function openClient() {
  const connection = await connect({ socket });
  connection.closed.catch(() => undefined);
  const compositor = connection.bind(core.WlCompositor);
  const shell = connection.bind(XdgWmBase);
  const pool = connection.bind(core.WlShm).createPool(fd, BYTES);
  const buffer = (width, height, format = 0) =>
    pool.createBuffer(0, width, height, 4 * width, format);
  const draw = (surface, content) => {
    surface.attach(content, 0, 0);
    surface.damage(0, 0, WIDTH, HEIGHT);
    surface.commit();
  };
  async function times(count, work) {
    for (let index = 0; index < count; index++) {
      await work(index);
      if (index % 100 === 99) await connection.roundtrip();
    }
  }
  async function window(content) {
    const surface = compositor.createSurface();
    const role = shell.getXdgSurface(surface);
    role.listen({ configure: (serial) => role.ackConfigure(serial) }).getToplevel();
    surface.commit();
    await connection.roundtrip();
    draw(surface, content);
    return surface;
  }
  async function subsurfaces(contentOf, place = () => undefined) {
    const whole = buffer(WIDTH, HEIGHT);
    const parent = await window(whole);
    const subcompositor = connection.bind(core.WlSubcompositor);
    await times(900, (index) => {
      const child = compositor.createSurface();
      place(subcompositor.getSubsurface(child, parent), index);
      draw(child, contentOf(index));
    });
    return { parent, redraw: () => draw(parent, whole) };
  }
  return { connection, compositor, buffer, times, window, subsurfaces };
}

const KINDS = {
  async idle() {
    await openClient();
    await new Promise(() => undefined);
  },
  async "data sources"() {
    const { connection, times } = await openClient();
    const manager = connection.bind(core.WlDataDeviceManager);
    await times(Infinity, async () => {
      const source = manager.createDataSource();
      for (let type = 0; type < 128; type++) source.offer(String(type).padEnd(250, "x"));
      await connection.roundtrip();
    });
  },
  async objects() {
    const { compositor, times } = await openClient();
    await times(Infinity, () => compositor.createRegion());
  },
  async "translucent subsurfaces"() {
    const { buffer, subsurfaces, times } = await openClient();
    await times(Infinity, (await subsurfaces(() => buffer(WIDTH, HEIGHT))).redraw);
  },
  async "a grid of opaque lines"() {
    const { buffer, subsurfaces, times } = await openClient();
    const { redraw } = await subsurfaces(
      (index) => (index % 2 ? buffer(WIDTH, 1, 1) : buffer(1, HEIGHT, 1)),
      (it, index) => (index % 2 ? it.setPosition(0, index) : it.setPosition(index, 0)),
    );
    await times(Infinity, redraw);
  },
  async "commits that rearrange the scene"() {
    const { buffer, compositor, subsurfaces, times } = await openClient();
    const { parent } = await subsurfaces(() => buffer(1, 1));
    const region = compositor.createRegion();
    await times(Infinity, (index) => {
      parent.setInputRegion(index % 2 ? region : null);
      parent.commit();
    });
  },
  async windows() {
    const { buffer, times, window } = await openClient();
    await times(Infinity, () => window(buffer(100, 100)));
  },
  async "screen copies"() {
    const { connection, buffer, times } = await openClient();
    const manager = connection.bind(ZwlrScreencopyManagerV1);
    const [output, target] = [connection.bind(core.WlOutput), buffer(WIDTH, HEIGHT, 1)];
    const copy = () =>
      new Promise((ready) => manager.captureOutput(0, output).listen({ ready }).copy(target));
    await times(Infinity, () => Promise.all(Array.from({ length: 16 }, copy)));
  },
};

process.stdout.write("ready\n");
for (;;) await KINDS[kind]().catch(() => undefined);
