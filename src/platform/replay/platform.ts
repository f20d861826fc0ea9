import type { DeviceRefusal } from "../../devices/index.js";
import type { RecordedDevice, Recording } from "../../recording/index.js";
import {
  codeOf,
  messageOf,
  monotonicNow,
  system,
  TsinputError,
  type AlarmOptions,
} from "../../system/index.js";
import type { Dispatchable, Platform, PlatformContext, PlatformMessage } from "../contract.js";
import { runOperation } from "../common/operations.js";
import { describeRefusal, noDevicesError } from "../common/refusals.js";
import { loadRecording } from "./load.js";
import { Player, type Track } from "./player.js";
import { chooseSysnames, plug, warnOfUndeclared } from "./plug.js";
import { simulatedComputer } from "./quirks.js";
import { FIRST_FRAME_TIME, NO_DMI } from "./constants.js";
import { Simulation } from "./simulation.js";

const PLUG_TIME = FIRST_FRAME_TIME - 1_000_000;
/** A paced replay that falls this many microseconds behind does not try to catch up. */
const MAX_LATENESS = 100_000;
const STEPS_PER_DISPATCH = 512;
/** An absolute timerfd fires at once for a time in the past, and is disarmed by zero. */
const [AT_ONCE, NEVER] = [1, 0];

function checkSpeed(speed: number): number {
  if (speed > 0) return speed;
  throw new TsinputError("INVALID_ARGUMENT", `The speed must be above 0, not ${speed}.`);
}

/** Plays a recording on a virtual clock. The speed decides only how long it waits between steps. */
class ReplayPlatform implements Platform {
  readonly dispatchable: Dispatchable;
  readonly ended: Promise<void>;
  private readonly simulation: Simulation;
  private player: Player | undefined;
  /** One moment on both clocks. Waits are measured from it, so that they do not drift. */
  private anchor: { real: number; virtual: number } | undefined;
  private pauses = 0;
  private finish: (failure?: Error) => void = () => undefined;

  constructor(
    private readonly context: PlatformContext,
    private readonly recording: Recording,
    private speed: number,
  ) {
    const descriptions = recording.devices.map(({ description }) => description);
    const warn = (message: string): void => context.log.warn(message);
    const computer = simulatedComputer(descriptions, recording.dmi ?? NO_DMI, warn);
    this.simulation = new Simulation(context, PLUG_TIME, computer);
    this.dispatchable = { fd: system().createTimer(), dispatch: () => this.dispatch() };
    this.ended = new Promise((resolve, reject) => {
      this.finish = (failure) => {
        this.player = undefined;
        this.wakeAt(NEVER);
        if (failure) reject(failure);
        else resolve();
      };
    });
  }

  start(): void {
    const { devices, source } = this.recording;
    const sysnames = chooseSysnames(devices.map(({ description }) => description));
    const tracks: Track[] = [];
    const refusals: DeviceRefusal[] = [];
    try {
      for (const [index, device] of devices.entries()) {
        const added = this.add(device, sysnames[index] ?? "");
        if (typeof added !== "number") refusals.push(added);
        else tracks.push({ index: added, frames: device.events.frames() });
      }
    } catch (error) {
      throw this.explain(error);
    }
    for (const refusal of refusals) this.context.registry.refuseDevice(refusal);
    if (tracks.length === 0) throw noDevicesError(refusals, source);
    for (const refusal of refusals) this.context.log.warn(describeRefusal(refusal));

    const origin = Math.min(...tracks.map(({ frames }) => frames.time));
    this.player = new Player(this.simulation, tracks, origin);
    this.wakeAt(AT_ONCE);
  }

  stop(): void {
    this.player = undefined;
    system().close(this.dispatchable.fd);
    try {
      this.simulation.libinput.close();
    } catch (error) {
      if (codeOf(error) !== "LIBINPUT_ABORTED") throw error;
    }
  }

  pauseForConfig(): void {
    this.pauses++;
  }

  continueAfterConfig(): void {
    if (--this.pauses === 0 && this.player) this.wakeAt(AT_ONCE);
  }

  now(): number {
    return this.simulation.now;
  }

  setAlarm(time: number, callback: () => void, options?: AlarmOptions): () => void {
    // The timer may be set for a frame that is later than this alarm.
    if (this.player) this.wakeAt(AT_ONCE);
    return this.simulation.alarms.add(time, callback, options);
  }

  operation(message: PlatformMessage): PlatformMessage {
    const setSpeed = (data: DataView): object => {
      const reply = Buffer.alloc(8);
      reply.writeDoubleLE(this.speed);
      this.speed = checkSpeed(data.getFloat64(0, true));
      this.anchor = {
        real: monotonicNow(),
        virtual: Math.max(this.simulation.now, FIRST_FRAME_TIME),
      };
      if (this.player) this.wakeAt(AT_ONCE);
      return { data: reply };
    };
    return runOperation({ "replay:set-speed": { bytes: 8, fds: 0, run: setSpeed } }, message);
  }

  /** Adds a device, and returns its index in the simulated kernel or the reason for refusing it. */
  private add(device: RecordedDevice, sysname: string): number | DeviceRefusal {
    const { libinput } = this.simulation;
    const { log } = this.context;
    const { name } = device.description;
    const plugged = plug(libinput, device.description, sysname, this.recording.dmi ?? NO_DMI, log);
    if ("reason" in plugged) return plugged;
    warnOfUndeclared(device, log);
    const result = libinput.add(plugged.source);
    if (!("refusal" in result)) return plugged.index;
    return { node: plugged.source.node, name, code: "DEVICE_REFUSED", reason: result.refusal };
  }

  /**
   * Plays a bounded number of steps. The timerfd stays readable until it is set again, so the host
   * keeps calling this.
   */
  private dispatch(): void {
    try {
      for (let step = 0; step < STEPS_PER_DISPATCH && this.player; step++) {
        const time = this.player.nextTime();
        const wait = this.pauses > 0 ? NEVER : this.dueTime(time);
        if (time === Infinity) this.finish();
        else if (wait === undefined) this.player.step(time);
        else {
          this.wakeAt(wait);
          return;
        }
      }
    } catch (error) {
      this.finish(this.explain(error));
    }
  }

  /** Returns the real time to wait for before a step, or undefined if the step is due. */
  private dueTime(time: number): number | undefined {
    if (this.speed === Infinity) return undefined;
    const real = monotonicNow();
    this.anchor ??= { real, virtual: FIRST_FRAME_TIME };
    const due = Math.min(
      this.anchor.real + (time - this.anchor.virtual) / this.speed,
      Number.MAX_SAFE_INTEGER,
    );
    // After a pause, the replay continues from where it stood and does not rush to catch up.
    if (real - due > MAX_LATENESS) this.anchor = { real, virtual: time };
    return due > real ? Math.ceil(due) : undefined;
  }

  private wakeAt(time: number): void {
    system().setTimer(this.dispatchable.fd, time);
  }

  /** Adds the place in the recording to the error for an abort in libinput. */
  private explain(cause: unknown): Error {
    if (codeOf(cause) !== "LIBINPUT_ABORTED") return cause as Error;
    const seconds = (this.simulation.now - FIRST_FRAME_TIME) / 1e6;
    const place = seconds < 0 ? "a device's description" : `the events at ${seconds.toFixed(3)} s`;
    const message = `${this.recording.source}: libinput gave up on ${place} (${messageOf(cause)})`;
    return new TsinputError("LIBINPUT_ABORTED", message, { cause });
  }
}

export async function createReplay(context: PlatformContext): Promise<Platform> {
  const { options, log } = context;
  const speed = checkSpeed(options.speed as number);
  const recording = await loadRecording(options, log);
  if (recording.devices.every(({ events }) => events.length === 0))
    log.warn(`${recording.source} has no events.`);
  return new ReplayPlatform(context, recording, speed);
}
