import { constants } from "node:fs";
import type { DeviceDescription, RawEvent } from "../../recording/index.js";
import { encodeFrame } from "../../forward/index.js";
import { codeOf, EV, system, TsinputError, watchReadable } from "../../system/index.js";
import { describeNode, readPhys, readState, useMonotonicClock } from "../record/evdev-node.js";

const EVIOCGRAB = 0x40044590;

/** An event node that is open to be grabbed. Closing it ends the grab. */
export class SourceNode {
  readonly fd: number;
  readonly description: DeviceDescription;
  readonly phys: string;

  constructor(path: string) {
    this.fd = system().open(path, constants.O_RDWR | constants.O_NONBLOCK);
    try {
      useMonotonicClock(this.fd);
      this.description = describeNode(this.fd);
      this.phys = readPhys(this.fd);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Returns the events that take a new device to the state that this one is in. */
  state(): RawEvent[] {
    return readState(this.fd, this.description).changesFrom();
  }

  /**
   * Grabs the device and returns true, unless a key is down. The desktop would never see the
   * release of that key.
   */
  grabIfIdle(): boolean {
    const isIdle = (): boolean => this.state().every(([type]) => type !== EV.KEY);
    this.discardEvents();
    if (!isIdle()) return false;
    try {
      system().ioctl(this.fd, EVIOCGRAB, 1);
    } catch (cause) {
      if (codeOf(cause) !== "EBUSY") throw cause;
      throw new TsinputError("DEVICE_REFUSED", "another program has grabbed it", { cause });
    }
    // A key may have gone down just before the grab.
    if (isIdle()) return true;
    system().ioctl(this.fd, EVIOCGRAB, 0);
    return false;
  }

  /** Resolves when the device sends an event or is unplugged, or when `signal` aborts. */
  nextEvent(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        watcher.close();
        signal.removeEventListener("abort", done);
        resolve();
      };
      const watcher = watchReadable(this.fd, done);
      signal.addEventListener("abort", done);
    });
  }

  setLed(code: number, value: number): void {
    try {
      system().write(this.fd, encodeFrame([[EV.LED, code, value]]));
    } catch (error) {
      if (codeOf(error) !== "ENODEV") throw error;
    }
  }

  close(): void {
    system().close(this.fd);
  }

  /** The desktop has had these events already. */
  private discardEvents(): void {
    const buffer = new Uint8Array(4096);
    while (system().isReadable(this.fd)) system().read(this.fd, buffer);
    buffer.fill(0);
  }
}
