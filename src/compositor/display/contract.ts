// The interface between the compositor and a display: kms, wayland or headless.
import type { Console } from "../../console/index.js";
import type { OpenOptions, ProbeResult } from "../../platform/index.js";
import type { Logger } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import type { Image } from "../render/addon.js";
import type { Region } from "../render/region.js";
import type { OutputOptions } from "../scene/output.js";

export interface DisplayMode extends Size {
  /** This is the refresh rate in hertz. */
  readonly refresh: number;
  readonly preferred?: boolean;
}

export interface MonitorIdentity {
  readonly make: string;
  readonly model: string;
  readonly serial: string | undefined;
}

/**
 * A monitor presents frames. It is a connector of a graphics card, a window of a host, or headless.
 */
export interface Monitor {
  readonly name: string;
  readonly mode: Size;
  readonly refresh: number;
  readonly millimetres?: Size;
  readonly identity?: MonitorIdentity | undefined;
  /** These are the only modes that `setMode` takes. Without a list it takes any. */
  readonly modes?: readonly DisplayMode[];
  /**
   * While this is false, none of our frames is visible, and none will be before the next `present`.
   */
  readonly active: boolean;
  /**
   * Copies the pixels before it returns, since `frame` may be a client's buffer. Calls `shown` later,
   * once they are visible.
   */
  present(frame: Image, damage: Region, shown: () => void): void;
  /**
   * Changes the mode, and returns false if it is refused. Either way a pending `shown` may be
   * dropped. A monitor without this keeps its mode.
   */
  setMode?(mode: DisplayMode): boolean;
  /**
   * Turns the monitor off or on, which may change `active` and the mode. A monitor without this
   * always shows its last frame, so it must not be left without a renderer.
   */
  setPower?(on: boolean): void;
}

export interface DisplayHost {
  readonly console: Console;
  readonly log: Logger;
  /** These are the user's options for each output. */
  readonly wanted: readonly OutputOptions[];
  add(monitor: Monitor, options?: OutputOptions): void;
  /**
   * Reports that the monitor's mode or `active` has changed. A pending `shown` is dropped, and the
   * next frame is repainted in full.
   */
  reset(monitor: Monitor): void;
  remove(monitor: Monitor): void;
  /** Returns whether all monitors are off because the user is idle. */
  isBlanked(): boolean;
  /** Reports that the user has come back to this display, which ends the blanking. */
  wake(): void;
  /** Reports that the display is gone, because the user closed it or because of `error`. */
  end(error?: unknown): void;
}

export interface DisplayBackend {
  /** This is the input platform that belongs with the display, if it has one. */
  readonly input?: Pick<OpenOptions, "platform">;
  /** Creates a monitor. Only the headless display has this. */
  readonly createMonitor?: (options: OutputOptions) => Monitor;
  close(): void;
}

export interface DisplayModule {
  probe(): ProbeResult;
  open(host: DisplayHost): DisplayBackend | Promise<DisplayBackend>;
}
