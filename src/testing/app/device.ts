// What the devices of a launched application share.
import type { Automation } from "../../compositor/automation/index.js";
import type { Point } from "../../events/index.js";
import { hideFields } from "../../system/index.js";
import type { VirtualDevice } from "../virtual-device.js";
import type { PacedDriver } from "./paced-driver.js";
import type { AppDevice, WindowPoint } from "./types.js";
import { nowMs, type Waiter } from "./waiter.js";

export interface DeviceHost {
  readonly automation: Automation;
  readonly driver: PacedDriver;
  readonly waiter: Waiter;
  /** Runs an action after the earlier ones, and resolves when the application has read its events. */
  act<T>(work: () => Promise<T>): Promise<T>;
  /** Returns a window's point in the layout. Throws INVALID_ARGUMENT if no output shows it. */
  toLayout(point: WindowPoint): Point;
}

/** Toolkits take presses within half a second and a few pixels of each other for a double one. */
const DOUBLE_PRESS = { milliseconds: 600, pixels: 40 };

export const between = (from: Point, to: Point, progress: number): Point => ({
  x: from.x + (to.x - from.x) * progress,
  y: from.y + (to.y - from.y) * progress,
});

export const distance = (from: Point, to: Point): number =>
  Math.hypot(to.x - from.x, to.y - from.y);

export abstract class LazyDevice<D extends VirtualDevice> implements AppDevice {
  private device: D | undefined;
  private lastPress: (Point & { readonly time: number }) | undefined;

  constructor(protected readonly host: DeviceHost) {
    hideFields(this);
  }

  plug(): Promise<void> {
    return this.act(() => Promise.resolve());
  }

  unplug(): Promise<void> {
    return this.host.act(() => {
      this.device?.unplug();
      this.device = undefined;
      return Promise.resolve();
    });
  }

  /** Returns the device, and plugs it in if need be. */
  async plugged(): Promise<D> {
    if (this.device) return this.device;
    const device = (this.device = this.create());
    // A client learns of the device in one round trip, and asks for its events in the next.
    for (let trip = 0; trip < 2; trip++) await this.host.waiter.caughtUp();
    return device;
  }

  protected abstract create(): D;

  protected act(work: (device: D) => Promise<void>): Promise<void> {
    return this.host.act(async () => work(await this.plugged()));
  }

  /** Runs `press` at a point, late enough not to be joined with the press before it. */
  protected async separately(point: Point, press: () => Promise<void>): Promise<void> {
    const { lastPress, host } = this;
    if (lastPress && distance(lastPress, point) < DOUBLE_PRESS.pixels) {
      host.driver.catchUp();
      const remaining = lastPress.time + DOUBLE_PRESS.milliseconds - nowMs();
      if (remaining > 0) await host.driver.play(() => host.driver.advance(remaining));
    }
    await press();
    this.lastPress = { ...point, time: nowMs() };
  }
}
