// An X window from its MapRequest until it is unmapped. It is the role of a shell window, as an
// xdg_toplevel is, and keeps the X window at the size and the position that the shell gives it.
import { MAX_SIDE } from "../clients/limits.js";
import type { Core } from "../frontend/core.js";
import type { Surface } from "../scene/surface.js";
import { TITLE_BAR_HEIGHT } from "../scene/title-bar.js";
import { ShellWindow, type WindowState } from "../shell/window.js";
import {
  minus,
  ORIGIN,
  plus,
  rectangleAt,
  sameRectangle,
  sameSize,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { WmConnection } from "./connection.js";
import { limitPosition, limitSize, rootOrigin, sideLimit } from "./limits.js";
import type { WindowProperties } from "./properties.js";
import { CURRENT_TIME, EventMask, NONE, type AtomName } from "./protocol.js";
import { applySizeHints } from "./size-hints.js";
import { requestStates, StateProperties } from "./window-state.js";

/** A dialog waits this long for a parent that was mapped just before it to be shown. */
const PARENT_WAIT_MS = 1000;

export interface ManagedWindowHost {
  readonly connection: WmConnection;
  readonly core: Core;
  /** Returns the window that a dialog belongs to. */
  parentOf(window: ManagedWindow): ManagedWindow | undefined;
  /** It is called after the shell has mapped the window. */
  shown(window: ManagedWindow): void;
  /** It is called after the X window has been moved or resized. */
  configured(): void;
}

export class ManagedWindow {
  /** This exists from when the window has a surface. */
  shellWindow: ShellWindow | undefined;
  private surface: Surface | undefined;
  private stopWatching: (() => void) | undefined;
  /** The shell configured this last. */
  private state: WindowState | undefined;
  /** The surface's buffer was drawn for this. */
  private drawnState: WindowState | undefined;
  private size: Size;
  /** It has this size whenever it is neither maximised nor fullscreen. */
  private floatingSize: Size;
  /** The X window has this position until the shell has placed it. */
  private position: Point;
  /** The client has asked for this position, which is applied once the window is shown. */
  private wantedPosition: Point | undefined;
  private sent: Rectangle | undefined;
  /** A ConfigureRequest must be answered even if nothing changes. */
  private needsConfigureNotify = false;
  private parentWait: NodeJS.Timeout | "over" | undefined;
  private isWithdrawn = false;
  private readonly stateProperties: StateProperties;

  /** Maps the X window, which makes Xwayland create its surface. */
  constructor(
    private readonly host: ManagedWindowHost,
    readonly id: number,
    geometry: Rectangle,
    public properties: WindowProperties,
  ) {
    const { connection, core } = host;
    this.size = this.floatingSize = limitSize(geometry, sideLimit(core.scene));
    this.position = { x: geometry.x, y: geometry.y };
    if (properties.sizeHints.hasUserPosition) this.wantedPosition = this.position;
    this.stateProperties = new StateProperties(connection, id);
    this.update();
    connection.client.MapWindow(id);
  }

  get acceptsKeyboard(): boolean {
    return this.properties.wantsInput || this.supports("WM_TAKE_FOCUS");
  }

  supports(protocol: AtomName): boolean {
    return this.properties.protocols.includes(this.host.connection.atoms[protocol]);
  }

  setSurface(surface: Surface | undefined): void {
    const { shellWindow } = this;
    this.stopWatching?.();
    this.shellWindow = this.state = this.drawnState = undefined;
    this.surface = surface;
    this.stopWatching = surface?.committed.on(() => this.present());
    if (shellWindow) this.host.core.shell.unmap(shellWindow);
    this.invalidate();
  }

  setProperties(properties: WindowProperties): void {
    this.properties = properties;
    if (this.shellWindow) this.applyProperties(this.shellWindow);
  }

  /** Handles a ConfigureRequest. As under Wayland, a window chooses its size only while it floats. */
  requestGeometry(request: Partial<Rectangle>): void {
    const { shellWindow: window, host } = this;
    this.needsConfigureNotify = true;
    this.invalidate();
    if (window?.maximized === true || window?.fullscreen === true) return;
    if ((request.width ?? request.height) !== undefined) {
      const size = limitSize({ ...this.floatingSize, ...request }, sideLimit(host.core.scene));
      this.floatingSize = window?.fit(size) ?? size;
      if (window) window.resize(size.width, size.height);
      else this.size = size;
    }
    if ((request.x ?? request.y) === undefined) return;
    const { x = this.position.x, y = this.position.y - this.frameOffset } = request;
    this.wantedPosition = { x, y };
  }

  /** Asks the client to close the window, or disconnects a client that cannot be asked. */
  readonly close = (): void => {
    const { connection } = this.host;
    // The id may be another window's by now.
    if (this.isWithdrawn) return;
    if (!this.supports("WM_DELETE_WINDOW")) connection.client.KillClient(this.id);
    else connection.sendProtocol(this.id, "WM_DELETE_WINDOW", CURRENT_TIME);
  };

  withdraw(): void {
    this.isWithdrawn = true;
    clearTimeout(this.parentWait);
    this.stateProperties.withdraw();
  }

  /** Brings the X window and the shell's window up to date with each other soon. */
  invalidate(): void {
    this.host.connection.defer(this.update);
  }

  updateParent(): void {
    const { shellWindow: window, host } = this;
    if (!window) return this.invalidate();
    const parent = host.parentOf(this)?.shellWindow;
    if (parent !== window.parent && !host.core.shell.setParent(window, parent))
      host.core.shell.setParent(window, undefined);
  }

  /** A position that the client names is this far above its content. */
  private get frameOffset(): number {
    const isOfFrame = !this.properties.sizeHints.hasStaticGravity;
    return isOfFrame && this.state?.hasTitleBar === true ? TITLE_BAR_HEIGHT : 0;
  }

  private readonly update = (): void => {
    if (this.isWithdrawn) return;
    if (this.surface && !this.shellWindow && !this.waitsForParent()) this.prepare(this.surface);
    this.present();
    this.applyWantedPosition();
    this.sendGeometry();
    this.stateProperties.update(this.state, this.shellWindow?.minimized === true);
  };

  /** A policy must see a dialog's parent from the start, or a kiosk would make it fullscreen. */
  private waitsForParent(): boolean {
    const parent = this.host.parentOf(this);
    if (!parent || parent.shellWindow?.mapped === true || this.parentWait === "over") return false;
    this.parentWait ??= setTimeout(() => {
      this.parentWait = "over";
      this.invalidate();
    }, PARENT_WAIT_MS);
    return true;
  }

  private prepare(surface: Surface): void {
    const { core, connection } = this.host;
    const window = new ShellWindow(core.shell, surface, {
      geometry: () => rectangleAt(ORIGIN, surface),
      configure: (state) => this.configure(state),
      close: () => connection.runOrDefer(this.close),
      acceptsKeyboard: () => this.acceptsKeyboard,
    });
    this.shellWindow = window;
    this.applyProperties(window);
    requestStates(core.shell, window, connection.atoms, "add", this.properties.states);
    core.shell.prepare(window);
  }

  private applyProperties(window: ShellWindow): void {
    const { title, appId, sizeHints, isDecorated } = this.properties;
    const isRenamed = title !== window.title || appId !== window.appId;
    Object.assign(window, { title, appId, minSize: sizeHints.min, maxSize: sizeHints.max });
    window.setDecorated(isDecorated);
    this.updateParent();
    if (isRenamed && window.mapped) this.host.core.shell.changed.emit(window);
  }

  private configure(state: WindowState): void {
    const { sizeHints } = this.properties;
    const hasSize = state.width > 0 && state.height > 0;
    const fills = state.maximized || state.fullscreen;
    if (hasSize && !fills && !sameSize(state, this.floatingSize))
      this.floatingSize = applySizeHints(state, sizeHints);
    // Games fix their size and still expect to fill the output.
    const filling = state.fullscreen ? state : (this.shellWindow?.fit(state) ?? state);
    this.size = limitSize(hasSize && fills ? filling : this.floatingSize, MAX_SIDE);
    this.state = state;
    this.invalidate();
  }

  /** X has no acknowledgement, so a state counts as drawn once the buffer has its size. */
  private present(): void {
    const { shellWindow: window, surface, host } = this;
    if (!window || !surface?.buffer) return;
    const isDrawn = this.state !== undefined && sameSize(surface.buffer.image, this.size);
    if (isDrawn) this.drawnState = this.state;
    // Xwayland sends no further buffer until this one's frame callback.
    if (!this.drawnState) return surface.skipFrame();
    window.committed(this.drawnState, isDrawn, ORIGIN);
    if (!window.mapped) {
      this.applyWantedPosition();
      host.core.shell.map(window);
      host.shown(this);
    }
    if (this.sent && !sameRectangle(this.sent, this.geometry)) this.invalidate();
  }

  private applyWantedPosition(): void {
    const { shellWindow: window, wantedPosition: wanted } = this;
    if (!window || !wanted || !this.drawnState) return;
    this.wantedPosition = undefined;
    if (window.maximized || window.fullscreen || !this.host.core.shell.allows(window, "move"))
      return;
    const { x, y } = plus(wanted, rootOrigin(this.host.core.scene));
    window.moveTo(x, y + this.frameOffset);
    window.moveOntoOutput();
    if (this.drawnState.hasTitleBar) window.makeRoomForTitleBar();
    this.host.core.shell.windowChanged(window);
  }

  /** X clients place their menus by their window's position, so that must follow the layout. */
  private get geometry(): Rectangle {
    const { shellWindow: window } = this;
    const origin = rootOrigin(this.host.core.scene);
    const position = window?.mapped ? minus(window.area, origin) : this.position;
    return rectangleAt(limitPosition(position), this.size);
  }

  private sendGeometry(): void {
    const { id, geometry, sent } = this;
    const { client } = this.host.connection;
    const hasChanged = !sent || !sameRectangle(sent, geometry);
    if (!hasChanged && !this.needsConfigureNotify) return;
    this.position = this.sent = geometry;
    this.needsConfigureNotify = false;
    if (hasChanged) {
      client.ConfigureWindow(id, { ...geometry, borderWidth: 0 });
      this.host.configured();
    }
    if (sent && !sameSize(sent, geometry)) return;
    client.SendEvent(id, 0, EventMask.structureNotify, {
      ...{ name: "ConfigureNotify", wid: id, wid1: id, aboveSibling: NONE, borderWidth: 0 },
      ...geometry,
    });
  }
}
