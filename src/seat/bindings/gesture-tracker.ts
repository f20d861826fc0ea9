// Follows one gesture until it has gone far enough for a binding, or reports its progress to one.
import type { Binding, Bindings } from "./bindings.js";
import { NO_TRAVEL, type Direction, type Directions, type Travel } from "./directions.js";
import type { GestureProgress } from "./options.js";

/** A binding starts to follow a gesture at this progress, when its direction is clear. */
const FOLLOW_FROM = 0.2;

interface Match {
  readonly binding: Binding;
  readonly direction: Direction;
}

type State =
  | { readonly kind: "undecided" | "ignored" | "fired" | "repeating" }
  | ({ readonly kind: "following" } & Match);

interface GestureOptions {
  readonly device: number;
  /** The start of the names of its triggers, such as "swipe-3". */
  readonly prefix: string;
  readonly directions: Directions;
  /** Leaves the gesture to the consumers once it has gone this far without firing a binding. */
  readonly ignoreAfter?: number;
}

/** The methods return the calls of handlers, so that the consumers can be told first. */
export class GestureTracker {
  private state: State = { kind: "undecided" };
  private travel = NO_TRAVEL;
  /** Is true from the `begin` that a binding was given until its `end` or `cancel`. */
  private hasBegun = false;

  constructor(
    private readonly bindings: Bindings,
    private readonly options: GestureOptions,
  ) {}

  /** Is true once the gesture belongs to a binding, and no longer to the consumers. */
  get isTaken(): boolean {
    return this.state.kind !== "undecided" && this.state.kind !== "ignored";
  }

  update(time: number, change: Partial<Travel>): (() => void) | undefined {
    const { state, bindings } = this;
    const { dx, dy, rotation, scale } = { ...NO_TRAVEL, ...change };
    const travel = (this.travel = {
      dx: this.travel.dx + dx,
      dy: this.travel.dy + dy,
      rotation: this.travel.rotation + rotation,
      scale: this.travel.scale * scale,
    });
    if (state.kind === "fired" || state.kind === "ignored") return undefined;
    if (state.kind === "following")
      return bindings.isActive(state.binding)
        ? () => this.report(state, "update", time)
        : this.end(time, true);

    const matches = this.options.directions(travel).flatMap((it) => this.firstBound(it));
    for (const match of matches) {
      const { binding } = match;
      if (state.kind === "repeating" && binding.repeat !== true) continue;
      if (this.progressOf(match) < (binding.onProgress ? FOLLOW_FROM : 1)) continue;
      if (binding.onProgress) {
        this.state = { kind: "following", ...match };
        return () => this.report(match, "begin", time);
      }
      this.state = { kind: binding.repeat === true ? "repeating" : "fired" };
      this.travel = NO_TRAVEL;
      return () => bindings.fire(binding, { time, device: this.options.device });
    }
    const isFar = Math.hypot(travel.dx, travel.dy) > (this.options.ignoreAfter ?? Infinity);
    if (isFar && matches.length === 0 && !this.isTaken) this.state = { kind: "ignored" };
    return undefined;
  }

  /** Ends the gesture. A binding that follows it fires if it is past the threshold. */
  end(time: number, cancelled: boolean): (() => void) | undefined {
    const { state, bindings } = this;
    if (state.kind !== "following") return undefined;
    return () => {
      const fires = !cancelled && this.progressOf(state) >= 1 && bindings.isActive(state.binding);
      this.state = { kind: "fired" };
      this.report(state, fires ? "end" : "cancel", time);
      if (fires) bindings.fire(state.binding, { time, device: this.options.device });
    };
  }

  private firstBound(alternatives: readonly Direction[]): Match[] {
    const { device, prefix } = this.options;
    for (const direction of alternatives) {
      const binding = this.bindings.findNamed(device, `${prefix}-${direction.name}`);
      if (binding) return [{ binding, direction }];
    }
    return [];
  }

  private progressOf({ binding, direction }: Match): number {
    return Math.max(
      0,
      direction.distance(this.travel) / (binding.threshold ?? direction.threshold),
    );
  }

  private report(match: Match, phase: GestureProgress["phase"], time: number): void {
    // The lock may have changed between taking the gesture and reporting that.
    if (phase !== "begin" && !this.hasBegun) return;
    this.hasBegun = phase === "begin" || phase === "update";
    const { device } = this.options;
    const progress = this.progressOf(match);
    this.bindings.reportProgress(match.binding, { phase, progress, time, device });
  }
}
