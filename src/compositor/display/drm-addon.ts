import { lazy, loadAddon } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import type { DisplayMode } from "./contract.js";

export interface Mode extends DisplayMode {
  /** These are the bytes of the kernel's drm_mode_modeinfo. */
  readonly raw: Uint8Array;
}

export interface Connector {
  readonly id: number;
  readonly name: string;
  /** The list of modes is empty if nothing is connected. */
  readonly modes: readonly Mode[];
  readonly millimetres: Size;
  /** These are the ids of the CRTCs that can drive the connector. */
  readonly crtcs: readonly number[];
  /** Its "link-status" is "Bad", so nothing is shown until a mode is set again. */
  readonly badLink: boolean;
  readonly nonDesktop: boolean;
  /** This is the kernel's name for its "panel orientation", or empty. */
  readonly orientation: string;
  /** This is empty if the monitor has no EDID. */
  readonly edid: Uint8Array;
}

export interface DumbBuffer {
  readonly id: number;
  readonly handle: number;
  readonly stride: number;
  /** The buffer is mapped from the card's fd, with this size and offset in bytes. */
  readonly size: number;
  readonly offset: number;
}

/** This is the interface of native/drm. A failure is thrown with errno's name as its `code`. */
interface DrmAddon {
  connectors(fd: number): Connector[];
  createBuffer(fd: number, width: number, height: number): DumbBuffer;
  /** Destroys a buffer. The kernel turns off a CRTC that is showing it. */
  destroyBuffer(fd: number, id: number, handle: number): void;
  /** Makes a framebuffer of XRGB8888 from a buffer that GBM has allocated, and returns its id. */
  addFramebuffer(fd: number, width: number, height: number, stride: number, handle: number): number;
  /** Returns a writable dmabuf of a buffer. The caller closes it. */
  exportBuffer(fd: number, handle: number): number;
  /** The kernel turns off a CRTC that is showing it. */
  removeFramebuffer(fd: number, id: number): void;
  /** Turns off every CRTC and cursor that an earlier DRM master has left on. */
  blank(fd: number): void;
  turnOff(fd: number, crtc: number): void;
  setMode(fd: number, crtc: number, connector: number, buffer: number, mode: Uint8Array): void;
  flip(fd: number, crtc: number, buffer: number, token: number): void;
  /** Returns the tokens of the page flips that are done. The fd must be readable. */
  readFlips(fd: number): number[];
}

export const drm: () => DrmAddon = lazy(() => loadAddon("drm") as DrmAddon);
