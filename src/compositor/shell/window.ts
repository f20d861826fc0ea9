import { isDeepStrictEqual } from "node:util";
import type { Client } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import {
  bounded,
  centred,
  centreOf,
  clamp,
  minus,
  ORIGIN,
  overlaps,
  plus,
  rectangleAt,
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
import type { View } from "../scene/view.js";
import type { Guard } from "../util/guard.js";

const ANY_SIZE: Size = { width: 0, height: 0 };

export interface WindowState extends Size {
  readonly maximized: boolean;
  readonly fullscreen: boolean;
  readonly resizing: boolean;
  readonly activated: boolean;
  readonly bounds: Size;
}

/** A window's way to its client. */
interface WindowLink {
  /** The visible part, in the surface's coordinates. */
  geometry(): Rectangle;
  configure(state: WindowState): void;
  close(): void;
}

/** What a window needs of the shell. */
interface WindowHost {
  readonly scene: Scene;
  readonly guard: Guard;
  readonly focus: { readonly owner: View | undefined };
  readonly activeOutput: Output | undefined;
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
  minSize = ANY_SIZE;
  maxSize = ANY_SIZE;
  /** While it is resized by its left or top edge: where the opposite ones are to stay. */
  pinned: { readonly right?: number; readonly bottom?: number } = {};
  readonly view: PopupParent;
  private readonly tell: () => void;
  /** Its surface's corner, when it floats. */
  private floating: Point | undefined;
  private size = ANY_SIZE;
  /** The output that it fills, or filled last. */
  private home: Output | undefined;
  /** The state that its buffer was drawn for. */
  private shown: WindowState | undefined;
  /** Undefined until the client is ready for its first state, and null if the next must be sent whatever it is. */
  private sent: WindowState | null | undefined;
  /** A change waits for its client to catch up. */
  private owed = false;

  constructor(
    private readonly shell: WindowHost,
    readonly content: Surface,
    private readonly link: WindowLink,
  ) {
    // Another client can change this window's state as often as it likes.
    this.tell = paced(content.object, shell.guard, () => this.tellState());
    const corner = (): Point => this.area;
    const backdrop = (): Rectangle | undefined =>
      this.shown?.fullscreen === true ? this.output?.area : undefined;
    this.view = {
      surface: content,
      get corner() {
        return corner();
      },
      get origin() {
        return minus(corner(), link.geometry());
      },
      get backdrop() {
        return backdrop();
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

  get output(): Output | undefined {
    return this.ownOutput ?? this.parent?.output ?? this.shell.activeOutput;
  }

  /** The output that its own state implies, if any. This asks no other window, so it cannot recurse. */
  get ownOutput(): Output | undefined {
    const { floating, home, shell } = this;
    if (home?.present === true && (this.maximized || this.fullscreen || !floating)) return home;
    return floating && shell.scene.outputAt(centreOf(this.floatingArea(floating)));
  }

  get area(): Rectangle {
    const { output, shown } = this;
    const area = this.floatingArea(this.floating ?? ORIGIN);
    if (output && shown?.fullscreen === true) return rectangleAt(centred(area, output.area), area);
    return output && shown?.maximized === true ? rectangleAt(output.usable, area) : area;
  }

  moveTo(x: number, y: number): void {
    if (!Number.isFinite(x + y)) return;
    this.floating = minus(
      { x: bounded(Math.round(x)), y: bounded(Math.round(y)) },
      this.link.geometry(),
    );
    this.shell.windowChanged(this);
  }

  resize(width: number, height: number): void {
    if (!Number.isFinite(width + height)) return;
    this.size = this.fit({ width, height });
    this.update();
  }

  /** The nearest size that its client accepts. */
  fit(size: Size): Size {
    const side = (name: keyof Size): number =>
      bounded(
        clamp(Math.round(size[name]), this.minSize[name] || 1, this.maxSize[name] || Infinity),
      );
    return { width: side("width"), height: side("height") };
  }

  setMaximized(on: boolean): void {
    this.fill({ maximized: on }, this.output);
  }

  setFullscreen(on: boolean, output?: string): void {
    this.fill(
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
    this.link.close();
  }

  reconfigure(): void {
    if (this.sent !== undefined) this.begin();
  }

  /** Its client is ready for its first state. */
  begin(): void {
    this.sent = null;
    this.update();
  }

  /** Tells the client of its state, if that has changed. */
  update(): void {
    this.owed = true;
    this.tell();
  }

  private tellState(): void {
    this.owed = false;
    if (this.sent === undefined) return;
    const { output, maximized, fullscreen, resizing, focused: activated } = this;
    const { width, height } =
      (fullscreen ? output?.area : maximized ? output?.usable : undefined) ?? this.size;
    const bounds = { width: output?.usable.width ?? 0, height: output?.usable.height ?? 0 };
    const state = { width, height, maximized, fullscreen, resizing, activated, bounds };
    if (!isDeepStrictEqual(state, this.sent)) this.link.configure((this.sent = state));
  }

  /** `state` is what the client has acknowledged, `settled` whether that is the latest, and `shift` how far its surface moves. */
  committed(state: WindowState | undefined, settled: boolean, shift: Point): void {
    const before = this.shown;
    this.shown = state;
    const geometry = this.link.geometry();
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
    if (settled && !this.owed && !this.resizing) {
      this.pinned = {};
      if (!fills) this.freeSize();
    }
    if (before !== state || shift.x !== 0 || shift.y !== 0) this.shell.windowChanged(this);
  }

  /** Brings it back if its output has gone. */
  rescue(): void {
    const { floating } = this;
    if (
      !floating ||
      this.shell.scene.outputs.some(({ area }) => overlaps(area, this.floatingArea(floating)))
    )
      return;
    if (this.output) this.centre();
  }

  /** As it was before its client's first commit, but for its place. */
  reset(): void {
    this.maximized = this.fullscreen = this.minimized = this.resizing = false;
    this.home = this.shown = this.sent = this.parent = undefined;
    this.size = this.minSize = this.maxSize = ANY_SIZE;
    this.pinned = {};
  }

  /** Once a floating window has had the size that was asked for, it may choose again, and need not be told so. */
  private freeSize(): void {
    this.size = ANY_SIZE;
    this.sent &&= { ...this.sent, ...ANY_SIZE };
  }

  private floatingArea(origin: Point): Rectangle {
    const geometry = this.link.geometry();
    return rectangleAt(plus(origin, geometry), geometry);
  }

  private centre(): void {
    const geometry = this.link.geometry();
    const around = this.parent?.area ?? this.output?.usable;
    this.floating = minus(around ? centred(geometry, around) : ORIGIN, geometry);
  }

  private fill(
    change: Partial<Pick<Window, "maximized" | "fullscreen">>,
    output: Output | undefined,
  ): void {
    // The size to come back to.
    if (
      this.mapped &&
      this.size === ANY_SIZE &&
      !this.maximized &&
      !this.fullscreen &&
      Object.values(change).includes(true)
    )
      this.size = this.link.geometry();
    Object.assign(this, change);
    this.home = output;
    // The protocol wants an answer even if nothing has changed.
    this.reconfigure();
    if (this.minimized && Object.values(change).includes(true)) this.focus();
    else this.shell.windowChanged(this);
  }
}
