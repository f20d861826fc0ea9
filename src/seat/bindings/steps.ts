// Recognises the steps of wheels, and of a pad's rings, strips and dials.
import type { InputEvent } from "../../events/index.js";
import type { Binding } from "./bindings.js";
import type { BindingContext } from "./context.js";

type PadControl = InputEvent<"pad-ring" | "pad-strip" | "pad-dial">;

/** One notch of a wheel or dial, in libinput's v120 units. */
const NOTCH = 120;
/** A partial step, or a finger's last position, is discarded after this many microseconds. */
const TIMEOUT = 1_000_000;
const MAX_FIRINGS = 32;
/** Fractions that should add up to a step may fall just short of it. */
const ROUNDING = 1e-6;
const WHEEL_INPUTS = {
  vertical: ["wheel-up", "wheel-down"],
  horizontal: ["wheel-left", "wheel-right"],
} as const;
const PAD_CONTROLS = {
  "pad-ring": { directions: ["anticlockwise", "clockwise"], threshold: 15 },
  "pad-strip": { directions: ["up", "down"], threshold: 0.1 },
  "pad-dial": { directions: ["up", "down"], threshold: 1 },
} as const;

/** Fires a binding once for each whole step, however finely the device reports it. */
export class StepBindings {
  /** The part of a step that each wheel axis or pad control has made. */
  private readonly partial = new Map<string, { binding: Binding; steps: number; time: number }>();
  private readonly positions = new Map<string, InputEvent<"pad-ring" | "pad-strip">>();

  constructor(private readonly seat: BindingContext) {}

  handleWheel(event: InputEvent<"scroll">): void {
    const { bindings, profileOf } = this.seat;
    let rest = event;
    const fired: Binding[] = [];
    for (const axis of ["vertical", "horizontal"] as const) {
      const v120 = event[axis]?.v120 ?? 0;
      if (v120 === 0) continue;
      const binding = bindings.findNamed(event.device, WHEEL_INPUTS[axis][v120 < 0 ? 0 : 1]);
      // The scroll factor is undone, since bindings count physical notches.
      const turned = Math.round(Math.abs(v120) / (profileOf(event.device).scrollFactor[axis] || 1));
      fired.push(...this.advance(axis, binding, turned / NOTCH, 1, event.time));
      if (binding) rest = { ...rest, [axis]: null };
    }
    const isLeft = rest === event || (rest.vertical ?? rest.horizontal) !== null;
    this.passThenFire(isLeft ? rest : undefined, fired, event);
  }

  /** A control that has a binding in either direction reaches no consumer, but for its end. */
  handlePadControl(event: PadControl): void {
    const { directions, threshold } = PAD_CONTROLS[event.type];
    const name = `${event.type}-${event.number}`;
    const [back, forth] = directions.map((direction) =>
      this.seat.bindings.findNamed(event.device, `${name}-${direction}`),
    );
    const moved = this.motionOf(event, name);
    const binding = moved < 0 ? back : forth;
    const isEnd = "position" in event && event.position < 0;
    if (isEnd) this.partial.delete(name);
    const fired =
      moved === 0 ? [] : this.advance(name, binding, Math.abs(moved), threshold, event.time);
    this.passThenFire(isEnd || !(back ?? forth) ? event : undefined, fired, event);
  }

  reset(): void {
    this.partial.clear();
    this.positions.clear();
  }

  /** Returns how far a control has moved, in the unit of its threshold. */
  private motionOf(event: PadControl, name: string): number {
    if (event.type === "pad-dial") return event.v120 / NOTCH;
    const last = this.positions.get(name);
    this.positions.set(name, event);
    if (last?.device !== event.device || event.time - last.time >= TIMEOUT) return 0;
    if (last.position < 0 || event.position < 0) return 0;
    const moved = event.position - last.position;
    // A ring is taken to have turned the shorter way round.
    return event.type === "pad-ring" ? ((moved + 540) % 360) - 180 : moved;
  }

  /** Adds a distance, and returns the binding once for each step that it completes. */
  private advance(
    control: string,
    binding: Binding | undefined,
    distance: number,
    threshold: number,
    time: number,
  ): Binding[] {
    const previous = this.partial.get(control);
    this.partial.delete(control);
    if (!binding) return [];
    const continues = previous?.binding === binding && time - previous.time < TIMEOUT;
    const steps = (continues ? previous.steps : 0) + distance / (binding.threshold ?? threshold);
    const whole = Math.floor(steps + ROUNDING);
    this.partial.set(control, { binding, steps: steps - whole, time });
    return Array<Binding>(Math.min(whole, MAX_FIRINGS)).fill(binding);
  }

  private passThenFire(
    rest: InputEvent<"scroll"> | PadControl | undefined,
    fired: readonly Binding[],
    { time, device }: InputEvent,
  ): void {
    const { bindings, pass, inOrder } = this.seat;
    inOrder(
      rest && (() => pass(rest)),
      ...fired.map((binding) => () => bindings.fire(binding, { time, device })),
    );
  }
}
