// Runs events through the seat's filters. Presses and releases are balanced on both sides of each
// filter, so a filter can be added, be removed or throw in the middle of a press.
import type { InputEvent } from "../../events/index.js";
import { guarded, type ErrorHandler } from "../guarded.js";
import { InputStateTracker } from "../../devices/index.js";
import type { InputFilter, NextFilter } from "./filter.js";

interface ChainContext {
  /** Receives the events that leave the last filter. */
  readonly output: (event: InputEvent, inherited: boolean) => void;
  readonly now: () => number;
  readonly isLocked: () => boolean;
  /** Must not throw. */
  readonly onError: ErrorHandler;
}

interface Placement {
  /** A lower rank comes first. Among equal ranks, the filter that was added first comes first. */
  readonly rank: number;
  /**
   * Is true if the filter also gets the keys that were already down when their keyboard was added.
   */
  readonly wantsInherited?: boolean;
}

/**
 * One filter, with a record of what is held on its way in (`incoming`) and on its way out
 * (`outgoing`).
 */
class Stage {
  following: Stage | undefined;
  removed = false;
  readonly incoming = new InputStateTracker();
  readonly outgoing = new InputStateTracker();
  next!: NextFilter;

  constructor(
    readonly filter: InputFilter,
    readonly placement: Placement,
  ) {}
}

export class FilterChain {
  /** Is true while `handleInherited` runs. */
  inherited = false;
  private stages: Stage[] = [];
  /** Increases with each reset, so that the events in flight are dropped. */
  private epoch = 0;

  constructor(private readonly context: ChainContext) {}

  handleEvent(event: InputEvent): void {
    this.enter(this.stages[0], event);
  }

  /**
   * Passes on a key that was down before its keyboard was added. It skips the filters that would
   * latch or delay it.
   */
  handleInherited(event: InputEvent): void {
    this.inherited = true;
    try {
      this.handleEvent(event);
    } finally {
      this.inherited = false;
    }
  }

  /** Adds a filter, and returns a function that removes it. */
  add(filter: InputFilter, placement: Placement): () => void {
    const stage = new Stage(filter, placement);
    this.renewNext(stage);
    this.link([...this.stages, stage].sort((a, b) => a.placement.rank - b.placement.rank));
    return () => this.remove(stage);
  }

  /** Discards all input in progress. The caller must send the consumers their releases. */
  reset(): void {
    this.epoch++;
    for (const stage of this.stages) {
      stage.incoming.clear();
      stage.outgoing.clear();
      this.renewNext(stage);
    }
    for (const stage of this.stages) this.callFilter(stage, () => stage.filter.reset?.());
  }

  private link(stages: Stage[]): void {
    this.stages = stages;
    for (const [index, stage] of stages.entries()) stage.following = stages[index + 1];
  }

  /** Gives a stage a new `next` function, which works until the next reset. */
  private renewNext(stage: Stage): void {
    const { epoch } = this;
    stage.next = (event) => {
      if (epoch !== this.epoch || stage.removed || "info" in event) return;
      if (stage.outgoing.admit(event)) this.enter(stage.following, event);
    };
  }

  private enter(stage: Stage | undefined, event: InputEvent): void {
    while (stage && this.skips(stage, event)) stage = stage.following;
    if (!stage) return this.context.output(event, this.inherited);
    const { epoch } = this;
    const proximity = stage.incoming.missingProximity(event);
    if (proximity) this.enter(stage, proximity);
    if (epoch !== this.epoch) return;
    // The rest of a press or gesture that began before the filter was added bypasses it.
    if (stage.removed || !stage.incoming.admit(event)) return this.enter(stage.following, event);
    if ("info" in event) return this.passHotplug(stage, event);
    try {
      stage.filter.handleEvent(event, stage.next);
    } catch (error) {
      this.fail(stage, error);
      if (epoch === this.epoch) this.enter(stage.following, event);
    }
  }

  private skips({ filter, placement, removed }: Stage, event: InputEvent): boolean {
    if (removed || (this.inherited && placement.wantsInherited !== true)) return true;
    return filter.whileLocked !== true && !("info" in event) && this.context.isLocked();
  }

  /** Shows a hotplug event to a filter, and passes it on whatever the filter does. */
  private passHotplug(stage: Stage, event: InputEvent<"device-added" | "device-removed">): void {
    if (event.type === "device-added") this.enter(stage.following, event);
    const { next } = stage;
    this.callFilter(stage, () => stage.filter.handleEvent(event, next));
    if (event.type === "device-added") return;
    for (const release of stage.outgoing.synthesizeReleases(event.time, { device: event.device }))
      next(release);
    this.enter(stage.following, event);
  }

  private remove(stage: Stage): void {
    if (stage.removed) return;
    stage.removed = true;
    this.link(this.stages.filter((it) => it !== stage));
    const { epoch } = this;
    // Only the filter's own presses are released. Those that it passed on will get their real
    // release.
    for (const release of stage.outgoing.synthesizeReleases(this.context.now(), {
      except: stage.incoming,
    })) {
      if (epoch === this.epoch) this.enter(stage.following, release);
    }
    this.callFilter(stage, () => stage.filter.reset?.());
  }

  private callFilter(stage: Stage, work: () => void): void {
    guarded(work, (error) => this.fail(stage, error));
  }

  private fail(stage: Stage, error: unknown): void {
    this.remove(stage);
    this.context.onError(error);
  }
}
