// One connector of a graphics card, driven by legacy page flips between dumb buffers.
import { messageOf, type Logger } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import { pixman, type Image } from "../render/addon.js";
import type { Region } from "../render/region.js";
import type { Monitor } from "./contract.js";
import { drm, type Connector, type DumbBuffer, type Mode } from "./drm-addon.js";
import { SwapChain } from "./swap-chain.js";

/** A driver may drop a flip's event, as over a suspend. */
const LONGEST_FLIP_MS = 1000;

type Scanout = DumbBuffer & { readonly image: Image };

let lastToken = 0;

export class KmsMonitor implements Monitor {
  readonly name: string;
  readonly millimetres: Size;
  private pipeline:
    { readonly fd: number; readonly crtc: number; readonly chain: SwapChain<Scanout> } | undefined;
  /** This buffer is being scanned out. It is undefined until the mode has been set. */
  private front: Scanout | undefined;
  private pending:
    | { readonly token: number; readonly timer: NodeJS.Timeout; readonly shown: () => void }
    | undefined;
  private failing = false;

  constructor(
    private readonly connector: Connector,
    public mode: Mode,
    private readonly host: { readonly log: Logger; redraw(monitor: KmsMonitor): void },
  ) {
    ({ name: this.name, millimetres: this.millimetres } = connector);
  }

  get refresh(): number {
    return this.mode.refresh || 60;
  }

  get active(): boolean {
    return this.pipeline !== undefined;
  }

  get crtc(): number | undefined {
    return this.pipeline?.crtc;
  }

  start(fd: number, crtc: number): void {
    const create = (): Scanout => {
      const { width, height } = this.mode;
      const buffer = drm().createBuffer(fd, width, height);
      const memory = new (pixman().Memory)(fd, buffer.size, buffer.offset);
      return {
        ...buffer,
        image: { memory, offset: 0, width, height, stride: buffer.stride, opaque: true },
      };
    };
    this.pipeline = {
      fd,
      crtc,
      chain: new SwapChain(create, ({ id, handle }) => drm().destroyBuffer(fd, id, handle)),
    };
  }

  /** Turns the monitor off and frees its buffers, so that no old picture can come back. */
  stop(): void {
    this.forgetFrames();
    this.pipeline = undefined;
  }

  present(frame: Image, damage: Region, shown: () => void): void {
    if (!this.pipeline) return;
    const { fd, crtc, chain } = this.pipeline;
    if (this.pending && this.front) {
      // The renderer was reset during a flip. Both buffers are in use until the flip is done.
      this.pending = { ...this.pending, shown: () => this.host.redraw(this) };
      return;
    }
    const token = (lastToken = (lastToken + 1) | 0);
    try {
      const buffer = chain.next(frame, damage, (it) => it !== this.front);
      if (this.front) drm().flip(fd, crtc, buffer.id, token);
      else {
        drm().setMode(fd, crtc, this.connector.id, buffer.id, this.mode.raw);
        setImmediate(() => this.flipped(token));
      }
      this.front = buffer;
      this.failing = false;
    } catch (error) {
      // A VT switch revokes the card a moment before we are notified.
      this.host.log[this.failing ? "warn" : "info"](
        `${this.name} cannot show a frame: ${messageOf(error)}`,
      );
      this.failing = true;
      // Once it is turned off, it shows nothing from before the lock either.
      this.forgetFrames();
      setImmediate(shown);
    }
    const timer = setTimeout(() => {
      this.forgetFrames();
      this.host.redraw(this);
    }, LONGEST_FLIP_MS);
    clearTimeout(this.pending?.timer);
    this.pending = { token, timer, shown };
  }

  flipped(token: number): void {
    const { pending } = this;
    if (pending?.token !== token) return;
    clearTimeout(pending.timer);
    this.pending = undefined;
    pending.shown();
  }

  private forgetFrames(): void {
    clearTimeout(this.pending?.timer);
    this.pending = this.front = undefined;
    this.pipeline?.chain.clear();
  }
}
