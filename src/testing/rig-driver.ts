import {
  createScriptedMachine,
  VERSION,
  type PlatformModule,
  type ScriptedMachine,
} from "../platform/index.js";
import {
  DeviceState,
  hasCode,
  recordingText,
  type DeviceDescription,
  type Frame,
  type RawEvent,
} from "../recording/index.js";
import { ABS, EV, TsinputError } from "../system/index.js";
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

const NO_MACHINE = { libinput: "", os: "", kernel: "", dmi: "dmi:*" };

/** Drives the simulated kernel behind a rig, and records every frame that it sends. */
export class RigDriver {
  readonly platform: PlatformModule;
  private machine: ScriptedMachine | undefined;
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
        if (this.machine) throw invalid("A rig can be opened only once.");
        this.machine = await createScriptedMachine(context);
        this.start = this.machine.now();
        return this.machine;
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
    return this.run((machine) => {
      const [state, recorded] = [new DeviceState(hasSlots), new DeviceState(hasSlots)];
      const device = {
        node: machine.plug(description),
        description,
        frames: [],
        state,
        recorded,
        plugged: true,
      };
      this.devices.push(device);
      return device;
    });
  }

  unplug(device: VirtualNode): void {
    this.run((machine) => {
      device.plugged = false;
      this.recordState(device, device.recorded.released(), machine);
      machine.unplug(device.node);
    });
  }

  deviceId({ node }: VirtualNode): number | undefined {
    return this.machine?.deviceId(node);
  }

  send(device: VirtualNode, events: readonly RawEvent[]): void {
    if (!device.plugged)
      throw new TsinputError("DEVICE_REMOVED", `${device.description.name} has been unplugged.`);
    this.run((machine) => {
      device.state.apply(events);
      if (!this.paused) {
        device.recorded.apply(events);
        device.frames.push({ time: machine.now() - this.start, events });
      }
      machine.send(device.node, events);
    });
  }

  advance(milliseconds: number): void {
    if (!Number.isFinite(milliseconds) || milliseconds < 0)
      throw invalid(`The clock cannot advance by ${milliseconds} ms.`);
    this.run((machine) => machine.advanceTo(machine.now() + Math.round(1000 * milliseconds)));
  }

  setPaused(paused: boolean): void {
    this.run((machine) => {
      for (const device of this.devices.filter((it) => it.plugged && paused !== this.paused))
        this.recordState(device, device.state.released(), machine);
      this.paused = paused;
      machine.setPaused(paused);
    });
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
  private recordState(device: VirtualNode, state: DeviceState, machine: ScriptedMachine): void {
    const events = state.changesFrom(device.recorded);
    if (events.length > 0) device.frames.push({ time: machine.now() - this.start, events });
    device.recorded = state;
  }

  /** Runs one step on the simulated kernel, and rethrows what the sink threw during it. */
  private run<T>(work: (machine: ScriptedMachine) => T): T {
    const { machine } = this;
    if (!machine || machine.stopped)
      throw new TsinputError(
        "CLOSED",
        machine ? "The rig is closed." : "The rig's platform has not been opened.",
      );
    if (this.busy)
      throw invalid("A rig cannot be driven from inside the handler of one of its events.");
    this.busy = true;
    try {
      const result = work(machine);
      this.rethrow();
      return result;
    } finally {
      this.busy = false;
    }
  }
}
