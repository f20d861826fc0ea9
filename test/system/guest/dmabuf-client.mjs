// dmabuf-client.mjs window|lock: fills the screen with real dmabufs. Each line of standard input is
// "unlock", or else a kind of buffer and the hexadecimal pixel of its top half. The rest is white.
import { constants } from "node:fs";
import { createInterface } from "node:readline";
import { libc, system } from "../../../dist/system/index.js";
import { connect } from "../../../dist/wayland/index.js";
import { ExtSessionLockManagerV1 } from "../../../dist/wayland/protocols/ext-session-lock-v1.client.js";
import { ZwpLinuxDmabufV1 } from "../../../dist/wayland/protocols/linux-dmabuf-unstable-v1.client.js";
import * as core from "../../../dist/wayland/protocols/wayland.client.js";
import { XdgWmBase } from "../../../dist/wayland/protocols/xdg-shell.client.js";

const [F_ADD_SEALS, F_SEAL_SHRINK, UDMABUF_CREATE, PAGE] = [1033, 2, 0x40187542, 4096];
const [CREATE_DUMB, PRIME_HANDLE_TO_FD] = [0xc02064b2, 0xc00c642d];

const connection = await connect();
const dmabuf = connection.bind(ZwpLinuxDmabufV1);
const surface = connection.bind(core.WlCompositor).createSurface();
let lock;
const { width, height } = await new Promise((resolve) => {
  if (process.argv[2] === "lock") {
    lock = connection.bind(ExtSessionLockManagerV1).lock();
    const role = lock.getLockSurface(surface, connection.bind(core.WlOutput)).listen({
      configure: (serial, width, height) => resolve(role.ackConfigure(serial) ?? { width, height }),
    });
    return;
  }
  const xdg = connection.bind(XdgWmBase).getXdgSurface(surface);
  xdg.listen({ configure: (serial) => xdg.ackConfigure(serial) });
  const toplevel = xdg.getToplevel();
  toplevel.listen({ configure: (width, height) => width > 0 && resolve({ width, height }) });
  toplevel.setFullscreen(null);
  surface.commit();
});

/** Returns a buffer of the first card, as a dmabuf that cannot be mapped for writing. */
function exportDumbBuffer() {
  const card = system().open("/dev/dri/card0", constants.O_RDWR);
  const dumb = Uint32Array.of(height, width, 32, 0, 0, 0, 0, 0);
  system().ioctl(card, CREATE_DUMB, new Uint8Array(dumb.buffer));
  const prime = Uint32Array.of(dumb[4], constants.O_RDONLY, 0);
  system().ioctl(card, PRIME_HANDLE_TO_FD, new Uint8Array(prime.buffer));
  return prime[2];
}

/** The kind is a format's name, "memfd" for a file that is not a dmabuf, or "read-only". */
function createBuffer(kind, pixel) {
  const size = Math.ceil((4 * width * height) / PAGE) * PAGE;
  const pixels = new Uint32Array(size / 4).fill(0xffffffff).fill(pixel, 0, (width * height) / 2);
  let fd = system().createMemoryFile("pixels");
  system().write(fd, new Uint8Array(pixels.buffer));
  if (kind === "read-only") fd = exportDumbBuffer();
  else if (kind !== "memfd") {
    libc.int("fcntl", fd, F_ADD_SEALS, F_SEAL_SHRINK);
    const request = new Uint8Array(Uint32Array.of(fd, 0, 0, 0, size, 0).buffer);
    fd = system().ioctl(system().open("/dev/udmabuf", constants.O_RDWR), UDMABUF_CREATE, request);
  }
  const params = dmabuf.createParams().listen({ failed: () => console.log("failed") });
  params.add(fd, 0, 0, 4 * width, 0, 0);
  const format = Buffer.from(kind.length === 4 ? kind : "XR24").readUInt32LE();
  return params.createImmed(width, height, format, 0);
}

await connection.roundtrip();
for await (const line of createInterface(process.stdin)) {
  if (line === "unlock") break;
  const [kind, pixel] = line.split(" ");
  surface.attach(createBuffer(kind, Number.parseInt(pixel, 16)), 0, 0);
  surface.damageBuffer(0, 0, width, height);
  surface.commit();
}
lock?.unlockAndDestroy();
await connection.roundtrip();
process.exit();
