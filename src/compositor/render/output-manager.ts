import type { Seat } from "../../seat/index.js";
import { TsinputError, type Logger } from "../../system/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import type { DisplayHost, Monitor } from "../display/contract.js";
import { sameSize } from "../util/geometry.js";
import { CursorTheme } from "./cursor-theme.js";
import { OutputRenderer } from "./output-renderer.js";
import { TitleBarImages } from "./title-bar-images.js";
import { checkOutput, Output, type OutputOptions } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import { Signal } from "../util/signal.js";

import type { LockStatus } from "../lock/state.js";
import type { Guard } from "../util/guard.js";

const MAX_OUTPUTS = 64;

/** Pairs each monitor with an output of the scene and a renderer, and lays the outputs out. */
export class OutputManager {
  renderers: readonly OutputRenderer[] = [];
  readonly added = new Signal<[Output]>();
  readonly bound = new Signal<[WlOutput]>();
  /**
   * An output has been added, removed, moved or resized. It is emitted before the scene is arranged
   * again.
   */
  readonly changed = new Signal();
  /** A monitor has presented a frame, or has been turned off. */
  readonly presented = new Signal();
  readonly titleBars: TitleBarImages;
  private readonly options = new Map<OutputRenderer, OutputOptions>();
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
    scene.damaged.on((surface, damage) =>
      this.renderers.forEach((it) => it.surfaceChanged(surface, damage)),
    );
  }

  rendererOf(what: Output | Monitor): OutputRenderer | undefined {
    return this.renderers.find((it) => it.output === what || it.monitor === what);
  }

  named(name: string): OutputRenderer {
    const renderer = this.renderers.find((it) => it.output.name === name);
    if (renderer) return renderer;
    const names = this.renderers.map((it) => it.output.name).join(", ") || "none";
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `There is no output "${name}". There are: ${names}.`,
    );
  }

  add(monitor: Monitor, options: OutputOptions = {}): void {
    checkOutput(options);
    if (this.options.size >= MAX_OUTPUTS)
      throw new TsinputError("INVALID_ARGUMENT", `There are ${MAX_OUTPUTS} outputs already.`);
    if (this.renderers.some((it) => it.output.name === monitor.name))
      throw new TsinputError("INVALID_ARGUMENT", `There is an output "${monitor.name}" already.`);
    const output = new Output(monitor.name, monitor.millimetres ?? { width: 0, height: 0 });
    const { scene, lock, cursors, titleBars, guard } = this;
    const renderer = new OutputRenderer(output, monitor, {
      scene,
      lock,
      cursors,
      titleBars,
      guard,
    });
    renderer.presented.on(() => this.presented.emit());
    this.options.set(renderer, options);
    this.layOut();
    this.guard(() => this.added.emit(output));
  }

  /** Changes an output's options, and keeps those that are not given. */
  configure(renderer: OutputRenderer, options: OutputOptions, monitor = renderer.monitor): void {
    checkOutput(options);
    renderer.monitor = monitor;
    this.options.set(renderer, { ...this.options.get(renderer), ...options });
    this.layOut();
  }

  remove(renderer: OutputRenderer): void {
    this.options.delete(renderer);
    renderer.close();
    renderer.output.present = false;
    this.layOut(renderer.output);
  }

  hostFor(rest: Omit<DisplayHost, "add" | "reset" | "remove">): DisplayHost {
    const withRenderer =
      (work: (renderer: OutputRenderer) => void) =>
      (monitor: Monitor): void => {
        const renderer = this.rendererOf(monitor);
        if (renderer) work(renderer);
      };
    return {
      ...rest,
      add: (monitor, options) => this.add(monitor, options),
      reset: withRenderer((renderer) => {
        if (!sameSize(renderer.monitor.mode, renderer.output.mode)) return this.layOut();
        renderer.reset();
        this.presented.emit();
      }),
      remove: withRenderer((it) => this.remove(it)),
    };
  }

  close(): void {
    for (const renderer of this.renderers) renderer.close();
    this.options.clear();
    this.renderers = [];
    this.cursors.close();
    this.titleBars.close();
  }

  /** An error here must not reach the display, which would end the compositor. */
  private layOut(removed?: Output): void {
    const { scene, guard } = this;
    const renderers = (this.renderers = [...this.options.keys()]);
    let edge = 0;
    for (const [renderer, options] of this.options) {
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
    const signals = [removed?.removed, ...scene.outputs.map((it) => it.changed), this.changed];
    const emitAll = (): void => signals.splice(0).forEach((it) => guard(() => it?.emit()));
    guard(() =>
      scene.batch(() => {
        emitAll();
        scene.invalidate();
      }),
    );
    emitAll();
    guard(() => this.presented.emit());
  }
}
