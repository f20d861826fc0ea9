import type { DeviceDescription, RawEvent } from "../../recording/index.js";
import { EV, SYN, TsinputError, type AlarmOptions } from "../../system/index.js";
import type { Platform, PlatformContext } from "../contract.js";
import type { Attachment, DeviceSource } from "../libinput/context.js";
import { describeRefusal } from "../common/refusals.js";
import { plug } from "./plug.js";
import { simulatedComputer } from "./quirks.js";
import { FIRST_FRAME_TIME, NO_DMI } from "./constants.js";
import { Simulation } from "./simulation.js";

/**
 * Runs libinput on the simulated kernel as a replay does, but the test kit's rig supplies the
 * devices and their frames. Every call is synchronous.
 *
 * An `index` is a device's number in the simulated kernel.
 */
export class ScriptedPlatform implements Platform {
  stopped = false;
  onStop: (() => void) | undefined;
  private readonly simulation: Simulation;
  private readonly sources = new Map<number, DeviceSource>();
  private readonly attachments = new Map<number, Attachment>();
  private plugged = 0;
  private paused = false;

  constructor(private readonly context: PlatformContext) {
    const computer = simulatedComputer([], NO_DMI, (message) => context.log.warn(message));
    this.simulation = new Simulation(context, FIRST_FRAME_TIME, computer);
  }

  start(): void {
    // There are no devices until the program plugs them in.
  }

  stop(): void {
    this.stopped = true;
    this.onStop?.();
    this.simulation.alarms.clear();
    this.simulation.libinput.close();
  }

  now(): number {
    return this.simulation.now;
  }

  setAlarm(time: number, callback: () => void, options?: AlarmOptions): () => void {
    return this.simulation.alarms.add(time, callback, options);
  }

  /** Plugs a device in, and returns its index. Throws DEVICE_REFUSED if it is unusable. */
  plug(description: DeviceDescription): number {
    const { libinput } = this.simulation;
    const plugged = plug(libinput, description, `event${this.plugged++}`, NO_DMI, this.context.log);
    if ("reason" in plugged) throw new TsinputError("DEVICE_REFUSED", describeRefusal(plugged));
    this.sources.set(plugged.index, plugged.source);
    if (!this.paused) this.attach(plugged.index, plugged.source);
    return plugged.index;
  }

  unplug(index: number): void {
    this.detach(index);
    this.sources.delete(index);
  }

  /**
   * Returns the device's `id`, or undefined while the session is paused or once it is unplugged.
   */
  deviceId(index: number): number | undefined {
    return this.attachments.get(index)?.device?.id;
  }

  /** Pauses as a VT switch does: libinput loses every device, and the kernel keeps their state. */
  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    for (const [index, source] of this.sources) {
      if (paused) this.detach(index);
      else this.attach(index, source);
    }
  }

  /** Sends one frame at the current time. The SYN_REPORT is added here. */
  send(index: number, events: readonly RawEvent[]): void {
    this.advanceTo(this.simulation.now);
    const frame = Int32Array.from([...events, [EV.SYN, SYN.REPORT, 0]].flat());
    this.simulation.send(index, frame, frame.length / 3);
  }

  /** Advances the clock to `end`, in microseconds, firing each timer and alarm on the way. */
  advanceTo(end: number): void {
    const { simulation } = this;
    for (let due = simulation.nextDue(); due <= end; due = simulation.nextDue())
      simulation.moveTo(Math.max(due, simulation.now));
    simulation.moveTo(end);
    simulation.dispatch();
  }

  private attach(index: number, source: DeviceSource): void {
    const result = this.simulation.libinput.add(source);
    if (!("refusal" in result)) return void this.attachments.set(index, result);
    this.sources.delete(index);
    throw new TsinputError("DEVICE_REFUSED", `libinput refuses the device: ${result.refusal}.`);
  }

  private detach(index: number): void {
    const attachment = this.attachments.get(index);
    this.attachments.delete(index);
    if (attachment) this.simulation.libinput.remove(attachment);
  }
}
