// The public contract between the compositor and a display platform. The built-in displays use
// nothing else of the compositor.
import type { Console } from "../../console/index.js";
import type { OpenOptions, Options, PlatformMessage, ProbedModule } from "../../platform/index.js";
import type { Logger } from "../../system/index.js";
import type { Dmabuf } from "../render/contract.js";
import type { OutputOptions } from "../scene/output.js";
import type { Rectangle, Size } from "../util/geometry.js";

export type { Dmabuf, OutputOptions };

/**
 * A way to show frames: any ES module that exports `describe`, `addOptions`, `probe` and `create`,
 * by name or as its default export. examples/file-display.mjs is a complete one.
 */
export interface DisplayModule extends ProbedModule {
  /**
   * Creates the display, and adds the monitors that it has. This is called only for the module that
   * was chosen. If it throws, it must first free what it has taken.
   */
  create(context: DisplayContext): DisplayPlatform | Promise<DisplayPlatform>;
}

/** A running display. */
export interface DisplayPlatform {
  /** The input platform that the compositor opens unless the user chooses another. */
  readonly input?: Pick<OpenOptions, "platform">;
  /** The graphics card that it shows frames on, such as "/dev/dri/card0", for the renderer. */
  readonly device?: string;
  /**
   * Makes a monitor for `Compositor.addOutput`, which adds it. With this, the user may also remove
   * any monitor, and the display is not notified.
   */
  createMonitor?(options: OutputOptions): Monitor;
  /** Runs one of the display's own operations, and returns its reply. */
  operation?(message: PlatformMessage): PlatformMessage | Promise<PlatformMessage>;
  /** Frees everything. It is called once, after the last frame. */
  close(): void;
}

/** The services that the compositor gives to a display. They are valid until `close` returns. */
export interface DisplayContext {
  /** The options that the module declared, converted to their types and with their defaults. */
  readonly options: Options;
  /** The outputs that the user has asked for. */
  readonly outputs: readonly OutputOptions[];
  /** The source of device fds. A display that needs it opens it during `create`. */
  readonly console: Console;
  /** The compositor's log. */
  readonly log: Logger;
  /**
   * Gives the compositor a monitor, which becomes an output with these options.
   * @throws TsinputError INVALID_ARGUMENT for a bad name, mode or option, or a name in use.
   */
  add(monitor: Monitor, options?: OutputOptions): void;
  /**
   * Reports that the monitor's mode or `active` has changed, or that it has lost its picture. A
   * pending `shown` is ignored, and the next frame is damaged in full.
   */
  reset(monitor: Monitor): void;
  /** Reports that a monitor is gone. It must no longer show any frame. */
  remove(monitor: Monitor): void;
  /**
   * Maps a file, such as a memfd or a graphics card's buffer, so that frames can be copied into it.
   * The fd stays the caller's, who also closes the result.
   */
  mapFramebuffer(fd: number, layout: FramebufferLayout): Framebuffer;
  /** Returns whether all monitors are off because the user is idle. */
  isBlanked(): boolean;
  /** Reports that the user has come back to this display, which ends the blanking. */
  wake(): void;
  /** Ends the compositor, because the user has closed the display or because of `error`. */
  end(error?: unknown): void;
}

/** Something that shows frames, such as a graphics card's connector or a window. */
export interface Monitor {
  /** The output's name, of up to 64 letters, digits, dashes and underscores. */
  readonly name: string;
  /** The current size in pixels. */
  readonly mode: Size;
  /** The current refresh rate in hertz. */
  readonly refresh: number;
  /** The physical size, if it is known. */
  readonly millimetres?: Size;
  /** What the monitor says of itself, as in its EDID. */
  readonly identity?: MonitorIdentity | undefined;
  /** The only modes that `setMode` takes. Without a list it takes any. */
  readonly modes?: readonly DisplayMode[];
  /**
   * Whether the monitor takes frames. While it is false, no earlier frame may be visible, because
   * the lock does not wait for this monitor.
   */
  readonly active: boolean;
  /**
   * Takes a frame, and calls `shown` once it is visible. No other frame comes until then, and the
   * locker is not told that the session is locked. If this throws, a frame is offered again later.
   */
  present(frame: Frame, shown: () => void): void;
  /** Buffers that a GPU can draw into, which spares some frames their way through memory. */
  readonly scanout?: Scanout;
  /**
   * Changes the mode, and returns false if it is refused. Either way a pending `shown` may be
   * dropped. A monitor without this keeps its mode.
   */
  setMode?(mode: DisplayMode): boolean;
  /**
   * Turns the monitor off or on, which may change `active` and the mode. A monitor without this
   * cannot be disabled, and is sent a black frame for blanking.
   */
  setPower?(on: boolean): void;
}

/**
 * A monitor's own dmabufs. Frames in these and frames in memory come in any order, and a locked frame
 * is always in memory.
 */
export interface Scanout {
  /**
   * Returns an opaque buffer in the mode's size that is not being shown, or undefined to have this
   * frame in memory. `device` is the renderer's DRM node, if it has one. A buffer that is returned
   * again must be the same object, with the pixels that it had. Its fds stay the monitor's.
   */
  next(device: string | undefined): Dmabuf | undefined;
  /** Is like `Monitor.present`, for the buffer that `next` has just returned. */
  present(buffer: Dmabuf, shown: () => void): void;
}

/** A size and rate that a monitor can use. */
export interface DisplayMode extends Size {
  /** The refresh rate in hertz. */
  readonly refresh: number;
  /** Whether the monitor recommends this mode. */
  readonly preferred?: boolean;
}

/** A monitor's description of itself, which tools such as kanshi match. */
export interface MonitorIdentity {
  /** The manufacturer's name or code. */
  readonly make: string;
  /** The product's name. */
  readonly model: string;
  /** The serial number, if the monitor has one. */
  readonly serial: string | undefined;
}

/**
 * One picture of an output, in the size of its monitor's mode. A pixel is four bytes: blue, green,
 * red and one that is unused. Once `present` has returned, its methods throw CLOSED.
 */
export interface Frame extends Size {
  /** The areas that differ from the monitor's previous frame. */
  readonly damage: readonly Rectangle[];
  /**
   * Returns a copy of an area's pixels, row by row with no padding. The default is the whole frame.
   * @throws TsinputError INVALID_ARGUMENT if the area is not inside the frame.
   */
  read(area?: Rectangle): Uint8Array;
  /** Copies some areas, by default the whole frame, to the same place in a framebuffer. */
  copyTo(target: Framebuffer, areas?: readonly Rectangle[]): void;
}

/** Where the pixels lie in a file. */
export interface FramebufferLayout extends Size {
  /** The bytes from one row to the next. The default is four for each pixel. */
  readonly stride?: number;
  /** Where the first row begins, which is a multiple of the page size. The default is 0. */
  readonly offset?: number;
}

/** Mapped memory that a frame can be copied into. */
export interface Framebuffer extends Size {
  /** Fills it with black. */
  clear(): void;
  /** Unmaps it. */
  close(): void;
}
