// One connector of a graphics card, driven by legacy page flips between dumb buffers or GBM's.
import { codeOf, messageOf } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import type {
  DisplayContext,
  DisplayMode,
  Dmabuf,
  Frame,
  Framebuffer,
  Monitor,
  MonitorIdentity,
  Scanout,
} from "./contract.js";
import { drm, type Connector, type DumbBuffer, type Mode } from "./drm-addon.js";
import { identityOf } from "./edid.js";
import { GbmBuffers } from "./gbm-buffers.js";
import { describeMode, findMode } from "./modes.js";
import { SwapChain } from "./swap-chain.js";

/** A driver may drop a flip's event, as over a suspend. */
const LONGEST_FLIP_MS = 1000;

/** These errors mean that the card is not ours at the moment, and say nothing about a mode. */
const REVOKED = ["EACCES", "EPERM", "ENODEV"];

const isRevoked = (error: unknown): boolean => REVOKED.includes(codeOf(error) ?? "");

type MappedBuffer = DumbBuffer & { readonly pixels: Framebuffer };

interface Pipeline {
  readonly fd: number;
  readonly crtc: number;
  readonly chain: SwapChain<MappedBuffer>;
  readonly gbm: GbmBuffers;
}

let lastToken = 0;

/** Returns false if the driver cannot flip to this buffer, as between two kinds of tiling. */
function tryFlip({ fd, crtc }: Pipeline, id: number, token: number): boolean {
  try {
    drm().flip(fd, crtc, id, token);
    return true;
  } catch (error) {
    if (codeOf(error) === "EINVAL") return false;
    throw error;
  }
}

export class KmsMonitor implements Monitor {
  readonly name: string;
  readonly millimetres: Size;
  readonly modes: readonly Mode[];
  readonly identity: MonitorIdentity | undefined;
  readonly scanout: Scanout = {
    next: (device) => this.nextDmabuf(device),
    present: (buffer, shown) => this.presentDmabuf(buffer, shown),
  };
  private pipeline: Pipeline | undefined;
  /** This is the id of the framebuffer being scanned out. It is undefined until the mode is set. */
  private front: number | undefined;
  private pending:
    | { readonly token: number; readonly timer: NodeJS.Timeout; readonly shown: () => void }
    | undefined;
  private failing = false;
  private powered = true;
  private mayUseGbm = true;

  constructor(
    private readonly connector: Connector,
    public mode: Mode,
    private readonly context: DisplayContext,
  ) {
    ({ name: this.name, millimetres: this.millimetres, modes: this.modes } = connector);
    this.identity = identityOf(connector.edid);
  }

  get refresh(): number {
    return this.mode.refresh || 60;
  }

  get active(): boolean {
    return this.pipeline !== undefined && this.powered;
  }

  get crtc(): number | undefined {
    return this.pipeline?.crtc;
  }

  /** Takes a CRTC, and gives it up again if the card refuses every mode. */
  start(fd: number, crtc: number): void {
    const create = (): MappedBuffer => {
      const { width, height } = this.mode;
      const buffer = drm().createBuffer(fd, width, height);
      const { stride, offset } = buffer;
      return {
        ...buffer,
        pixels: this.context.mapFramebuffer(fd, { width, height, stride, offset }),
      };
    };
    this.pipeline = {
      fd,
      crtc,
      chain: new SwapChain(create, ({ id, handle }) => drm().destroyBuffer(fd, id, handle)),
      gbm: new GbmBuffers(fd),
    };
    if (this.powered) this.turnOn();
  }

  /** Gives up the CRTC and frees the buffers, so that no old picture can come back. */
  stop(): void {
    this.forgetFrames();
    this.pipeline?.gbm.close();
    this.pipeline = undefined;
  }

  setPower(on: boolean): void {
    if (on === this.powered) return;
    this.powered = on;
    if (on) this.turnOn();
    else this.turnOff();
  }

  setMode(wanted: DisplayMode): boolean {
    const mode = findMode(this.modes, wanted);
    return mode !== undefined && this.tryMode(mode);
  }

  present(frame: Frame, shown: () => void): void {
    this.show(({ chain }) => chain.next(frame, ({ id }) => id !== this.front).id, shown);
  }

  flipped(token: number): void {
    const { pending } = this;
    if (pending?.token !== token) return;
    clearTimeout(pending.timer);
    this.pending = undefined;
    pending.shown();
  }

  private nextDmabuf(device: string | undefined): Dmabuf | undefined {
    if (!this.pipeline || !this.powered || !this.mayUseGbm || this.pending) return undefined;
    try {
      return this.pipeline.gbm.next(this.mode, this.front, device);
    } catch (error) {
      this.giveUpGbm(error);
      return undefined;
    }
  }

  private presentDmabuf(buffer: Dmabuf, shown: () => void): void {
    this.pipeline?.chain.invalidate();
    this.show(
      ({ gbm }) => gbm.idOf(buffer),
      shown,
      (error) => this.giveUpGbm(error),
    );
  }

  private giveUpGbm(error: unknown): void {
    if (isRevoked(error)) return;
    this.mayUseGbm = false;
    this.context.log.info(`The frames of ${this.name} go through memory: ${messageOf(error)}`);
  }

  /** Shows the framebuffer that `prepare` returns the id of. */
  private show(
    prepare: (pipeline: Pipeline) => number,
    shown: () => void,
    onError?: (error: unknown) => void,
  ): void {
    if (!this.pipeline || !this.powered) return;
    const { fd, crtc } = this.pipeline;
    if (this.pending && this.front !== undefined) {
      // The renderer was reset during a flip. Both buffers are in use until the flip is done.
      this.pending = { ...this.pending, shown: () => this.context.reset(this) };
      return;
    }
    const token = (lastToken = (lastToken + 1) | 0);
    try {
      const id = prepare(this.pipeline);
      if (this.front === undefined || !tryFlip(this.pipeline, id, token)) {
        drm().setMode(fd, crtc, this.connector.id, id, this.mode.raw);
        setImmediate(() => this.flipped(token));
      }
      this.front = id;
      this.failing = false;
    } catch (error) {
      // A VT switch revokes the card a moment before we are notified.
      this.context.log[this.failing ? "warn" : "info"](
        `${this.name} cannot show a frame: ${messageOf(error)}`,
      );
      this.failing = true;
      onError?.(error);
      // Once it is turned off, it shows nothing from before the lock either.
      this.forgetFrames();
      setImmediate(shown);
    }
    const timer = setTimeout(() => {
      this.forgetFrames();
      this.context.reset(this);
    }, LONGEST_FLIP_MS);
    clearTimeout(this.pending?.timer);
    this.pending = { token, timer, shown };
  }

  /** Sets the current mode. If that is refused it tries the preferred one, and then the others. */
  private turnOn(): void {
    const { name, mode: wanted, modes, context } = this;
    const candidates = new Set([wanted, ...modes.filter((it) => it.preferred), ...modes]);
    const mode = [...candidates].find((it) => this.tryMode(it));
    if (mode === wanted) return;
    if (mode)
      return context.log.warn(
        `The card refuses ${describeMode(wanted)} on ${name}, which uses ${describeMode(mode)}.`,
      );
    context.log.warn(`The card refuses every mode of ${name}.`);
    this.turnOff();
    this.stop();
  }

  /** Freeing the buffers alone would leave many monitors lit, and black. */
  private turnOff(): void {
    try {
      if (this.pipeline) drm().turnOff(this.pipeline.fd, this.pipeline.crtc);
    } catch (error) {
      this.context.log.info(`${this.name} cannot be turned off: ${messageOf(error)}`);
    }
    this.forgetFrames();
  }

  /** Shows black in a mode, or only notes the mode while off. Returns false if it is refused. */
  private tryMode(mode: Mode): boolean {
    const earlier = this.mode;
    this.forgetFrames();
    this.mode = mode;
    if (!this.pipeline || !this.powered) return true;
    const { fd, crtc, chain } = this.pipeline;
    try {
      const buffer = chain.addBlack();
      drm().setMode(fd, crtc, this.connector.id, buffer.id, mode.raw);
      this.front = buffer.id;
    } catch (error) {
      this.context.log.info(`${this.name} cannot use ${describeMode(mode)}: ${messageOf(error)}`);
      this.forgetFrames();
      if (isRevoked(error)) return true;
      this.mode = earlier;
      return false;
    }
    return true;
  }

  private forgetFrames(): void {
    clearTimeout(this.pending?.timer);
    this.pending = this.front = undefined;
    this.pipeline?.chain.clear();
    this.pipeline?.gbm.clear();
  }
}
