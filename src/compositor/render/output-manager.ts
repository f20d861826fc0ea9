import type { Seat } from "../../seat/index.js";
import { TsinputError } from "../../system/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import type { DisplayHost, Monitor } from "../display/contract.js";
import { sameSize } from "../util/geometry.js";
import { CursorTheme } from "./cursor-theme.js";
import { Screen } from "./screen.js";
import { checkOutput, Output, type OutputOptions } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import { Signal } from "../util/signal.js";

import type { LockStatus } from "../lock/state.js";
import type { Guard } from "../util/guard.js";

const MAX_OUTPUTS = 64;

/** Joins each monitor to an output of the scene, and keeps the layout. */
export class OutputManager {
  screens: readonly Screen[] = [];
  readonly added = new Signal<[Output]>();
  readonly bound = new Signal<[WlOutput]>();
  /** An output has come, gone, moved or changed its size. It is emitted before the scene is arranged anew. */
  readonly changed = new Signal();
  /** A monitor has shown a frame, or has stopped showing any. */
  readonly presented = new Signal();
  private readonly options = new Map<Screen, OutputOptions>();
  private readonly cursors = new CursorTheme();

  constructor(
    private readonly scene: Scene,
    private readonly seat: Seat,
    private readonly lock: LockStatus,
    private readonly guard: Guard,
  ) {
    const scheduleAll = (): void => this.screens.forEach((it) => it.schedule());
    scene.arranged.on(scheduleAll);
    scene.cursorMoved.on(scheduleAll);
    scene.damaged.on((surface, damage) =>
      this.screens.forEach((it) => it.surfaceChanged(surface, damage)),
    );
  }

  screenOf(what: Output | Monitor): Screen | undefined {
    return this.screens.find((it) => it.output === what || it.monitor === what);
  }

  named(name: string): Screen {
    const screen = this.screens.find((it) => it.output.name === name);
    if (screen) return screen;
    const names = this.screens.map((it) => it.output.name).join(", ") || "none";
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `There is no output "${name}". There are: ${names}.`,
    );
  }

  add(monitor: Monitor, options: OutputOptions = {}): void {
    checkOutput(options);
    if (this.options.size >= MAX_OUTPUTS)
      throw new TsinputError("INVALID_ARGUMENT", `There are ${MAX_OUTPUTS} outputs already.`);
    if (this.screens.some((it) => it.output.name === monitor.name))
      throw new TsinputError("INVALID_ARGUMENT", `There is an output "${monitor.name}" already.`);
    const output = new Output(monitor.name, monitor.millimetres ?? { width: 0, height: 0 });
    const { scene, lock, cursors, guard } = this;
    const screen = new Screen(output, monitor, { scene, lock, cursors, guard });
    screen.presented.on(() => this.presented.emit());
    this.options.set(screen, options);
    this.layOut();
    this.guard(() => this.added.emit(output));
  }

  /** Keeps the options that are not given. */
  configure(screen: Screen, options: OutputOptions, monitor = screen.monitor): void {
    checkOutput(options);
    screen.monitor = monitor;
    this.options.set(screen, { ...this.options.get(screen), ...options });
    this.layOut();
  }

  remove(screen: Screen): void {
    this.options.delete(screen);
    screen.close();
    screen.output.present = false;
    this.layOut(screen.output);
  }

  hostFor(rest: Omit<DisplayHost, "add" | "reset" | "remove">): DisplayHost {
    const withScreen =
      (work: (screen: Screen) => void) =>
      (monitor: Monitor): void => {
        const screen = this.screenOf(monitor);
        if (screen) work(screen);
      };
    return {
      ...rest,
      add: (monitor, options) => this.add(monitor, options),
      reset: withScreen((screen) => {
        if (!sameSize(screen.monitor.mode, screen.output.mode)) return this.layOut();
        screen.reset();
        this.presented.emit();
      }),
      remove: withScreen((it) => this.remove(it)),
    };
  }

  close(): void {
    for (const screen of this.screens) screen.close();
    this.options.clear();
    this.screens = [];
    this.cursors.close();
  }

  /** An error here must not reach the display, which would end the compositor. */
  private layOut(removed?: Output): void {
    const { scene, guard } = this;
    const screens = (this.screens = [...this.options.keys()]);
    let edge = 0;
    for (const [screen, options] of this.options) {
      const { output, monitor } = screen;
      guard(() => output.place(monitor.mode, options.x ?? edge, options));
      output.refresh = monitor.refresh;
      edge = Math.max(edge, output.area.x + output.area.width);
      screen.reset();
    }
    scene.outputs = screens.map((it) => it.output);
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
