import type { DeviceDescription, RawEvent } from "../../recording/index.js";
import { EV, SYN, TsinputError, type AlarmOptions } from "../../system/index.js";
import type { Platform, PlatformContext } from "../contract.js";
import type { Attachment, DeviceSource } from "../libinput/context.js";
import { describeRefusal } from "../refusals.js";
import { plug } from "./plug.js";
import { FIRST_FRAME_TIME, NO_DMI, VirtualTime } from "./virtual-time.js";

/** The virtual machine of a replay, with a program in place of the recording. Every call is synchronous. */
export class ScriptedMachine implements Platform {
  stopped = false;
  private readonly time: VirtualTime;
  private readonly sources = new Map<number, DeviceSource>();
  private readonly attachments = new Map<number, Attachment>();
  private plugged = 0;
  private paused = false;

  constructor(private readonly context: PlatformContext) {
    this.time = new VirtualTime(context, FIRST_FRAME_TIME, { dmi: NO_DMI, quirks: "" });
  }

  start(): void {
    // It starts with no device.
  }

  stop(): void {
    this.stopped = true;
    this.time.alarms.clear();
    this.time.libinput.close();
  }

  now(): number {
    return this.time.now;
  }

  setAlarm(time: number, ring: () => void, options?: AlarmOptions): () => void {
    return this.time.alarms.add(time, ring, options);
  }

  /** Returns the machine's number for the device. */
  plug(description: DeviceDescription): number {
    const { libinput } = this.time;
    const made = plug(libinput, description, `event${this.plugged++}`, NO_DMI, this.context.log);
    if ("reason" in made) throw new TsinputError("DEVICE_REFUSED", describeRefusal(made));
    this.sources.set(made.node, made.source);
    if (!this.paused) this.attach(made.node, made.source);
    return made.node;
  }

  unplug(node: number): void {
    this.detach(node);
    this.sources.delete(node);
  }

  /** Undefined while the session is paused, and once the device is unplugged. */
  deviceId(node: number): number | undefined {
    return this.attachments.get(node)?.device?.id;
  }

  /** As on a VT switch: libinput loses every device, and the kernel goes on keeping their state. */
  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    for (const [node, source] of this.sources) {
      if (paused) this.detach(node);
      else this.attach(node, source);
    }
  }

  send(node: number, events: readonly RawEvent[]): void {
    this.advanceTo(this.time.now);
    const frame = Int32Array.from([...events, [EV.SYN, SYN.REPORT, 0]].flat());
    this.time.send(node, frame, frame.length / 3);
  }

  advanceTo(end: number): void {
    const { time } = this;
    for (let due = time.nextDue(); due <= end; due = time.nextDue())
      time.moveTo(Math.max(due, time.now));
    time.moveTo(end);
    time.run();
  }

  private attach(node: number, source: DeviceSource): void {
    const result = this.time.libinput.add(source);
    if (!("refusal" in result)) return void this.attachments.set(node, result);
    this.sources.delete(node);
    throw new TsinputError("DEVICE_REFUSED", `libinput refuses the device: ${result.refusal}.`);
  }

  private detach(node: number): void {
    const attachment = this.attachments.get(node);
    this.attachments.delete(node);
    if (attachment) this.time.libinput.remove(attachment);
  }
}
