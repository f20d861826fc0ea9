import {
  NO_DMI,
  preparePlug,
  simulatedComputer,
  type Feed,
  type PreparedDevice,
  type Step,
} from "../platform/run/index.js";
import { EV, SYN } from "../system/index.js";
import type { DeviceChange, RigView, VirtualNode } from "./rig-driver.js";

/** What one process has been shown of the rig. */
interface Reader {
  readonly feed: Feed;
  readonly devices: Map<VirtualNode, PreparedDevice>;
  /** The steps of the test's current turn, which are sent together. */
  readonly unsent: Step[];
  /** The rig's time when the process connected, from which its steps' times count. */
  readonly origin: number;
  hasStarted: boolean;
}

/** Passes a rig's devices and frames on to each process of one program that looks for them. */
export class RigFeeds {
  readonly computer: ReturnType<typeof simulatedComputer>;
  /** Resolves once some process reads the devices that it found. */
  readonly started: Promise<void>;
  wereAsked = false;
  private readers: Reader[] = [];
  private lastSnapshot = new Map<VirtualNode, PreparedDevice>();
  private onStarted: (() => void) | undefined;

  constructor(private readonly rig: RigView) {
    this.computer = simulatedComputer([], NO_DMI, (message) => rig.log.warn(message));
    this.started = new Promise((resolve) => (this.onStarted = resolve));
  }

  /** Returns the devices in their present state, for the feed that is added next. */
  snapshot(): PreparedDevice[] {
    this.lastSnapshot = new Map(this.rig.present().map((node) => [node, this.prepare(node)]));
    return [...this.lastSnapshot.values()];
  }

  add(feed: Feed): void {
    const [devices, origin] = [this.lastSnapshot, this.rig.now()];
    const reader = { feed, devices, origin, unsent: [], hasStarted: false };
    this.readers = [...this.readers.filter((it) => !it.feed.closed), reader];
    this.wereAsked = true;
    void feed.started.then(() => {
      reader.hasStarted = true;
      if (!feed.closed) this.onStarted?.();
    });
  }

  readonly onChange = (change: DeviceChange): void => {
    const { node } = change;
    for (const reader of this.readers.filter(({ feed }) => !feed.closed)) {
      if (change.kind === "plug") reader.devices.set(node, this.prepare(node));
      const device = reader.devices.get(node);
      if (!device) continue;
      const time = change.time - reader.origin;
      if (change.kind === "unplug") reader.devices.delete(node);
      if (reader.unsent.length === 0) queueMicrotask(() => void this.flush(reader));
      if (change.kind === "frame") {
        const events = Int32Array.from([...change.events, [EV.SYN, SYN.REPORT, 0]].flat());
        reader.unsent.push({ kind: "frame", time, device, events });
      } else {
        reader.unsent.push({ kind: change.kind, time, device });
      }
    }
  };

  /** Waits for every process that reads input. Returns false if all of them have gone. */
  async played(): Promise<boolean> {
    const readers = this.readers.filter(({ hasStarted }) => hasStarted);
    await Promise.all(readers.map((reader) => this.flush(reader)));
    return readers.some(({ feed }) => !feed.closed);
  }

  /** Returns the codes of the lit LEDs of the device that has this id in the rig's own input. */
  leds(id: number | undefined): number[] {
    const node = this.rig.present().find((it) => this.rig.deviceId(it) === id);
    const lit = this.readers.flatMap(({ feed, devices }) => {
      const device = node && devices.get(node);
      return device ? feed.leds(device) : [];
    });
    return [...new Set(lit)];
  }

  private flush({ feed, unsent, origin }: Reader): Promise<void> {
    return feed.play(unsent.splice(0), this.rig.now() - origin);
  }

  private prepare({ node, description, state }: VirtualNode): PreparedDevice {
    const current = { ...description, initialState: state.changesFrom() };
    // The rig's own libinput has accepted this description already.
    return preparePlug(current, `event${node}`, NO_DMI, this.rig.log) as PreparedDevice;
  }
}
