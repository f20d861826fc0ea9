// linux-dmabuf and a monitor's own buffers, on a stand-in renderer. test/gl/guest has real dmabufs.
import { readdirSync, readlinkSync, statSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { PLACEHOLDER } from "../../src/compositor/render/paint.js";
import { system } from "../../src/system/index.js";
import { ZwpLinuxDmabufV1 } from "../../src/wayland/protocols/linux-dmabuf-unstable-v1.client.js";
import { ZwlrScreencopyManagerV1 } from "../../src/wayland/protocols/wlr-screencopy-unstable-v1.client.js";
import { atWork, BACKGROUND, coloursOf } from "../support/compositor.js";
import { importingRenderer, paramsOf, show, XRGB } from "../support/renderers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

async function open(options = {}, renderer = importingRenderer()) {
  return { ...(await atWork({ renderer: renderer.module, ...options })), renderer };
}

const openPlanes = () =>
  readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).includes("dmabuf-plane");
    } catch {
      return false;
    }
  });

describe("linux-dmabuf", () => {
  test("is not offered with pixman", async () => {
    const { app } = await atWork();
    expect(() => app.bind(ZwpLinuxDmabufV1)).toThrow(/zwp_linux_dmabuf_v1/);
  });

  test("tells a client the renderer's device and formats", async () => {
    const { app } = await open();
    const table = new BigUint64Array(2);
    app.spy("feedback", app.bind(ZwpLinuxDmabufV1).getDefaultFeedback(), {
      formatTable: (file) => system().read(file.fd, new Uint8Array(table.buffer), 0),
    });
    await app.until("feedback.done");
    const bytesOf = (name) => Buffer.from(app.heard(`feedback.${name}`)[0][0]);
    expect([...table]).toEqual([BigInt(XRGB), 0n]);
    expect(bytesOf("mainDevice").readBigUInt64LE()).toBe(
      statSync("/dev/null", { bigint: true }).rdev,
    );
    expect([...bytesOf("trancheFormats")]).toEqual([0, 0]);
  });

  test("lists the formats in events if the renderer has no device", async () => {
    const { app } = await open({}, importingRenderer({ device: "" }));
    expect(app.spy("dmabuf", app.bind(ZwpLinuxDmabufV1)).version).toBe(3);
    await app.sync();
    expect(app.heard("dmabuf.modifier")).toEqual([[XRGB, 0, 0]]);
  });

  test("shows a buffer, keeps no fd, and releases it once it is destroyed and replaced", async () => {
    const { app, window, colours, renderer } = await open();
    paramsOf(app).params.create(100, 100, XRGB, 0);
    await app.until("params.created");
    const [[buffer]] = app.heard("params.created");
    await show(app, window.surface, buffer);
    buffer.destroy();
    await app.sync();
    expect(await colours()).toEqual([BLUE, BACKGROUND]);
    expect(openPlanes()).toEqual([]);
    await show(app, window.surface, app.buffer(100, 100));
    expect(renderer.colours.size).toBe(0);
  });

  test.each([
    ["a second creation", 0, (it) => [it.createNow(), it.createNow()]],
    ["a fifth plane", 1, (it) => it.add({ index: 4 })],
    ["a plane that is set twice", 2, (it) => it.add()],
    ["a gap in the planes", 3, (it) => [it.add({ index: 2 }), it.createNow()]],
    ["a format that is not offered", 4, (it) => it.params.create(100, 100, 1, 0)],
    ["two modifiers", 4, (it) => [it.add({ index: 1, modifier: 1 }), it.createNow()]],
    ["no width", 5, (it) => it.params.create(0, 100, XRGB, 0)],
    ["more rows than the file has", 6, (it) => it.params.create(100, 101, XRGB, 0)],
  ])("ends a client for %s, and closes its fds", async (_, code, misuse) => {
    const { app } = await open();
    misuse(paramsOf(app));
    expect(await app.fault()).toBe(`zwp_linux_buffer_params_v1 ${code}`);
    await soon(() => expect(openPlanes()).toEqual([]));
  });

  test("ends a client that leaves too many planes pending", async () => {
    const { app } = await open();
    for (let count = 0; count < 64; count++) paramsOf(app, { width: 1, height: 1 });
    expect(await app.fault()).toBe("none");
    paramsOf(app);
    expect(await app.fault()).not.toBe("none");
    await soon(() => expect(openPlanes()).toEqual([]));
  });

  test("is no target for a screen copy", async () => {
    const { app } = await open();
    const frame = app.bind(ZwlrScreencopyManagerV1).captureOutput(0, app.outputs.get("A"));
    frame.copy(paramsOf(app, { width: 400, height: 300 }).createNow());
    expect(await app.fault()).toBe("zwlr_screencopy_frame_v1 1");
  });

  test("covers the screen with a placeholder if a locker's buffer cannot be imported", async () => {
    const { locker, colours, renderer, compositor } = await open();
    const { covers } = await locker.locked();
    renderer.refusesImports = true;
    await show(
      locker,
      covers[0].surface,
      paramsOf(locker, { width: 400, height: 300 }).createNow(),
    );
    expect(locker.heard("params.failed")).toHaveLength(1);
    expect(await colours()).toEqual([PLACEHOLDER]);
    expect(compositor.renderer.name).toBe("test:renderer");
  });

  test("is withdrawn when the renderer is lost, and a locker's buffer still covers the screen", async () => {
    const { locker, colours, renderer, join, compositor } = await open();
    const { covers } = await locker.locked();
    const next = () => paramsOf(locker, { width: 400, height: 300 }).createNow();
    await show(locker, covers[0].surface, next());
    expect(await colours()).toEqual([BLUE]);
    renderer.isLost = true;
    await show(locker, covers[0].surface, next());
    expect(await colours()).toEqual([PLACEHOLDER]);
    expect(compositor.locked).toBe(true);
    const late = await join();
    expect(() => late.bind(ZwpLinuxDmabufV1)).toThrow(/zwp_linux_dmabuf_v1/);
  });
});

describe("a monitor's dmabufs", () => {
  /** `shown` has the index of each dmabuf that was presented, or the colours of a frame in memory. */
  async function openWithScanout() {
    const fd = system().createMemoryFile("scanout");
    onTestFinished(() => system().close(fd));
    const mode = { width: 400, height: 300 };
    const planes = [{ fd, offset: 0, stride: 1600 }];
    const buffers = [0, 1].map(() => ({ ...mode, format: XRGB, modifier: 0n, planes }));
    const [shown, drawn] = [[], []];
    const monitor = {
      ...{ name: "A", mode, refresh: 1000, active: true },
      present(frame, done) {
        shown.push(coloursOf(new Uint32Array(frame.read().buffer).map((it) => it & 0xffffff)));
        done();
      },
      scanout: {
        next: () => buffers[shown.at(-1) === 0 ? 1 : 0],
        present: (buffer, done) => done(shown.push(buffers.indexOf(buffer))),
      },
    };
    const display = {
      describe: () => ({ name: "test:display", version: "1" }),
      addOptions: () => undefined,
      probe: () => ({ priority: "best", reason: "it is a test" }),
      create: (context) => (context.add(monitor), { close: () => undefined }),
    };
    const renderer = importingRenderer();
    renderer.intoDmabuf = (_target, _commands, damage) => void drawn.push([...damage]);
    const desktop = await open({ display }, renderer);
    const touch = async (x, y) => {
      desktop.window.surface.damageBuffer(x, y, 1, 1);
      desktop.window.surface.commit();
      await desktop.app.sync();
      await desktop.colours();
    };
    await touch(0, 0);
    return { ...desktop, shown, drawn, touch };
  }

  test("each get the damage since they were last drawn, and screenshots and copies still work", async () => {
    const { touch, shown, drawn, colours, app } = await openWithScanout();
    for (const it of [10, 20, 30]) await touch(it, it);
    expect(shown.slice(-2).sort()).toEqual([0, 1]);
    expect(drawn.at(-1)).toEqual([170, 120, 171, 121, 180, 130, 181, 131]);
    expect(await colours()).toEqual([BACKGROUND, RED]);
    expect(coloursOf(await app.copyScreen("A"))).toEqual([BACKGROUND, RED]);
  });

  test("never show a locked frame, and are drawn whole after the lock", async () => {
    const { locker, shown, drawn, colours } = await openWithScanout();
    shown.length = 0;
    const lock = await locker.locked();
    await colours();
    expect(shown.at(-1)).toEqual([GREEN]);
    expect(shown.filter((it) => !Array.isArray(it) || it.includes(RED))).toEqual([]);
    lock.object.unlockAndDestroy();
    await locker.sync();
    await colours();
    expect(shown.at(-1)).toBe(0);
    expect(drawn.at(-1)).toEqual([0, 0, 400, 300]);
  });

  test("give way to frames in memory if the renderer cannot draw into them", async () => {
    const { renderer, touch, shown, compositor } = await openWithScanout();
    renderer.intoDmabuf = () => {
      throw new Error("It is refused.");
    };
    await touch(1, 1);
    expect(shown.at(-1)).toEqual([BACKGROUND, RED]);
    expect(compositor.renderer.name).toBe("test:renderer");
    expect(renderer.colours.size, "imported buffers").toBe(0);
  });
});
