import { describeDevice } from "../../devices/index.js";
import type { Capability, DeviceInfo, InputEvent } from "../../events/index.js";
import type { ServerObject } from "../../wayland/index.js";
import type { Core } from "./core.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { FIRST_VIRTUAL_DEVICE } from "../input/router.js";

/**
 * This is above the kernel's KEY_MAX, to leave room for keymaps that are generated to type any
 * text.
 */
export const MAX_CODE = 1023;

type Bare<Event> = Event extends unknown ? Omit<Event, "time" | "device"> : never;
export type VirtualEvent = Bare<InputEvent>;

let lastId = FIRST_VIRTUAL_DEVICE;

/**
 * Represents a client's device on the seat. Locking unplugs it, so that nothing which it holds or
 * has set reaches the lock screen.
 */
export class VirtualDevice {
  private info: DeviceInfo | undefined;

  constructor(
    private readonly core: Core,
    private readonly object: ServerObject,
    private readonly kind: Capability,
    private readonly onPlug?: (id: number) => void,
  ) {
    chargeWhileAlive(object, "virtual devices");
    const withdraw = core.lock.engaging.on(() => this.unplug());
    object.onDestroy(() => {
      withdraw();
      this.unplug();
    });
  }

  /**
   * Returns the device's id, and plugs it in if need be. Returns undefined while its client's input
   * must be dropped.
   */
  id(): number | undefined {
    const { core, kind } = this;
    if (core.lock.locked && !core.isOnScreenKeyboard(this.object.client)) return undefined;
    if (this.info) return this.info.id;
    const info = (this.info = describeDevice(++lastId, {
      name: `Virtual ${kind}`,
      capabilities: [kind],
    }));
    this.deliver(info.id, { type: "device-added", info });
    this.onPlug?.(info.id);
    return info.id;
  }

  send(event: VirtualEvent): void {
    const id = this.id();
    if (id !== undefined) this.deliver(id, event);
  }

  private unplug(): void {
    const { info } = this;
    this.info = undefined;
    if (info) this.deliver(info.id, { type: "device-removed", info });
  }

  private deliver(device: number, event: VirtualEvent): void {
    const { seat } = this.core;
    // The seat drops events that are no later than the last change of the lock, and a virtual
    // clock stands still without input. So the time is one microsecond ahead.
    seat.handleEvent({ device, time: seat.clock.now() + 1, ...event });
  }
}
