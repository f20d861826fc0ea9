import { AlarmQueue } from "../../system/index.js";
import type { PlatformContext } from "../contract.js";
import { LibinputContext } from "../libinput/context.js";

/** The virtual time of every recording's first frame: 1000 s, as on a machine that has booted. */
export const FIRST_FRAME_TIME = 1_000_000_000;

/** What libinput takes for a machine without DMI. */
export const NO_DMI = "dmi:*";

/** libinput on a virtual machine, and the clock that its timers and the host's alarms follow. */
export class VirtualTime {
  readonly libinput: LibinputContext;
  readonly alarms = new AlarmQueue();
  private timer = 0;

  constructor(
    context: PlatformContext,
    public now: number,
    machine: { dmi: string; quirks: string },
  ) {
    this.libinput = new LibinputContext(context, () => this.now, { time: now, ...machine });
  }

  /** When a timer or an alarm is next due, which may be in the past. Infinity if there is none. */
  nextDue(): number {
    while (this.libinput.called) this.run();
    return Math.min(this.timer || Infinity, this.alarms.next);
  }

  /** Sets the clock, and runs what is due by then. */
  moveTo(time: number): void {
    this.now = time;
    if (this.timer !== 0 && this.timer <= time) this.run();
    while (this.alarms.next <= time) this.alarms.ringFirst();
  }

  /** `frame` holds `count` triples of type, code and value. */
  send(node: number, frame: Int32Array, count: number): void {
    this.libinput.native.inject(node, frame, count, this.now);
    this.run();
  }

  /** Shows libinput the clock, and delivers what it has. */
  run(): void {
    this.libinput.called = false;
    this.timer = this.libinput.native.runAt(this.now);
    this.libinput.flush();
  }
}
