import type { InputEvent } from "../../events/index.js";
import { Ledger } from "../ledger.js";
import type { InputFilter, NextFilter } from "./filter.js";

interface ChainContext {
  /** Gets what comes out of the last filter. */
  readonly output: (event: InputEvent, inherited: boolean) => void;
  readonly now: () => number;
  readonly isLocked: () => boolean;
  readonly onError: (error: unknown) => void;
}

interface Placement {
  /** Lower comes first. Among equals, the one added first does. */
  readonly rank: number;
  /** Whether it also gets the modifiers that were down before their keyboard attached. */
  readonly takesInherited?: boolean;
}

/** A filter between two ledgers, so that it can come, go or fail in the middle of a press. */
class Stage {
  following: Stage | undefined;
  removed = false;
  readonly seen = new Ledger();
  readonly made = new Ledger();
  next!: NextFilter;

  constructor(
    readonly filter: InputFilter,
    readonly placement: Placement,
  ) {}
}

export class FilterChain {
  private stages: Stage[] = [];
  /** Changes with each reset, which cuts off whatever was on its way. */
  private epoch = 0;
  private inherited = false;

  constructor(private readonly context: ChainContext) {}

  handleEvent(event: InputEvent): void {
    this.enter(this.stages[0], event);
  }

  /** For a press that was made before we came, and that must not latch or wait. */
  handleInherited(event: InputEvent): void {
    this.inherited = true;
    try {
      this.handleEvent(event);
    } finally {
      this.inherited = false;
    }
  }

  /** Returns a function that removes it. */
  add(filter: InputFilter, placement: Placement): () => void {
    const stage = new Stage(filter, placement);
    this.renew(stage);
    this.link([...this.stages, stage].sort((a, b) => a.placement.rank - b.placement.rank));
    return () => this.remove(stage);
  }

  /** Forgets everything in progress. The caller ends it for the consumers. */
  reset(): void {
    this.epoch++;
    for (const stage of this.stages) {
      stage.seen.clear();
      stage.made.clear();
      this.renew(stage);
    }
    for (const stage of this.stages) this.guarded(stage, () => stage.filter.reset?.());
  }

  private link(stages: Stage[]): void {
    this.stages = stages;
    for (const [index, stage] of stages.entries()) stage.following = stages[index + 1];
  }

  private renew(stage: Stage): void {
    const { epoch } = this;
    stage.next = (event) => {
      if (epoch !== this.epoch || stage.removed || "info" in event) return;
      if (stage.made.admit(event)) this.enter(stage.following, event);
    };
  }

  private enter(stage: Stage | undefined, event: InputEvent): void {
    while (stage && this.skips(stage, event)) stage = stage.following;
    if (!stage) return this.context.output(event, this.inherited);
    const { epoch } = this;
    const proximity = stage.seen.missingProximity(event);
    if (proximity) this.enter(stage, proximity);
    if (epoch !== this.epoch) return;
    // What began before the filter came goes round it.
    if (stage.removed || !stage.seen.admit(event)) return this.enter(stage.following, event);
    if ("info" in event) return this.passDevice(stage, event);
    try {
      stage.filter.handleEvent(event, stage.next);
    } catch (error) {
      this.fail(stage, error);
      if (epoch === this.epoch) this.enter(stage.following, event);
    }
  }

  private skips({ filter, placement, removed }: Stage, event: InputEvent): boolean {
    if (removed || (this.inherited && placement.takesInherited !== true)) return true;
    return filter.whileLocked !== true && !("info" in event) && this.context.isLocked();
  }

  private passDevice(stage: Stage, event: InputEvent<"device-added" | "device-removed">): void {
    if (event.type === "device-added") this.enter(stage.following, event);
    const { next } = stage;
    this.guarded(stage, () => stage.filter.handleEvent(event, next));
    if (event.type === "device-added") return;
    for (const ending of stage.made.endings(event.time, { device: event.device })) next(ending);
    this.enter(stage.following, event);
  }

  private remove(stage: Stage): void {
    if (stage.removed) return;
    stage.removed = true;
    this.link(this.stages.filter((it) => it !== stage));
    const { epoch } = this;
    // What it merely passed on is still held, and its own end will come.
    for (const ending of stage.made.endings(this.context.now(), { except: stage.seen })) {
      if (epoch === this.epoch) this.enter(stage.following, ending);
    }
    this.guarded(stage, () => stage.filter.reset?.());
  }

  private guarded(stage: Stage, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(stage, error);
    }
  }

  private fail(stage: Stage, error: unknown): void {
    this.remove(stage);
    this.context.onError(error);
  }
}
