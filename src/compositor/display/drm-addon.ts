import { lazy, loadAddon } from "../../system/index.js";
import type { Size } from "../util/geometry.js";

export interface Mode extends Size {
  readonly refresh: number;
  readonly preferred: boolean;
  /** The kernel's own description. */
  readonly raw: Uint8Array;
}

export interface Connector {
  readonly id: number;
  readonly name: string;
  /** Empty if nothing is connected. */
  readonly modes: readonly Mode[];
  readonly millimetres: Size;
  /** Those that can drive it. */
  readonly crtcs: readonly number[];
}

export interface DumbBuffer {
  readonly id: number;
  readonly handle: number;
  readonly stride: number;
  /** To map from the card's fd. */
  readonly size: number;
  readonly offset: number;
}

/** native/drm. Failures are thrown with errno's name as `code`. */
interface DrmAddon {
  connectors(fd: number): Connector[];
  createBuffer(fd: number, width: number, height: number): DumbBuffer;
  /** A CRTC that shows it is turned off. */
  destroyBuffer(fd: number, id: number, handle: number): void;
  /** Turns off every CRTC and cursor, as an earlier owner has left them. */
  blank(fd: number): void;
  setMode(fd: number, crtc: number, connector: number, buffer: number, mode: Uint8Array): void;
  flip(fd: number, crtc: number, buffer: number, token: number): void;
  /** The tokens of the flips that are done. The fd must be readable. */
  readFlips(fd: number): number[];
}

export const drm: () => DrmAddon = lazy(() => loadAddon("drm") as DrmAddon);
