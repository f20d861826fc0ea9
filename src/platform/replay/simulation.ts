import { AlarmQueue } from "../../system/index.js";
import type { PlatformContext } from "../contract.js";
import type { SimulatedKernelOptions } from "../libinput/addon.js";
import { LibinputContext } from "../libinput/context.js";

/** libinput on a simulated kernel, with the virtual clock that its timers and the alarms follow. */
export class Simulation {
  readonly libinput: LibinputContext;
  readonly alarms = new AlarmQueue();
  /** When libinput's next timer is due, or zero if none is armed. */
  private nextTimer = 0;

  constructor(
    context: PlatformContext,
    public now: number,
    kernel: Omit<SimulatedKernelOptions, "time">,
  ) {
    this.libinput = new LibinputContext(context, () => this.now, { time: now, ...kernel });
  }

  /** Returns when a timer or an alarm is next due, which may be in the past, or Infinity. */
  nextDue(): number {
    while (this.libinput.needsDispatch) this.dispatch();
    return Math.min(this.nextTimer || Infinity, this.alarms.next);
  }

  /** Sets the clock, and runs what is due by then. */
  moveTo(time: number): void {
    this.now = time;
    if (this.nextTimer !== 0 && this.nextTimer <= time) this.dispatch();
    while (this.alarms.next <= time) this.alarms.ringFirst();
  }

  /** Sends a frame of `count` events, as triples of type, code and value, and dispatches it. */
  send(index: number, frame: Int32Array, count: number): void {
    this.libinput.needsDispatch = false;
    this.nextTimer = this.libinput.native.sendAt(index, frame, count, this.now);
    this.libinput.flush();
  }

  /** Dispatches libinput at the current time, and delivers its events. */
  dispatch(): void {
    this.libinput.needsDispatch = false;
    this.nextTimer = this.libinput.native.dispatchAt(this.now);
    this.libinput.flush();
  }
}
