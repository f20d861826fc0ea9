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

export interface Socket {
  readonly node: number;
  readonly description: DeviceDescription;
  readonly frames: Frame[];
  /** What the fingers have done, and what a recorder would have seen of it. */
  readonly state: DeviceState;
  recorded: DeviceState;
  plugged: boolean;
}

const NO_MACHINE = { libinput: "", os: "", kernel: "", dmi: "dmi:*" };

/** The virtual machine behind a rig, and the record of every frame that it has been sent. */
export class Workbench {
  readonly platform: PlatformModule;
  private machine: ScriptedMachine | undefined;
  private readonly sockets: Socket[] = [];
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
        if (this.machine)
          throw new TsinputError("INVALID_ARGUMENT", "A rig can be opened only once.");
        this.machine = await createScriptedMachine(context);
        this.start = this.machine.now();
        return this.machine;
      },
    };
  }

  /** Keeps what a sink has thrown, so that the call which caused it fails. */
  readonly onError = (error: unknown): void => void this.failures.push(error);

  rethrow(): void {
    const failures = this.failures.splice(0);
    if (failures.length > 0) throw failures[0] as Error;
  }

  plug(description: DeviceDescription): Socket {
    const hasSlots = hasCode(description, EV.ABS, ABS.MT_SLOT);
    return this.act((machine) => {
      const [state, recorded] = [new DeviceState(hasSlots), new DeviceState(hasSlots)];
      const socket = {
        node: machine.plug(description),
        description,
        frames: [],
        state,
        recorded,
        plugged: true,
      };
      this.sockets.push(socket);
      return socket;
    });
  }

  unplug(socket: Socket): void {
    this.act((machine) => {
      socket.plugged = false;
      this.recordState(socket, socket.recorded.released(), machine);
      machine.unplug(socket.node);
    });
  }

  deviceId({ node }: Socket): number | undefined {
    return this.machine?.deviceId(node);
  }

  send(socket: Socket, events: readonly RawEvent[]): void {
    if (!socket.plugged)
      throw new TsinputError("DEVICE_REMOVED", `${socket.description.name} has been unplugged.`);
    this.act((machine) => {
      socket.state.apply(events);
      if (!this.paused) {
        socket.recorded.apply(events);
        socket.frames.push({ time: machine.now() - this.start, events });
      }
      machine.send(socket.node, events);
    });
  }

  advance(milliseconds: number): void {
    if (!Number.isFinite(milliseconds) || milliseconds < 0)
      throw new TsinputError("INVALID_ARGUMENT", `The clock cannot advance by ${milliseconds} ms.`);
    this.act((machine) => machine.advanceTo(machine.now() + Math.round(1000 * milliseconds)));
  }

  setPaused(paused: boolean): void {
    this.act((machine) => {
      for (const socket of this.sockets.filter((it) => it.plugged && paused !== this.paused))
        this.recordState(socket, socket.state.released(), machine);
      this.paused = paused;
      machine.setPaused(paused);
    });
  }

  recording(): string {
    const devices = this.sockets.map(({ description, frames }, index) => ({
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

  /** The format has no unplugging or pausing, so those are recorded as the releases that they cause. */
  private recordState(socket: Socket, state: DeviceState, machine: ScriptedMachine): void {
    const events = state.changesFrom(socket.recorded);
    if (events.length > 0) socket.frames.push({ time: machine.now() - this.start, events });
    socket.recorded = state;
  }

  private act<T>(work: (machine: ScriptedMachine) => T): T {
    const { machine } = this;
    if (!machine || machine.stopped)
      throw new TsinputError(
        "CLOSED",
        machine ? "The rig is closed." : "The rig's platform has not been opened.",
      );
    if (this.busy)
      throw new TsinputError(
        "INVALID_ARGUMENT",
        "A rig cannot be driven from inside the handler of one of its events.",
      );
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
