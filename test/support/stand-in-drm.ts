// A stand-in for graphics cards: the drm addon, their sysfs folders, their uevents and their leases.
import { ftruncateSync, mkdirSync, readSync, writeFileSync } from "node:fs";

export function mode(width, height, refresh = 60, preferred = false) {
  return { width, height, refresh, preferred, raw: Buffer.from(`${width}x${height}@${refresh}`) };
}

const BUFFER_BYTES = 1 << 20;

export class StandInCard {
  readonly connectors = [];
  /** This maps each CRTC that is on to its connector, mode and buffer. */
  readonly crtcs = new Map();
  readonly buffers = new Map();
  /** Each mode that has been set, such as "eDP-1 320x200@60". */
  readonly modesets = [];
  /** Returns the name of the error for setting a mode, if that fails. */
  refuse: (mode: string) => string | undefined = () => undefined;
  flips = [];
  onReadable;
  observer;
  device;
  private lastBuffer = 0;

  constructor(
    readonly fd,
    folder,
    minor,
    { boot = false } = {},
  ) {
    const sysname = `card${minor}`;
    const syspath = `${folder}/${sysname}`;
    this.device = {
      sysname,
      syspath,
      node: `/dev/dri/${sysname}`,
      major: 226,
      minor,
      properties: {},
    };
    mkdirSync(`${syspath}/device`, { recursive: true });
    writeFileSync(`${syspath}/device/boot_vga`, `${Number(boot)}\n`);
  }

  /** Adds or changes a connector. Without modes, nothing is connected to it. */
  plug(name, modes, properties = {}) {
    let connector = this.connectors.find((it) => it.name === name);
    const plain = { badLink: false, nonDesktop: false, orientation: "", edid: new Uint8Array() };
    const fixed = { name, crtcs: [1, 2], millimetres: { width: 0, height: 0 } };
    if (!connector) this.connectors.push((connector = { id: this.connectors.length, ...fixed }));
    Object.assign(connector, plain, { modes }, properties);
    const folder = `${this.device.syspath}/${this.device.sysname}-${name}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/status`, modes.length > 0 ? "connected\n" : "disconnected\n");
    return this;
  }

  /** Returns the colours that a monitor shows, or undefined if it is off. */
  colours(name) {
    const crtc = [...this.crtcs.values()].find((it) => it.name === name);
    const buffer = this.buffers.get(crtc?.buffer);
    if (!buffer) return crtc && [0];
    const pixels = new Uint32Array(buffer.size / 4);
    readSync(this.fd, pixels, 0, buffer.size, buffer.offset);
    return [...new Set(pixels.map((it) => it & 0xffffff))];
  }

  createBuffer(width, height) {
    const id = ++this.lastBuffer;
    const size = 4 * width * height;
    const buffer = { id, handle: id, stride: 4 * width, size, offset: id * BUFFER_BYTES };
    ftruncateSync(this.fd, buffer.offset + BUFFER_BYTES);
    this.buffers.set(id, buffer);
    return buffer;
  }

  /** As with an atomic driver, a CRTC stays on without its buffer. */
  destroyBuffer(id) {
    this.buffers.delete(id);
  }

  blank() {
    this.crtcs.clear();
  }

  turnOff(crtc) {
    this.crtcs.delete(crtc);
  }

  setMode(crtc, id, buffer, raw) {
    const code = this.refuse(String(raw));
    if (code) throw Object.assign(new Error(`set the mode: ${code}`), { code });
    const { name } = Object.assign(this.connectors[id], { badLink: false });
    this.modesets.push(`${name} ${raw}`);
    this.crtcs.set(crtc, { name, buffer });
  }

  flip(crtc, buffer, token) {
    this.crtcs.get(crtc).buffer = buffer;
    this.flips.push(token);
    setImmediate(() => this.onReadable?.());
  }

  readFlips() {
    return this.flips.splice(0);
  }
}
