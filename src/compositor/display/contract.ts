import type { Console } from "../../console/index.js";
import type { OpenOptions, ProbeResult } from "../../platform/index.js";
import type { Logger } from "../../system/index.js";
import type { Size } from "../util/geometry.js";
import type { Image } from "../render/addon.js";
import type { Region } from "../render/region.js";
import type { OutputOptions } from "../scene/output.js";

/** Something that shows frames. */
export interface Monitor {
  readonly name: string;
  readonly mode: Size;
  readonly refresh: number;
  readonly millimetres?: Size;
  /** While it is false nothing of ours is visible, and nothing will be before the next `present`. */
  readonly active: boolean;
  /** Takes the pixels before it returns, and calls `shown` later, when they are visible. */
  present(frame: Image, damage: Region, shown: () => void): void;
}

export interface DisplayHost {
  readonly console: Console;
  readonly log: Logger;
  /** What the user wants of each output. */
  readonly wanted: readonly OutputOptions[];
  add(monitor: Monitor, options?: OutputOptions): void;
  /** Its mode or `active` has changed. A pending `shown` is forgotten, and the next frame is whole. */
  reset(monitor: Monitor): void;
  remove(monitor: Monitor): void;
  /** The display is gone: closed by the user, or failed. */
  end(error?: unknown): void;
}

export interface Display {
  /** The input that belongs with it, if any. */
  readonly input?: Pick<OpenOptions, "platform">;
  /** For one whose monitors are made up. */
  readonly createMonitor?: (options: OutputOptions) => Monitor;
  close(): void;
}

export interface DisplayModule {
  probe(): ProbeResult;
  open(host: DisplayHost): Display | Promise<Display>;
}
