// The shell's state of one toplevel: its position, size and states, and when to configure it.
import { isDeepStrictEqual } from "node:util";
import type { Client } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import {
  bounded,
  centred,
  centreOf,
  clamp,
  minus,
  movedInto,
  ORIGIN,
  overlaps,
  plus,
  rectangleAt,
  sameSize,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import { paced } from "../clients/pacing.js";
import type { Output } from "../scene/output.js";
import type { Surface } from "../scene/surface.js";
import type { Window } from "./policy.js";
import type { PopupParent } from "./popup.js";
import type { Scene } from "../scene/scene.js";
import { TITLE_BAR_HEIGHT, type TitleBar } from "../scene/title-bar.js";
import type { View } from "../scene/view.js";
import type { Guard } from "../util/guard.js";
import { Signal } from "../util/signal.js";

const CLIENT_CHOOSES: Size = { width: 0, height: 0 };

export interface WindowState extends Size {
  readonly maximized: boolean;
  readonly fullscreen: boolean;
  readonly resizing: boolean;
  readonly activated: boolean;
  readonly bounds: Size;
  readonly hasTitleBar: boolean;
}

/** Returns what a title bar leaves of an area for the window itself. */
function belowTitleBar(area: Rectangle, hasTitleBar: boolean | undefined): Rectangle {
  if (hasTitleBar !== true) return area;
  return {
    ...area,
    y: area.y + TITLE_BAR_HEIGHT,
    height: Math.max(1, area.height - TITLE_BAR_HEIGHT),
  };
}

/** A window reaches its xdg_toplevel or its X window through this. */
interface ToplevelRole {
  /** Returns the window geometry, in surface coordinates. */
  geometry(): Rectangle;
  configure(state: WindowState): void;
  close(): void;
  /** By default a window takes the keyboard. */
  acceptsKeyboard?(): boolean;
}

/** This is what a window needs of the shell. */
interface WindowHost {
  readonly scene: Scene;
  readonly hasTitleBars: boolean;
  readonly guard: Guard;
  readonly focus: { readonly owner: View | undefined };
  readonly activeOutput: Output | undefined;
  /** No window may reach into an exclusive zone, even when it floats or is fullscreen. */
  readonly keepsZonesClear: boolean;
  raise(window: ShellWindow): void;
  windowChanged(window: ShellWindow): void;
}

export class ShellWindow implements Window {
  title = "";
  appId = "";
  parent: ShellWindow | undefined;
  mapped = false;
  maximized = false;
  fullscreen = false;
  minimized = false;
  resizing = false;
  minSize = CLIENT_CHOOSES;
  maxSize = CLIENT_CHOOSES;
  /** During a resize by the left or top edge, this holds where the opposite edges must stay. */
  pinned: { readonly right?: number; readonly bottom?: number } = {};
  readonly view: PopupParent;
  /** The view has this only while it is to be shown. */
  readonly titleBar: TitleBar;
  private decorated = false;
  private readonly configuring = new Signal();
  private readonly configurePaced: () => void;
  /** This is the position of its surface's corner when it is neither maximised nor fullscreen. */
  private floating: Point | undefined;
  private size = CLIENT_CHOOSES;
  /** While it floats and is shrunk to fit the usable area, this is the size that it had before. */
  private preferredSize: Size | undefined;
  /** It fills this output, or filled it last. */
  private filledOutput: Output | undefined;
  /** The current buffer was drawn for this state. */
  private committedState: WindowState | undefined;
  /**
   * This is the last configured state. It is undefined before the initial commit, and null if the
   * next must be sent even if it is the same.
   */
  private sent: WindowState | null | undefined;
  /** A configure is being held back until the client is no longer congested. */
  private configurePending = false;

  constructor(
    private readonly shell: WindowHost,
    readonly content: Surface,
    private readonly role: ToplevelRole,
  ) {
    // Another client can change this window's state as often as it likes.
    this.configurePaced = paced(content.object, shell.guard, () => this.sendConfigure());
    const corner = (): Point => this.area;
    const backdrop = (): Rectangle | undefined =>
      this.committedState?.fullscreen === true ? this.fullscreenArea : undefined;
    const title = (): string => this.title;
    const focused = (): boolean => this.focused;
    this.titleBar = {
      get area() {
        const { x, y } = corner();
        const { width } = role.geometry();
        return { x, y: y - TITLE_BAR_HEIGHT, width, height: TITLE_BAR_HEIGHT };
      },
      get title() {
        return title();
      },
      get focused() {
        return focused();
      },
    };
    const titleBar = (): TitleBar | undefined =>
      this.decorated && this.committedState?.hasTitleBar === true ? this.titleBar : undefined;
    this.view = {
      surface: content,
      get corner() {
        return corner();
      },
      get origin() {
        return minus(corner(), role.geometry());
      },
      get backdrop() {
        return backdrop();
      },
      get titleBar() {
        return titleBar();
      },
    };
  }

  get client(): Client {
    return this.content.client;
  }

  get surface(): WlSurface {
    return this.content.object;
  }

  get focused(): boolean {
    return this.shell.focus.owner === this.view;
  }

  get acceptsKeyboard(): boolean {
    return this.role.acceptsKeyboard?.() ?? true;
  }

  get output(): Output | undefined {
    return this.ownOutput ?? this.parent?.output ?? this.shell.activeOutput;
  }

  /**
   * This is the output that its own state implies, if any. It asks no other window, so it cannot
   * recurse.
   */
  get ownOutput(): Output | undefined {
    const { floating, filledOutput, shell } = this;
    if (filledOutput?.present === true && (this.maximized || this.fullscreen || !floating))
      return filledOutput;
    return floating && shell.scene.outputAt(centreOf(this.floatingArea(floating)));
  }

  get area(): Rectangle {
    const { output, committedState } = this;
    const area = this.floatingArea(this.floating ?? ORIGIN);
    const filled = committedState?.fullscreen === true && this.fullscreenArea;
    if (filled) return rectangleAt(centred(area, filled), area);
    if (output && committedState?.maximized === true)
      return rectangleAt(belowTitleBar(output.usable, committedState.hasTitleBar), area);
    return output && this.shell.keepsZonesClear ? movedInto(area, output.usable) : area;
  }

  private get fullscreenArea(): Rectangle | undefined {
    return this.output?.[this.shell.keepsZonesClear ? "usable" : "area"];
  }

  moveTo(x: number, y: number): void {
    if (!Number.isFinite(x + y)) return;
    this.floating = minus(
      { x: bounded(Math.round(x)), y: bounded(Math.round(y)) },
      this.role.geometry(),
    );
    this.shell.windowChanged(this);
  }

  resize(width: number, height: number): void {
    if (!Number.isFinite(width + height)) return;
    this.size = this.fit({ width, height });
    this.update();
  }

  /** Returns the nearest size that the client's minimum and maximum allow. */
  fit(size: Size): Size {
    const side = (name: keyof Size): number =>
      bounded(
        clamp(Math.round(size[name]), this.minSize[name] || 1, this.maxSize[name] || Infinity),
      );
    return { width: side("width"), height: side("height") };
  }

  setMaximized(on: boolean): void {
    this.setFilling({ maximized: on }, this.output);
  }

  setFullscreen(on: boolean, output?: string): void {
    this.setFilling(
      { fullscreen: on },
      this.shell.scene.outputs.find(({ name }) => name === output) ?? this.output,
    );
  }

  setMinimized(on: boolean): void {
    if (!this.mapped || on === this.minimized) return;
    this.minimized = on;
    if (on) this.shell.windowChanged(this);
    else this.focus();
  }

  focus(): void {
    if (!this.mapped) return;
    this.minimized = false;
    this.shell.raise(this);
  }

  close(): void {
    this.role.close();
  }

  reconfigure(): void {
    if (this.sent !== undefined) this.begin();
  }

  onConfigure(listener: () => void): () => void {
    return this.configuring.on(listener);
  }

  setDecorated(on: boolean): void {
    if (on === this.decorated) return;
    this.decorated = on;
    this.update();
    this.shell.windowChanged(this);
  }

  /** Sends a configure even if the state is unchanged, as the initial commit requires. */
  begin(): void {
    this.sent = null;
    this.update();
  }

  /** Sends a configure if the state has changed. */
  update(): void {
    this.configurePending = true;
    this.configurePaced();
  }

  private sendConfigure(): void {
    this.configurePending = false;
    if (this.sent === undefined) return;
    const { output, maximized, fullscreen, resizing, focused: activated } = this;
    const hasTitleBar = this.decorated && !fullscreen && this.shell.hasTitleBars;
    const usable = output && belowTitleBar(output.usable, hasTitleBar);
    const { width, height } =
      (fullscreen ? this.fullscreenArea : maximized ? usable : undefined) ?? this.size;
    const bounds = { width: usable?.width ?? 0, height: usable?.height ?? 0 };
    const state = {
      width,
      height,
      maximized,
      fullscreen,
      resizing,
      activated,
      bounds,
      hasTitleBar,
    };
    if (isDeepStrictEqual(state, this.sent)) return;
    this.shell.guard(() => this.configuring.emit());
    this.role.configure((this.sent = state));
  }

  /**
   * Applies a commit. `state` is what the client has acknowledged, `settled` says whether that is
   * the latest, and `shift` is how far its surface moves.
   */
  committed(state: WindowState | undefined, settled: boolean, shift: Point): void {
    const before = this.committedState;
    this.committedState = state;
    const geometry = this.role.geometry();
    const fills = state?.maximized === true || state?.fullscreen === true;
    if (!this.floating && !fills) this.centre();
    else if (this.floating) {
      const { right, bottom } = this.pinned;
      const { x, y } = plus(this.floating, shift);
      this.floating = {
        x: bounded(right === undefined ? x : right - geometry.width - geometry.x),
        y: bounded(bottom === undefined ? y : bottom - geometry.height - geometry.y),
      };
    }
    if (!fills && state?.hasTitleBar === true && before?.hasTitleBar !== true)
      this.makeRoomForTitleBar();
    if (settled && !this.configurePending && !this.resizing) {
      this.pinned = {};
      if (!fills) this.freeSize();
    }
    if (before !== state || shift.x !== 0 || shift.y !== 0) this.shell.windowChanged(this);
  }

  /** Shrinks a floating window that is larger than the usable area, and restores it when it fits. */
  fitUsableArea(): void {
    const usable = this.output?.usable;
    if (!usable || !this.shell.keepsZonesClear || this.maximized || this.fullscreen) return;
    const preferred = this.preferredSize ?? this.role.geometry();
    const width = Math.min(preferred.width, usable.width);
    const height = Math.min(preferred.height, usable.height);
    const fits = sameSize(preferred, { width, height });
    if (fits && !this.preferredSize) return;
    this.preferredSize = fits ? undefined : preferred;
    this.resize(width, height);
  }

  /** Centres a floating window that no longer overlaps any output. */
  moveOntoOutput(): void {
    const { floating } = this;
    if (
      !floating ||
      this.shell.scene.outputs.some(({ area }) => overlaps(area, this.floatingArea(floating)))
    )
      return;
    if (this.output) this.centre();
  }

  /** Returns the window to its state before the initial commit, except for its position. */
  reset(): void {
    this.maximized = this.fullscreen = this.minimized = this.resizing = false;
    this.filledOutput = this.committedState = this.sent = this.parent = undefined;
    this.size = this.minSize = this.maxSize = CLIENT_CHOOSES;
    this.preferredSize = undefined;
    this.pinned = {};
  }

  /**
   * Once a floating window has taken the requested size, it may choose its size again. That needs
   * no configure.
   */
  private freeSize(): void {
    this.size = CLIENT_CHOOSES;
    this.sent &&= { ...this.sent, ...CLIENT_CHOOSES };
  }

  /** Moves a floating window down if its new title bar would be out of reach. */
  makeRoomForTitleBar(): void {
    const { floating, output } = this;
    if (!floating || !output) return;
    const missing = belowTitleBar(output.usable, true).y - this.floatingArea(floating).y;
    if (missing > 0) this.floating = { x: floating.x, y: floating.y + missing };
  }

  private floatingArea(origin: Point): Rectangle {
    const geometry = this.role.geometry();
    return rectangleAt(plus(origin, geometry), geometry);
  }

  private centre(): void {
    const geometry = this.role.geometry();
    const whole = this.parent?.area ?? this.output?.usable;
    const around = whole && belowTitleBar(whole, this.committedState?.hasTitleBar);
    this.floating = minus(around ? centred(geometry, around) : ORIGIN, geometry);
  }

  private setFilling(
    change: Partial<Pick<Window, "maximized" | "fullscreen">>,
    output: Output | undefined,
  ): void {
    // This size is restored when the window floats again.
    if (
      this.mapped &&
      this.size === CLIENT_CHOOSES &&
      !this.maximized &&
      !this.fullscreen &&
      Object.values(change).includes(true)
    )
      this.size = this.role.geometry();
    Object.assign(this, change);
    this.filledOutput = output;
    // xdg-shell requires a configure even if nothing has changed.
    this.reconfigure();
    if (this.minimized && Object.values(change).includes(true)) this.focus();
    else this.shell.windowChanged(this);
  }
}
