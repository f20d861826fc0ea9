import type { Seat } from "../../seat/index.js";
import { TsinputError, type Logger } from "../../system/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import type { DisplayContext, DisplayMode, Monitor } from "../display/contract.js";
import { describeMode, modeOf, resolveMode, sameMode, type WantedMode } from "../display/modes.js";
import { CursorTheme } from "./cursor-theme.js";
import { mapFramebuffer } from "./frame.js";
import { OutputRenderer } from "./output-renderer.js";
import { Rendering } from "./rendering.js";
import { TitleBarImages } from "./title-bar-images.js";
import { checkOutput, Output, type OutputOptions } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import { Signal } from "../util/signal.js";

import type { LockStatus } from "../lock/state.js";
import { catchRejection, reportingTo, type Guard } from "../util/guard.js";

const MAX_OUTPUTS = 64;

/** A head is a connected monitor. While it is enabled, it has a renderer and so an output. */
export interface Head {
  readonly monitor: Monitor;
  options: OutputOptions;
  renderer: OutputRenderer | undefined;
  /** This is what a client has asked for. Blanking turns the monitor off whatever it says. */
  powered: boolean;
}

/** What a change leaves out stays as it is. */
export interface HeadChange {
  readonly enabled?: boolean;
  readonly mode?: WantedMode | undefined;
  readonly options?: OutputOptions;
}

interface HeadState {
  readonly head: Head;
  readonly enabled: boolean;
  readonly mode: DisplayMode;
  readonly options: OutputOptions;
}

const stateOf = (head: Head): HeadState => ({
  head,
  enabled: head.renderer !== undefined,
  mode: modeOf(head.monitor),
  options: head.options,
});

/** Returns the state that a change leads to, and throws if the head cannot have it. */
function plan(head: Head, change: HeadChange): HeadState {
  const { monitor } = head;
  const current = stateOf(head);
  const { enabled = current.enabled, mode: wanted } = change;
  const options = { ...head.options, ...change.options };
  checkOutput({ ...options, ...wanted });
  if (!enabled && !monitor.setPower)
    throw new TsinputError("UNSUPPORTED", `The output ${monitor.name} cannot be disabled.`);
  if (!wanted) return { ...current, enabled, options };
  const mode = resolveMode(monitor, wanted);
  if (mode) return { head, enabled, mode, options };
  const message = `The output ${monitor.name} has no mode ${describeMode(wanted)}.`;
  throw new TsinputError("UNSUPPORTED", message);
}

/** Pairs each enabled monitor with an output of the scene and a renderer, powers the monitors, and lays the outputs out. */
export class OutputManager {
  heads: readonly Head[] = [];
  renderers: readonly OutputRenderer[] = [];
  readonly added = new Signal<[Output]>();
  readonly bound = new Signal<[WlOutput]>();
  /**
   * A head or an output has been added, removed, moved or resized. It is emitted before the scene is
   * arranged again.
   */
  readonly changed = new Signal();
  /** A monitor has presented a frame, or has been turned off. */
  readonly presented = new Signal();
  readonly titleBars: TitleBarImages;
  readonly rendering: Rendering;
  /** An output has been powered off or on. */
  readonly powerChanged = new Signal();
  /** The monitors have been turned on because the user or a client wants to see them. */
  readonly woken = new Signal();
  /** All monitors are off because the user is idle. */
  blanked = false;
  private readonly cursors = new CursorTheme();
  /** Asks for a frame on every output, after a change that the scene does not report. */
  readonly scheduleAll = (): void => this.renderers.forEach((it) => it.schedule());

  constructor(
    private readonly scene: Scene,
    private readonly seat: Seat,
    private readonly lock: LockStatus,
    private readonly guard: Guard,
    log: Logger,
  ) {
    const { scheduleAll } = this;
    this.titleBars = new TitleBarImages(scheduleAll, log);
    scene.arranged.on(scheduleAll);
    scene.cursorMoved.on(scheduleAll);
    this.rendering = new Rendering(lock, log);
    this.rendering.changed.on(() => this.renderers.forEach((it) => it.scheduleWhole()));
    scene.damaged.on((surface, damage) => {
      this.rendering.surfaceChanged(surface, damage);
      this.renderers.forEach((it) => it.surfaceChanged(surface, damage));
    });
  }

  rendererOf(output: Output): OutputRenderer | undefined {
    return this.renderers.find((it) => it.output === output);
  }

  named(name: string): Head {
    const head = this.heads.find((it) => it.monitor.name === name);
    if (head) return head;
    const names = this.heads.map((it) => it.monitor.name).join(", ") || "none";
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `There is no output "${name}". There are: ${names}.`,
    );
  }

  add(monitor: Monitor, options: OutputOptions = {}): void {
    checkOutput(options);
    checkOutput({ name: monitor.name, ...modeOf(monitor) });
    if (this.heads.length >= MAX_OUTPUTS)
      throw new TsinputError("INVALID_ARGUMENT", `There are ${MAX_OUTPUTS} outputs already.`);
    if (this.heads.some((it) => it.monitor.name === monitor.name))
      throw new TsinputError("INVALID_ARGUMENT", `There is an output "${monitor.name}" already.`);
    const head: Head = { monitor, options, renderer: undefined, powered: true };
    this.enable(head);
    this.heads = [...this.heads, head];
    this.layOut();
  }

  /** Throws what `configure` would, as far as that is known without asking the hardware. */
  check(changes: ReadonlyMap<Head, HeadChange>): void {
    for (const [head, change] of changes) plan(head, change);
  }

  /** Makes all of the changes, or throws and makes none. */
  configure(changes: ReadonlyMap<Head, HeadChange>): void {
    const wanted = [...changes].map(([head, change]) => plan(head, change));
    const before = wanted.map(({ head }) => stateOf(head));
    const refused = this.setMonitors(wanted);
    if (refused) this.setMonitors(before);
    for (const { head, enabled, options } of refused ? [] : wanted) {
      head.options = options;
      if (enabled) this.guard(() => this.enable(head));
      else this.disable(head);
    }
    this.layOut();
    if (!refused) return;
    const message = `The output ${refused.head.monitor.name} refuses ${describeMode(refused.mode)}.`;
    throw new TsinputError("UNSUPPORTED", message);
  }

  remove(head: Head): void {
    const wasEnabled = head.renderer !== undefined;
    this.heads = this.heads.filter((it) => it !== head);
    this.disable(head);
    this.layOut();
    // Whoever disabled the others counted on this one, as for a laptop in its dock.
    if (wasEnabled) this.ensureOutput();
  }

  /** Enables the disabled monitors if there is no output. */
  ensureOutput(): void {
    if (this.renderers.length > 0 || this.heads.length === 0) return;
    for (const head of this.heads) this.guard(() => this.enable(head));
    this.layOut();
  }

  setPower(output: Output, on: boolean): void {
    const head = this.heads.find((it) => it.renderer?.output === output);
    if (!head) return;
    head.powered = on;
    if (on) this.wake();
    this.updatePower();
  }

  blank(): void {
    this.blanked = true;
    this.updatePower();
  }

  wake(): void {
    if (!this.blanked) return;
    this.blanked = false;
    this.updatePower();
    this.guard(() => this.woken.emit());
  }

  displayContext(
    rest: Pick<DisplayContext, "options" | "outputs" | "console" | "log" | "end">,
  ): DisplayContext {
    const withHead =
      (work: (head: Head) => void) =>
      (monitor: Monitor): void => {
        const head = this.heads.find((it) => it.monitor === monitor);
        if (head) work(head);
      };
    return {
      ...rest,
      add: (monitor, options) => this.add(monitor, options),
      reset: withHead(({ renderer }) => renderer && this.reset(renderer)),
      remove: withHead((it) => this.remove(it)),
      mapFramebuffer,
      isBlanked: () => this.blanked,
      wake: () => this.wake(),
    };
  }

  close(): void {
    for (const renderer of this.renderers) renderer.close();
    this.heads = this.renderers = [];
    this.rendering.close();
    this.cursors.close();
    this.titleBars.close();
  }

  private shouldBeOn(head: Head): boolean {
    return head.powered && !this.blanked;
  }

  private powerMonitor(monitor: Monitor, on: boolean): void {
    catchRejection(() => monitor.setPower?.(on), reportingTo(this.guard));
  }

  private setMode(monitor: Monitor, mode: DisplayMode): boolean {
    return catchRejection(() => monitor.setMode?.(mode), reportingTo(this.guard)) === true;
  }

  /** Sets the monitors' modes and power. Returns the first state that a monitor refuses. */
  private setMonitors(states: readonly HeadState[]): HeadState | undefined {
    // Turning off comes first, since that may free the bandwidth which another monitor needs.
    for (const { head, enabled } of states) if (!enabled) this.powerMonitor(head.monitor, false);
    return states.find(({ head, enabled, mode }) => {
      const { monitor } = head;
      if (!sameMode(modeOf(monitor), mode) && !this.setMode(monitor, mode)) return true;
      if (enabled) this.powerMonitor(monitor, this.shouldBeOn(head));
      return !sameMode(modeOf(monitor), mode);
    });
  }

  /** The caller lays the outputs out afterwards, as it does for `disable`. */
  private enable(head: Head): void {
    if (head.renderer) return;
    const { monitor } = head;
    const output = new Output(monitor.name, monitor.millimetres ?? { width: 0, height: 0 });
    output.powered = this.shouldBeOn(head);
    this.powerMonitor(monitor, output.powered);
    const { scene, lock, cursors, titleBars, guard, rendering } = this;
    const onListed = (): void => rendering.keepOnly(() => this.renderers.map((it) => it.listed));
    const context = { scene, lock, cursors, titleBars, guard, rendering, onListed };
    head.renderer = new OutputRenderer(output, monitor, context);
    head.renderer.presented.on(() => this.presented.emit());
  }

  private disable(head: Head): void {
    const { renderer } = head;
    if (!renderer) return;
    head.renderer = undefined;
    head.powered = true;
    renderer.close();
    renderer.output.present = false;
  }

  private updatePower(): void {
    for (const head of this.heads) {
      const { monitor, renderer } = head;
      if (!renderer || renderer.output.powered === this.shouldBeOn(head)) continue;
      const { active } = monitor;
      renderer.output.powered = this.shouldBeOn(head);
      this.guard(() => {
        this.powerMonitor(monitor, renderer.output.powered);
        // A reset drops the pending frame, so needless ones could keep `locked` waiting.
        if (monitor.active === active) renderer.schedule();
        else this.reset(renderer);
      });
    }
    this.guard(() => this.powerChanged.emit());
  }

  private reset(renderer: OutputRenderer): void {
    const { monitor, output } = renderer;
    if (!sameMode(modeOf(monitor), { ...output.mode, refresh: output.refresh }))
      return this.layOut();
    renderer.reset();
    this.presented.emit();
  }

  /** An error here must not reach the display, which would end the compositor. */
  private layOut(): void {
    const { scene, guard } = this;
    const earlier = this.renderers;
    const renderers = (this.renderers = this.heads.flatMap((it) => it.renderer ?? []));
    let edge = 0;
    for (const { renderer, options } of this.heads) {
      if (!renderer) continue;
      const { output, monitor } = renderer;
      guard(() => output.place(monitor.mode, options.x ?? edge, options));
      output.refresh = monitor.refresh;
      edge = Math.max(edge, output.area.x + output.area.width);
      renderer.reset();
    }
    scene.outputs = renderers.map((it) => it.output);
    const layout = scene.outputs.map(({ name, area: { x, y }, mode, scale, transform }) => ({
      name,
      x,
      y,
      ...mode,
      scale,
      transform,
    }));
    guard(() => this.seat.setOutputs(layout));
    // The protocols must learn of the change even if the scene cannot be arranged.
    const removed = earlier.filter((it) => !renderers.includes(it)).map((it) => it.output.removed);
    const signals = [...removed, ...scene.outputs.map((it) => it.changed), this.changed];
    const emitAll = (): void => signals.splice(0).forEach((it) => guard(() => it.emit()));
    guard(() =>
      scene.batch(() => {
        emitAll();
        scene.invalidate();
      }),
    );
    emitAll();
    guard(() => this.presented.emit());
    for (const { output } of renderers.filter((it) => !earlier.includes(it)))
      guard(() => this.added.emit(output));
  }
}
