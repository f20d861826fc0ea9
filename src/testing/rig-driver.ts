import {
  createScriptedPlatform,
  VERSION,
  type PlatformModule,
  type ScriptedPlatform,
} from "../platform/index.js";
import {
  DeviceState,
  hasCode,
  recordingText,
  type DeviceDescription,
  type Frame,
  type RawEvent,
} from "../recording/index.js";
import { ABS, EV, TsinputError, type Logger } from "../system/index.js";
import { invalid } from "./errors.js";

/** A virtual device's node in the simulated kernel, and the frames that it has sent. */
export interface VirtualNode {
  readonly node: number;
  readonly description: DeviceDescription;
  readonly frames: Frame[];
  /** The device's physical state. */
  readonly state: DeviceState;
  /** The state that a recorder would have seen, which differs while the session is paused. */
  recorded: DeviceState;
  plugged: boolean;
}

/** A change to the devices that are present. `time` is in microseconds of the rig's clock. */
export type DeviceChange = { readonly node: VirtualNode; readonly time: number } & (
  | { readonly kind: "plug" | "unplug" }
  | { readonly kind: "frame"; readonly events: readonly RawEvent[] }
);

/** Another program that is shown the rig's devices. */
interface AttachedProgram {
  onChange(change: DeviceChange): void;
  stop(): Promise<unknown>;
}

/** What `rig.run` needs of an open rig. It is apart from RigDriver, whose members are public. */
export interface RigView {
  readonly log: Logger;
  readonly programs: Set<AttachedProgram>;
  /** Returns the microseconds since the rig was opened. */
  now(): number;
  /** Returns the devices that a program would find now. */
  present(): VirtualNode[];
  deviceId(node: VirtualNode): number | undefined;
  isClosed(): boolean;
}

const views = new WeakMap<RigDriver, RigView>();

/** Throws CLOSED unless the rig's platform is open. */
export function viewOf(driver: RigDriver): RigView {
  const view = views.get(driver);
  if (view && !view.isClosed()) return view;
  throw closedError(view !== undefined);
}

export async function stopPrograms(driver: RigDriver): Promise<void> {
  await Promise.all([...(views.get(driver)?.programs ?? [])].map((program) => program.stop()));
}

const closedError = (wasOpened: boolean): Error =>
  new TsinputError(
    "CLOSED",
    wasOpened ? "The rig is closed." : "The rig's platform has not been opened.",
  );

const NO_MACHINE = { libinput: "", os: "", kernel: "", dmi: "dmi:*" };

/** Drives the simulated kernel behind a rig, and records every frame that it sends. */
export class RigDriver {
  readonly platform: PlatformModule;
  private readonly programs = new Set<AttachedProgram>();
  private kernel: ScriptedPlatform | undefined;
  private readonly devices: VirtualNode[] = [];
  private start = 0;
  private paused = false;
  private busy = false;
  private failures: unknown[] = [];

  constructor() {
    this.platform = {
      describe: () => ({ name: "testing", version: VERSION }),
      addOptions: () => undefined,
      probe: () => ({ priority: "best", reason: "a test asked for it" }),
      create: async (context) => {
        if (this.kernel) throw invalid("A rig can be opened only once.");
        this.kernel = await createScriptedPlatform(context);
        this.start = this.kernel.now();
        views.set(this, this.createView(context.log));
        this.kernel.onStop = () => void stopPrograms(this);
        return this.kernel;
      },
    };
  }

  /** Collects what a sink throws, so that the call which caused the event can rethrow it. */
  readonly onError = (error: unknown): void => void this.failures.push(error);

  rethrow(): void {
    const failures = this.failures.splice(0);
    if (failures.length > 0) throw failures[0] as Error;
  }

  plug(description: DeviceDescription): VirtualNode {
    const hasSlots = hasCode(description, EV.ABS, ABS.MT_SLOT);
    return this.run((kernel) => {
      const [state, recorded] = [new DeviceState(hasSlots), new DeviceState(hasSlots)];
      const device = {
        node: kernel.plug(description),
        description,
        frames: [],
        state,
        recorded,
        plugged: true,
      };
      this.devices.push(device);
      if (!this.paused) this.notify({ kind: "plug", node: device, time: this.now() });
      return device;
    });
  }

  unplug(device: VirtualNode): void {
    this.run((kernel) => {
      device.plugged = false;
      this.recordState(device, device.recorded.released(), kernel);
      this.notify({ kind: "unplug", node: device, time: this.now() });
      kernel.unplug(device.node);
    });
  }

  deviceId({ node }: VirtualNode): number | undefined {
    return this.kernel?.deviceId(node);
  }

  send(device: VirtualNode, events: readonly RawEvent[]): void {
    if (!device.plugged)
      throw new TsinputError("DEVICE_REMOVED", `${device.description.name} has been unplugged.`);
    this.run((kernel) => {
      device.state.apply(events);
      if (!this.paused) {
        device.recorded.apply(events);
        device.frames.push({ time: kernel.now() - this.start, events });
        this.notify({ kind: "frame", node: device, time: this.now(), events });
      }
      kernel.send(device.node, events);
    });
  }

  advance(milliseconds: number): void {
    if (!Number.isFinite(milliseconds) || milliseconds < 0)
      throw invalid(`The clock cannot advance by ${milliseconds} ms.`);
    this.run((kernel) => kernel.advanceTo(kernel.now() + Math.round(1000 * milliseconds)));
  }

  setPaused(paused: boolean): void {
    this.run((kernel) => {
      for (const device of this.devices.filter((it) => it.plugged && paused !== this.paused)) {
        this.recordState(device, device.state.released(), kernel);
        this.notify({ kind: paused ? "unplug" : "plug", node: device, time: this.now() });
      }
      this.paused = paused;
      kernel.setPaused(paused);
    });
  }

  private now(): number {
    return (this.kernel?.now() ?? 0) - this.start;
  }

  private createView(log: Logger): RigView {
    return {
      log,
      programs: this.programs,
      now: () => this.now(),
      present: () => this.devices.filter(({ plugged }) => plugged && !this.paused),
      deviceId: (node) => this.deviceId(node),
      isClosed: () => this.kernel?.stopped === true,
    };
  }

  private notify(change: DeviceChange): void {
    for (const program of this.programs) program.onChange(change);
  }

  recording(): string {
    const devices = this.devices.map(({ description, frames }, index) => ({
      description: { ...description, node: `/dev/input/event${index}` },
      frames,
    }));
    return recordingText(
      {
        recorder: `tsinput/testing ${VERSION}: scripted, not recorded from hardware`,
        ...NO_MACHINE,
      },
      devices,
    );
  }

  /**
   * Records the change to `state`. The format has no unplugging or pausing, so those appear as the
   * releases that they cause.
   */
  private recordState(device: VirtualNode, state: DeviceState, kernel: ScriptedPlatform): void {
    const events = state.changesFrom(device.recorded);
    if (events.length > 0) device.frames.push({ time: kernel.now() - this.start, events });
    device.recorded = state;
  }

  /** Runs one step on the simulated kernel, and rethrows what the sink threw during it. */
  private run<T>(work: (kernel: ScriptedPlatform) => T): T {
    const { kernel } = this;
    if (!kernel || kernel.stopped) throw closedError(kernel !== undefined);
    if (this.busy)
      throw invalid("A rig cannot be driven from inside the handler of one of its events.");
    this.busy = true;
    try {
      const result = work(kernel);
      this.rethrow();
      return result;
    } finally {
      this.busy = false;
    }
  }
}
