import type { Socket } from "node:net";
import type { Logger } from "../../system/index.js";
import type { PreparedDevice } from "../replay/plug.js";
import {
  computerMessage,
  frameMessage,
  plugMessage,
  syncMessage,
  unplugMessage,
  type Computer,
} from "./protocol.js";

/**
 * Something that happens to a device. `time` is in microseconds from any origin, and never falls.
 * A frame's `events` are triples of type, code and value that end with SYN_REPORT.
 */
export type Step = { readonly time: number; readonly device: PreparedDevice } & (
  { readonly kind: "plug" | "unplug" } | { readonly kind: "frame"; readonly events: Int32Array }
);

/** How many milliseconds playback waits for a new device to be read, since the last sign of life. */
const WAIT = {
  /** The program has opened no device yet, and may still be starting. */
  firstOpen: 30_000,
  open: 5000,
  /** libinput closes a device that it refuses, but so does Xorg before it opens it for good. */
  reopen: 2000,
  /** Once it reads them, a program may still have to configure its devices and tell its clients. */
  setUp: 100,
};

interface PluggedDevice {
  readonly index: number;
  openFiles: number;
  wasOpened: boolean;
  isRead: boolean;
  /** Bit N is set if the LED with the code N is lit. */
  leds: number;
}

/**
 * Plays devices to one process that has the preloaded library. Steps are sent ahead of their time,
 * so this process's own delays do not show. After a device is plugged in, the following steps wait
 * until the process reads it.
 */
export class Feed {
  /** Resolves once the process reads the first devices, or has gone. */
  readonly started: Promise<void>;
  private readonly devices = new Map<PreparedDevice, PluggedDevice>();
  private readonly byIndex: PluggedDevice[] = [];
  private readonly awaited: PreparedDevice[] = [];
  private written: Promise<void>;
  private readonly syncs: (() => void)[] = [];
  private lastTime = 0;
  private lastFrame: Step | undefined;
  private onChange: (() => void) | undefined;

  constructor(
    private readonly socket: Socket,
    computer: Computer,
    devices: readonly PreparedDevice[],
    private readonly log: Logger,
  ) {
    socket.on("drain", () => this.onChange?.());
    socket.on("close", () => {
      for (const resolve of this.syncs.splice(0)) resolve();
      this.onChange?.();
    });
    socket.write(computerMessage(computer, devices.length));
    for (const device of devices) this.write({ kind: "plug", time: 0, device });
    // Nothing is lost by waiting for a program that takes long to open its first device.
    this.started = this.written = this.awaitDevices(Infinity);
  }

  get closed(): boolean {
    return this.socket.destroyed;
  }

  /**
   * Plays steps after those given earlier. Resolves when the time `end` has come and the process
   * has read them all, or when it has gone.
   */
  async play(steps: Iterable<Step>, end = 0): Promise<void> {
    let synced: Promise<void> | undefined;
    await (this.written = this.written.then(async () => {
      // Steps that arrive together keep their exact distances.
      this.socket.cork();
      for (const step of steps) {
        if (this.closed) break;
        if (this.socket.writableNeedDrain || (step.kind !== "plug" && this.awaited.length > 0)) {
          this.socket.uncork();
          await this.awaitRoom();
          if (step.kind !== "plug") await this.awaitDevices(WAIT.firstOpen);
          this.socket.cork();
        }
        this.write(step);
      }
      this.socket.uncork();
      await this.awaitDevices(WAIT.firstOpen);
      synced = this.sync(end);
    }));
    await synced;
  }

  /** Returns the codes of the LEDs that the process has lit on a device. */
  leds(device: PreparedDevice): number[] {
    const mask = this.devices.get(device)?.leds ?? 0;
    return [...Array(16).keys()].filter((code) => mask & (1 << code));
  }

  /** Takes a line from the library. */
  receive(line: string): void {
    const [what, index, value] = line.split(" ");
    const device = this.byIndex[Number(index)];
    if (what === "synced") this.syncs.shift()?.();
    if (!device || what === "synced") return;
    if (what === "leds") device.leds = Number(value);
    if (what === "reading") device.isRead = true;
    if (what === "opened") device.wasOpened = ++device.openFiles > 0;
    if (what === "closed" && --device.openFiles === 0) device.isRead = false;
    if (what !== "leds") this.onChange?.();
  }

  private write(step: Step): void {
    // Only their times keep the frames of different devices in order.
    const follows = step.kind !== "frame" || step.device !== this.lastFrame?.device;
    const time = (this.lastTime = Math.max(step.time, this.lastTime + Number(follows)));
    this.lastFrame = step.kind === "frame" ? step : undefined;
    if (step.kind === "plug") {
      const index = this.byIndex.length;
      const plugged = { index, openFiles: 0, wasOpened: false, isRead: false, leds: 0 };
      this.byIndex.push(plugged);
      this.devices.set(step.device, plugged);
      this.awaited.push(step.device);
      this.socket.write(plugMessage(time, step.device));
      return;
    }
    const { index } = this.devices.get(step.device) as PluggedDevice;
    if (step.kind === "unplug") this.devices.delete(step.device);
    this.socket.write(
      step.kind === "frame" ? frameMessage(time, index, step.events) : unplugMessage(time, index),
    );
  }

  private sync(time: number): Promise<void> {
    if (this.closed) return Promise.resolve();
    this.socket.write(syncMessage((this.lastTime = Math.max(time, this.lastTime))));
    return new Promise((resolve) => this.syncs.push(resolve));
  }

  /** Resolves with true at the next change, or with false after `timeout` milliseconds. */
  private changed(timeout = Infinity): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = timeout < Infinity ? setTimeout(resolve, timeout, false) : undefined;
      this.onChange = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  private async awaitRoom(): Promise<void> {
    while (!this.closed && this.socket.writableNeedDrain) await this.changed();
  }

  private async awaitDevices(firstOpenTimeout: number): Promise<void> {
    const awaited = this.awaited.splice(0);
    if (awaited.length === 0) return;
    await this.sync(this.lastTime);
    const stateOf = (device: PreparedDevice): PluggedDevice =>
      this.devices.get(device) as PluggedDevice;
    const unread = (): PreparedDevice[] => awaited.filter((device) => !stateOf(device).isRead);
    const timeout = (): number => {
      if (!this.byIndex.some(({ wasOpened }) => wasOpened)) return firstOpenTimeout;
      const wasClosed = ({ wasOpened, openFiles }: PluggedDevice): boolean =>
        wasOpened && openFiles === 0;
      return unread().map(stateOf).every(wasClosed) ? WAIT.reopen : WAIT.open;
    };
    while (!this.closed && unread().length > 0 && (await this.changed(timeout())));
    if (!this.closed) await new Promise((resolve) => setTimeout(resolve, WAIT.setUp));
    if (this.closed) return;
    for (const device of unread().filter((it) => stateOf(it).openFiles === 0)) {
      const what = stateOf(device).wasOpened ? "has closed" : "has not opened";
      this.log.warn(`The program ${what} ${device.node} (${device.kernelDevice.name}).`);
    }
  }
}
