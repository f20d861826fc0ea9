import type { Edges } from "../util/geometry.js";
import type { InputRouter } from "../input/router.js";
import { MAX_DEPTH } from "../clients/limits.js";
import type { OutputManager } from "../render/output-manager.js";
import type { Output } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import { Signal } from "../util/signal.js";
import { moveGrab, resizeGrab } from "./move-resize.js";
import { Focus } from "./focus.js";
import { ShellLayerSurface } from "./layer-surface.js";
import { Layers } from "./layers.js";
import type { WindowPolicy, WindowRequest } from "./policy.js";
import { ownerOf, Popups } from "./popup.js";
import { titleBarGrab } from "./title-bar-grab.js";
import type { ShellWindow } from "./window.js";
import type { LockStatus } from "../lock/state.js";
import type { Guard } from "../util/guard.js";

const descendsFrom = (window: ShellWindow | undefined, ancestor: ShellWindow): boolean => {
  for (let it = window; it; it = it.parent) if (it === ancestor) return true;
  return false;
};

const depthOf = ({ parent }: ShellWindow): number => (parent ? depthOf(parent) + 1 : 0);

/**
 * Manages windows and layer surfaces: it applies the policy to their requests, and stacks them in
 * the scene.
 */
export class Shell {
  /** These are the mapped windows, from back to front. */
  windows: readonly ShellWindow[] = [];
  readonly popups: Popups;
  readonly focus: Focus;
  /** A window has been mapped or unmapped, or its state may have changed. */
  readonly changed = new Signal<[ShellWindow]>();
  readonly keepsZonesClear: boolean;
  readonly layers: Layers;

  constructor(
    readonly scene: Scene,
    private readonly input: InputRouter,
    outputs: OutputManager,
    private readonly policy: WindowPolicy,
    private readonly lock: LockStatus,
    readonly guard: Guard,
  ) {
    this.keepsZonesClear = policy.fullscreenArea === "usable";
    this.popups = new Popups(scene, input, lock, this.keepsZonesClear);
    this.focus = new Focus(scene, this.popups, input.keyboard, lock);
    this.focus.changed.on(() => this.updateWindows());
    this.layers = new Layers(scene, input, this.focus, this.popups);
    this.layers.usableChanged.on(() => this.updateWindows());
    input.pressed.on((target) => {
      if (lock.locked) return;
      const view = target && ownerOf(target.view);
      const window = this.windows.find((it) => it.view === view);
      if (window) this.raise(window);
      else if (view instanceof ShellLayerSurface) this.focus.requestFocus(view);
    });
    input.pressTitleBar = (view, at, mayGrab) => {
      const window = this.windows.find((it) => it.view === view);
      if (!window) return undefined;
      this.raise(window);
      return mayGrab ? titleBarGrab(window, at, () => this.allows(window, "move")) : undefined;
    };
    this.changed.on(({ mapped, view, titleBar }) => {
      if (mapped && view.titleBar) outputs.scheduleAll();
      else outputs.titleBars.forget(titleBar);
    });
    outputs.changed.on(() => {
      this.layers.arrange(scene.outputs);
      for (const window of this.windows) window.moveOntoOutput();
      this.updateWindows();
    });
  }

  /**
   * New windows open on this output. It ignores the pointer while locked, so as not to reveal its
   * position.
   */
  get activeOutput(): Output | undefined {
    const { pointer } = this.input;
    if (pointer.present && !this.lock.locked) return this.scene.outputAt(pointer.position);
    return this.windows.at(-1)?.ownOutput ?? this.scene.outputs[0];
  }

  get hasTitleBars(): boolean {
    return this.policy.titleBars !== false;
  }

  prepare(window: ShellWindow): void {
    this.guard(() => this.policy.prepare?.(window));
    window.begin();
  }

  allows(window: ShellWindow, request: WindowRequest): boolean {
    const allowed = this.guard(() => this.policy.allow?.(window, request) ?? true) === true;
    if (!allowed) window.reconfigure();
    return allowed;
  }

  map(window: ShellWindow): void {
    window.mapped = true;
    this.windows = [...this.windows, window];
    this.popups.dismissMenus();
    window.fitUsableArea();
    // Shrinking sends a configure, in which an extension can end the window's role.
    if (!this.windows.includes(window)) return;
    this.raise(window);
    this.guard(() => this.policy.mapped?.(window));
  }

  unmap(window: ShellWindow): void {
    if (window.mapped) {
      this.scene.batch(() => {
        window.mapped = false;
        this.windows = this.windows.filter((it) => it !== window);
        for (const it of this.windows) if (it.parent === window) it.parent = window.parent;
        for (const popup of this.popups.childrenOf(window.view)) this.popups.dismiss(popup);
        this.focus.forget(window.view);
        this.restack();
      });
      this.changed.emit(window);
      this.guard(() => this.policy.unmapped?.(window));
    }
    window.reset();
  }

  /** Sets a window's parent. Returns false if that would make a loop. */
  setParent(window: ShellWindow, parent: ShellWindow | undefined): boolean {
    if (descendsFrom(parent, window)) return false;
    // A parent can come later, so this bounds each chain from both ends.
    const below = this.windows
      .filter((it) => descendsFrom(it, window))
      .map((it) => depthOf(it) - depthOf(window));
    window.parent =
      parent?.mapped === true && depthOf(parent) + Math.max(0, ...below) < MAX_DEPTH
        ? parent
        : undefined;
    this.windowChanged(window);
    return true;
  }

  /** Raises and focuses a window. Its dialogs stay in front of it. */
  raise(window: ShellWindow): void {
    const family = this.windows.filter((it) => it !== window && descendsFrom(it, window));
    this.windows = [
      ...this.windows.filter((it) => it !== window && !family.includes(it)),
      window,
      ...family,
    ];
    this.scene.batch(() => {
      if (window.acceptsKeyboard) this.focus.requestFocus(window.view);
      this.windowChanged(window);
    });
  }

  windowChanged(window: ShellWindow): void {
    if (!window.mapped) return;
    this.restack();
    this.changed.emit(window);
  }

  /** Moves a window, or with `edges` resizes it, until the press with that serial ends. */
  drag(window: ShellWindow, serial: number, edges?: Edges): void {
    if (window.maximized || window.fullscreen || !this.allows(window, edges ? "resize" : "move"))
      return;
    this.input.beginGrab(window.content, serial, (start) =>
      edges ? resizeGrab(window, edges, start) : moveGrab(window, start),
    );
  }

  private updateWindows(): void {
    for (const window of this.windows) {
      window.fitUsableArea();
      window.update();
      this.changed.emit(window);
    }
  }

  /**
   * Stacks the windows in the scene. A fullscreen window covers the top layer only while nothing
   * but its dialogs is in front of it on its output.
   */
  private restack(): void {
    const shown = this.windows.filter((it) => !it.minimized);
    const above = new Set<ShellWindow>();
    for (const output of this.keepsZonesClear ? [] : this.scene.outputs) {
      const own = shown.filter((it) => it.output === output);
      let covering = own.at(-1);
      while (covering && !covering.fullscreen) covering = covering.parent;
      if (covering?.minimized === false)
        for (const it of own) if (descendsFrom(it, covering)) above.add(it);
    }
    const isAbove = (it: ShellWindow): boolean => above.has(it);
    this.scene.batch(() => {
      this.scene.setViews(
        "windows",
        shown.filter((it) => !isAbove(it)).map((it) => it.view),
      );
      this.scene.setViews(
        "fullscreen",
        shown.filter(isAbove).map((it) => it.view),
      );
    });
  }
}
