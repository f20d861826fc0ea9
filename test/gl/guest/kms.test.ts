// The gl renderer on a real kernel, with GBM and real dmabufs. Mesa still draws in software. The
// first card has no render node, and the second is a virtio-gpu, which has one.
import { beforeAll, expect, test, vi } from "vitest";
import { AS_TESTER, useGuest } from "../../system/support/guest.js";

const guest = useGuest({ realTime: true, timeoutMs: 400_000, devices: ["virtio-gpu-pci,id=gpu"] });
const [DESKTOP, PLACEHOLDER, WHITE] = [0x1c2430, 0x404040, 0xffffff];
const PROGRAMS = "/payload/tsinput/test/system/guest";

beforeAll(() => guest.sh("chmod 666 /dev/udmabuf; mkfifo -m 666 /home/tester/control"));

const eventually = (check) => vi.waitFor(check, { timeout: 200_000, interval: 500 });
const client = (...command) =>
  guest.start(
    ...[...AS_TESTER, "env", "XDG_RUNTIME_DIR=/run/user/1000", "WAYLAND_DISPLAY=gl"],
    ...command,
  );
const dmabufClient = (role) => client("node", `${PROGRAMS}/dmabuf-client.mjs`, role);

/** Starts the compositor on the monitor of one card. */
async function open(card, options) {
  // The cards' numbers differ from boot to boot, but the first is always in PCI slot 2.
  const [first, second] = card === "vga" ? ["detect", "off"] : ["off", "detect"];
  await guest.sh(`for it in /sys/class/drm/card*-Virtual-*; do
      case $(realpath $it) in *:02.0/*) echo ${first};; *) echo ${second};; esac >$it/status
    done; udevadm trigger -w -c change /sys/class/drm/card?`);
  const all = { socket: "gl", outputs: [{ width: 640, height: 480 }], ...options };
  const script = `cd; TSINPUT_LOG=info exec node ${PROGRAMS}/compositor.mjs logind '${JSON.stringify(all)}'`;
  const compositor = guest.startOnVt(7, "sh", "-c", script);
  await compositor.until(() => compositor.stdout.includes("WAYLAND_DISPLAY"));
  let count = 0;
  const evaluate = async (code) => {
    const call = ++count;
    await guest.sh(`echo 'console.log(${call} + "=" + (${code}))' >/home/tester/control`);
    return compositor.until(() => new RegExp(`^${call}=(.*)\n`, "m").exec(compositor.stdout)?.[1]);
  };
  const screen = () => guest.screen(card === "gpu" ? card : undefined);
  /** Waits for the colours of the screen's first and last pixels. */
  const shows = (top, bottom = top) =>
    eventually(async () => {
      const { pixels } = await screen();
      expect({ top: pixels[0], bottom: pixels.at(-1) }, compositor.stderr).toEqual({ top, bottom });
    });
  const isInDmabuf = async () =>
    (await evaluate('"planes" in compositor.core.outputs.renderers[0].front')) === "true";
  return { compositor, evaluate, screen, shows, isInDmabuf };
}

test.each(["vga", "gpu"])(
  "on the card %s, a client's dmabufs reach GBM's buffers, and the lock covers them",
  async (card) => {
    const { compositor, shows, isInDmabuf, evaluate } = await open(card, { renderer: "gl" });
    await shows(DESKTOP);
    const window = dmabufClient("window");
    await window.type("XR24 00123456\n");
    await shows(0x123456, WHITE);
    expect(await isInDmabuf(), compositor.stderr).toBe(true);
    await window.type("XB24 00123456\n");
    await shows(0x563412, WHITE);

    const locker = dmabufClient("lock");
    await shows(0);
    await locker.type("XR24 00ff8000\n");
    await shows(0xff8000, WHITE);
    expect(await isInDmabuf(), "a locked frame").toBe(false);
    await locker.type("AR24 80008000\n");
    await shows(0x008000, WHITE);
    await locker.type("memfd 00ff0000\n");
    await shows(PLACEHOLDER);
    await locker.type("read-only 0\n");
    await locker.until(() => locker.stdout === "failed\nfailed\n");
    await locker.type("unlock\n");
    await shows(0x563412, WHITE);
    expect(await isInDmabuf(), "after the lock").toBe(true);

    await guest.sh("chvt 2");
    await window.type("XR24 00654321\n");
    await guest.sh("chvt 7");
    await shows(0x654321, WHITE);
    expect(await evaluate("compositor.renderer.name")).toBe("gl");
    expect(await isInDmabuf(), "after a VT switch").toBe(true);
  },
);

test("when the context is lost, pixman takes over the monitor and a locker's dmabuf still covers it", async () => {
  const { shows, evaluate } = await open("gpu", { renderer: "gl" });
  await dmabufClient("window").type("XR24 00123456\n");
  await shows(0x123456, WHITE);
  const locker = dmabufClient("lock");
  await locker.type("XR24 00ff8000\n");
  await shows(0xff8000, WHITE);
  await evaluate("compositor.core.outputs.rendering.platform.context.isLost = true");
  await locker.type("XR24 0000ff00\n");
  await eventually(async () => expect(await evaluate("compositor.renderer.name")).toBe("pixman"));
  await shows(PLACEHOLDER);
  expect(await evaluate("compositor.locked")).toBe("true");
});

test("with a context on GBM, Weston's demo draws with GL into dmabufs, and is shown", async () => {
  const device = await guest.sh("realpath /dev/dri/by-path/*02.0-card");
  const options = { renderer: "gl", rendererOptions: { device } };
  const { shows, screen, isInDmabuf } = await open("vga", options);
  await shows(DESKTOP);
  const demo = client("/opt/weston/usr/bin/weston-simple-dmabuf-egl", "--drm-render-node", device);
  await eventually(async () => {
    const colours = new Set((await screen()).pixels);
    expect(colours.size, `the colours of its gradient. ${demo.stderr}`).toBeGreaterThan(1000);
  });
  expect(await isInDmabuf()).toBe(true);
});

test("probing passes over a render node with software GL, and leaves its card to the display", async () => {
  const { compositor, shows } = await open("gpu", {});
  await shows(DESKTOP);
  expect(compositor.stderr).toMatch(/The renderer is pixman.*renderD128 has only llvmpipe/);
});

test("probing chooses gl for a driver that names a GPU", async () => {
  // Mesa then gives this name in place of llvmpipe's.
  const log = await guest.sh(
    `force_gl_renderer=Stand-in tsinput compositor --display headless --verbose -- true 2>&1`,
  );
  expect(log).toContain("The renderer is gl: there is Stand-in");
  expect(log).toContain("GL draws with Stand-in on /dev/dri/renderD128");
});
