// Gives each event to the recogniser of its kind, which fires bindings and passes on the rest.
import type { InputEvent } from "../../events/index.js";
import { isPress } from "../presses.js";
import type { BindingContext, BindingInput } from "./context.js";
import { GestureBindings } from "./gestures.js";
import { DEFAULT_MODE } from "./options.js";
import { PressBindings } from "./keys-and-buttons.js";
import { StepBindings } from "./steps.js";
import { SWITCH_INPUTS } from "./trigger.js";

export class BindingDispatcher {
  private readonly presses: PressBindings;
  private readonly steps: StepBindings;
  private readonly gestures: GestureBindings;

  constructor(private readonly seat: BindingContext) {
    this.presses = new PressBindings(seat);
    this.steps = new StepBindings(seat);
    this.gestures = new GestureBindings(seat);
  }

  /** The events must be balanced. */
  handle(event: BindingInput): void {
    if (isPress(event)) this.presses.handle(event);
    else if (!this.presses.isPending) this.handleMotion(event);
    else
      this.seat.inOrder(
        () => this.presses.notice(event),
        () => this.handleMotion(event),
      );
  }

  /** Called before the cursor moves, for the motion that `handle` is not offered. */
  beforeMotion(event: InputEvent<"pointer-motion">): void {
    if (this.presses.isPending) this.presses.notice(event);
  }

  /** Passes on what is held back, before a virtual keyboard changes the modifiers or the keymap. */
  flush(): void {
    this.presses.interrupt();
  }

  /** Called after the device's releases, while its events can still be passed on. */
  removeDevice(device: number): void {
    this.gestures.removeDevice(device);
    this.presses.removeDevice(device);
  }

  /** Discards all that is held back or in progress, and leaves the mode, for a change of the lock. */
  reset(): void {
    this.seat.bindings.mode = DEFAULT_MODE;
    this.presses.reset();
    this.steps.reset();
    this.gestures.reset();
  }

  private handleMotion(event: BindingInput): void {
    const { steps, gestures } = this;
    switch (event.type) {
      case "scroll":
        if (event.source === "wheel") return steps.handleWheel(event);
        return event.source === "finger" ? gestures.scroll(event) : this.seat.pass(event);
      case "pad-ring":
      case "pad-strip":
      case "pad-dial":
        return steps.handlePadControl(event);
      case "swipe-begin":
      case "pinch-begin":
        return gestures.begin(event);
      case "swipe-update":
      case "pinch-update":
        return gestures.update(event);
      case "swipe-end":
      case "pinch-end":
        return gestures.end(event, event.cancelled);
      case "hold-begin":
      case "hold-end":
        return gestures.hold(event);
      case "touch-down":
      case "touch-motion":
      case "touch-up":
      case "touch-cancel":
        return gestures.touch(event);
      case "switch":
        return this.handleSwitch(event);
      default:
        this.seat.pass(event);
    }
  }

  /** A switch is state, so the consumers get it too. It fires whatever modifiers are held. */
  private handleSwitch(event: InputEvent<"switch">): void {
    const { bindings, pass } = this.seat;
    const { time, device, on } = event;
    const binding = bindings.findNamed(device, SWITCH_INPUTS[event.switch][on ? 1 : 0], 0);
    pass(event);
    if (binding) bindings.fire(binding, { time, device });
  }
}
