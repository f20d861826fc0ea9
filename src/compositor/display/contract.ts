// The interface between the compositor and a display: kms, wayland or headless.
import type { Console } from "../../console/index.js";
import type { OpenOptions, ProbeResult } from "../../platform/index.js";
import type { Logger } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import type { Image } from "../render/addon.js";
import type { Region } from "../render/region.js";
import type { OutputOptions } from "../scene/output.js";

/**
 * A monitor presents frames. It is a connector of a graphics card, a window of a host, or headless.
 */
export interface Monitor {
  readonly name: string;
  readonly mode: Size;
  readonly refresh: number;
  readonly millimetres?: Size;
  /**
   * While this is false, none of our frames is visible, and none will be before the next `present`.
   */
  readonly active: boolean;
  /** Copies the pixels before it returns, and calls `shown` later, once they are visible. */
  present(frame: Image, damage: Region, shown: () => void): void;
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
