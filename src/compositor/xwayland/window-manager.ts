// The X window manager. It follows each window from its mapping to its unmapping, and passes the
// clients' requests to the shell. It keeps nothing about a window that is not mapped.
import type { Logger } from "../../system/index.js";
import type { Core } from "../frontend/core.js";
import type { Placement } from "../scene/view.js";
import type { Rectangle } from "../util/geometry.js";
import { coalesced, type WmConnection } from "./connection.js";
import { InputFocus } from "./focus.js";
import { MAX_WINDOWS, sideLimit } from "./limits.js";
import { ManagedWindow, type ManagedWindowHost } from "./managed-window.js";
import { clickOutside } from "./outside-click.js";
import { followStacking, OverrideRedirectWindow } from "./override-redirect.js";
import { readProperties, WATCHED_PROPERTIES } from "./properties.js";
import {
  CLIENT_WINDOW_EVENTS,
  CURRENT_TIME,
  haveSameClient,
  NONE,
  StackMode,
  type Geometry,
  type XEvent,
} from "./protocol.js";
import { mirrorStacking } from "./stacking.js";
import { idKey, serialKey, type SurfacePairing } from "./surface-pairing.js";
import { handleStateMessage } from "./window-state.js";

/** A ConfigureRequest's mask has a bit for each of these, in this order. */
const GEOMETRY_FIELDS = ["x", "y", "width", "height"] as const;
const STACK_MODE_BIT = 1 << 6;
/** The properties of this many windows are read at a time. */
const READ_BATCH = 8;
/** A window that is not shown yet keeps this many of its client's requests for later. */
const MAX_EARLY_MESSAGES = 8;

export class WindowManager implements ManagedWindowHost {
  /** These have asked to be mapped, and are being read. Each has the geometry that it has asked for since. */
  private readonly requested = new Map<number, Partial<Rectangle>>();
  private readonly managed = new Map<number, ManagedWindow>();
  private readonly overrideRedirect = new Map<number, OverrideRedirectWindow>();
  /** The properties or the positions of these windows must be read. */
  private readonly unread = new Set<number>();
  /** Their clients have withdrawn these windows, perhaps before our MapWindow took effect. */
  private readonly withdrawnEarly = new Set<number>();
  private readonly earlyMessages = new Map<number, XEvent<"ClientMessage">[]>();
  private readonly pings = new Map<number, (() => void)[]>();
  private readonly focus: InputFocus;
  private readonly read: () => void;
  private readonly restackOverrideRedirect: () => void;
  /** Xwayland places the pointer by the window under it, so it must be told again after that moves. */
  readonly configured: () => void;
  private hasWarned = false;

  constructor(
    readonly connection: WmConnection,
    readonly core: Core,
    private readonly surfaces: SurfacePairing,
    private readonly log: Logger,
  ) {
    const { shell, input } = core;
    this.focus = new InputFocus(connection, () => this.focusedWindow);
    this.read = coalesced(connection, () => this.readBatch());
    this.restackOverrideRedirect = followStacking(connection, core, this.overrideRedirect);
    this.configured = coalesced(connection, async () => {
      await connection.sync();
      this.repeatMotion({ endsFrame: true });
    });
    const closeMenus = coalesced(connection, async () => {
      await clickOutside(connection, core);
      this.configured();
    });
    const mirror = mirrorStacking(connection, shell, this.managed);
    const restack = (): void => {
      if (mirror()) this.configured();
    };
    const stops = [
      connection.events.on((event) => this.handle(event)),
      shell.changed.on((changed) => {
        if (core.xwayland?.owns(changed.client) !== true) return;
        for (const it of this.managed.values()) if (it.shellWindow === changed) it.invalidate();
        connection.defer(restack);
      }),
      input.keyboard.focusChanged.on((earlier) => {
        const clients = [earlier?.client, input.keyboard.focus?.client];
        if (clients.some((it) => it && core.xwayland?.owns(it)))
          connection.runOrDefer(this.focus.update);
      }),
      // Only a leave or a release ends a key in the X server, which would repeat it for ever.
      input.keyboard.focusDestroyed.on(({ client }) => {
        if (core.xwayland?.owns(client)) input.keyboard.sendReleases(input.now());
      }),
      // In a frame with no position, as after an enter, Xwayland adds the delta to its pointer's.
      input.moved.on(() => this.repeatMotion({ endsFrame: false })),
      input.pressed.on((target) => {
        if (core.lock.locked || this.overrideRedirect.size === 0) return;
        if (target && core.xwayland?.owns(target.surface.client))
          this.focusOverrideRedirect(target);
        else closeMenus();
      }),
    ];
    connection.closed.on(() => {
      for (const stop of stops) stop();
      for (const id of [...this.managed.keys(), ...this.overrideRedirect.keys()]) this.forget(id);
      this.requested.clear();
    });
    this.focus.update();
  }

  /** Resolves once the X windows are as the shell has them, and the focused client has answered. */
  async ping(): Promise<void> {
    const { connection } = this;
    // The second round covers what the first one's answers have caused.
    for (let round = 0; round < 2; round++) {
      await connection.afterTasks();
      await connection.sync();
    }
    const window = this.focusedWindow;
    if (!(window instanceof ManagedWindow) || !window.supports("_NET_WM_PING")) return;
    await connection.waitFor((resolve) => {
      this.pings.set(window.id, [...(this.pings.get(window.id) ?? []), resolve]);
      connection.sendProtocol(window.id, "_NET_WM_PING", CURRENT_TIME);
    });
  }

  /** A dialog that names no single window belongs to the latest main window of its group. */
  parentOf({ properties }: ManagedWindow): ManagedWindow | undefined {
    const { transientFor, isDialog, group } = properties;
    const named = this.managed.get(transientFor);
    if (named || group === NONE || (transientFor === NONE && !isDialog)) return named;
    return [...this.managed.values()].findLast(
      ({ properties: it }) => it.group === group && it.transientFor === NONE && !it.isDialog,
    );
  }

  shown(window: ManagedWindow): void {
    for (const it of this.managed.values()) if (this.parentOf(it) === window) it.updateParent();
    const messages = this.earlyMessages.get(window.id) ?? [];
    this.earlyMessages.delete(window.id);
    for (const message of messages) this.handleMessage(message);
  }

  private get focusedWindow(): ManagedWindow | OverrideRedirectWindow | undefined {
    const { focus } = this.core.input.keyboard;
    if (!focus || this.core.lock.locked) return undefined;
    return (
      [...this.managed.values()].find((it) => it.shellWindow?.content === focus) ??
      [...this.overrideRedirect.values()].find((it) => it.view?.surface === focus)
    );
  }

  private repeatMotion(options: { endsFrame: boolean }): void {
    const { input, xwayland } = this.core;
    const { focus } = input.pointer;
    if (focus && xwayland?.owns(focus.client)) input.pointer.repeatMotion(input.now(), options);
  }

  private handle(event: XEvent): void {
    const { root, ownWindow, atoms } = this.connection;
    if (event.name === "ClientMessage") return this.handleMessage(event);
    if (event.isSynthetic) {
      if (event.name === "UnmapNotify") this.handleWithdrawal(event.wid);
      return;
    }
    switch (event.name) {
      case "MapRequest":
        return this.handleMapRequest(event.wid);
      case "MapNotify":
        if (event.overrideRedirect) return this.addOverrideRedirect(event.wid);
        if (this.withdrawnEarly.delete(event.wid)) this.connection.client.UnmapWindow(event.wid);
        return;
      case "UnmapNotify":
      case "DestroyNotify":
        return this.forget(event.wid);
      case "ReparentNotify":
        if (event.parent !== root) this.forget(event.wid);
        return;
      case "ConfigureRequest":
        return this.handleConfigureRequest(event);
      case "ConfigureNotify":
        this.overrideRedirect.get(event.wid1)?.moveTo(event);
        if (this.overrideRedirect.has(event.wid1)) this.restackOverrideRedirect();
        return;
      case "PropertyNotify":
        if (event.wid === ownWindow && event.atom === atoms._TSINPUT_TIME)
          return this.focus.handleTime(event);
        if (WATCHED_PROPERTIES.some((name) => atoms[name] === event.atom))
          if (this.managed.has(event.wid) || this.requested.has(event.wid)) this.reread(event.wid);
        return;
      case "FocusIn":
        return this.focus.handleFocusIn(event);
      default:
    }
  }

  private handleMapRequest(id: number): void {
    this.withdrawnEarly.delete(id);
    if (this.managed.has(id) || this.requested.has(id)) return;
    if (!this.hasRoom(this.managed.size + this.requested.size)) return;
    this.connection.client.ChangeWindowAttributes(id, { eventMask: CLIENT_WINDOW_EVENTS });
    this.requested.set(id, {});
    this.reread(id);
  }

  /** A client sends UnmapNotify itself, since the server sends none for a window that is not mapped yet. */
  private handleWithdrawal(id: number): void {
    if (this.requested.has(id)) this.forget(id);
    else if (this.managed.has(id)) this.withdrawnEarly.add(id);
  }

  private addOverrideRedirect(id: number): void {
    this.forget(id);
    if (!this.hasRoom(this.overrideRedirect.size)) return;
    this.overrideRedirect.set(id, new OverrideRedirectWindow(this.connection, this.core, id));
    this.reread(id);
  }

  private hasRoom(count: number): boolean {
    if (count < MAX_WINDOWS) return true;
    if (!this.hasWarned) this.log.warn(`X clients have ${MAX_WINDOWS} windows. No more are shown.`);
    this.hasWarned = true;
    return false;
  }

  private forget(id: number): void {
    const window = this.managed.get(id) ?? this.overrideRedirect.get(id);
    for (const resolve of this.pings.get(id) ?? []) resolve();
    const { requested, managed, overrideRedirect, unread, withdrawnEarly, earlyMessages } = this;
    for (const it of [requested, managed, overrideRedirect, unread, withdrawnEarly, earlyMessages])
      it.delete(id);
    this.pings.delete(id);
    if (window instanceof ManagedWindow) window.withdraw();
    if (window) this.surfaces.removeWindow(window);
  }

  private reread(id: number): void {
    this.unread.add(id);
    this.read();
  }

  private async readBatch(): Promise<void> {
    const batch = [...this.unread].slice(0, READ_BATCH);
    for (const id of batch) this.unread.delete(id);
    if (this.unread.size > 0) this.read();
    const reads = batch.map((id) => this.readWindow(id));
    for (const read of reads) this.connection.detach(read);
    await Promise.allSettled(reads);
  }

  /** The window may be unmapped, and even mapped again, while the answers are on their way. */
  private async readWindow(id: number): Promise<void> {
    const { connection, requested, managed } = this;
    const [request, window] = [requested.get(id), managed.get(id)];
    const menu = this.overrideRedirect.get(id);
    if (menu) {
      await menu.readPosition();
      this.restackOverrideRedirect();
      return;
    }
    const [properties, { xPos: x, yPos: y, width, height }] = await Promise.all([
      readProperties(connection, id, sideLimit(this.core.scene)),
      connection.x11.request<Geometry>((done) => connection.client.GetGeometry(id, done)),
    ]);
    if (window && window === managed.get(id)) {
      window.setProperties(properties);
      return;
    }
    if (!request || request !== requested.get(id)) return;
    const geometry = { x, y, width, height, ...request };
    requested.delete(id);
    managed.set(id, new ManagedWindow(this, id, geometry, properties));
  }

  private handleConfigureRequest(event: XEvent<"ConfigureRequest">): void {
    const fields = GEOMETRY_FIELDS.filter((_, bit) => (event.mask & (1 << bit)) !== 0);
    const changes = Object.fromEntries(fields.map((name) => [name, event[name]]));
    const [window, request] = [this.managed.get(event.wid), this.requested.get(event.wid)];
    if (request) Object.assign(request, changes);
    // A window that is not mapped has no pixels, so it may have any size.
    else if (!window) this.connection.client.ConfigureWindow(event.wid, changes);
    window?.requestGeometry(changes);
    const isRaise = (event.mask & STACK_MODE_BIT) !== 0 && event.stackMode === StackMode.above;
    if (window && isRaise && this.isOfFocusedClient(window)) window.shellWindow?.focus();
  }

  private handleMessage(event: XEvent<"ClientMessage">): void {
    const { atoms } = this.connection;
    const { wid, format, message_type: type, data, isSynthetic } = event;
    const [first = 0, second = 0, third = 0] = data;
    const window = this.managed.get(wid);
    if (format !== 32) return;
    if (type === atoms.WL_SURFACE_ID || type === atoms.WL_SURFACE_SERIAL) {
      const paired = window ?? this.overrideRedirect.get(wid);
      const key = type === atoms.WL_SURFACE_ID ? idKey(first) : serialKey(first, second);
      // Only the server itself may say which surface is a window's.
      if (paired && !isSynthetic) this.surfaces.addWindow(key, paired);
    } else if (type === atoms.WM_PROTOCOLS) {
      if (first === atoms._NET_WM_PING) this.pings.get(third)?.shift()?.();
    } else if (window?.shellWindow?.mapped !== true) {
      if (!window && !this.requested.has(wid)) return;
      const earlier = this.earlyMessages.get(wid) ?? [];
      this.earlyMessages.set(wid, [...earlier, event].slice(-MAX_EARLY_MESSAGES));
    } else if (type === atoms._NET_CLOSE_WINDOW) window.close();
    else if (type === atoms._NET_ACTIVE_WINDOW) {
      // An X client may pass the keyboard to another, but never take it from a Wayland client.
      if (this.focusedWindow) window.shellWindow.focus();
    } else handleStateMessage(this.core.shell, window.shellWindow, atoms, event);
  }

  private isOfFocusedClient({ id }: ManagedWindow): boolean {
    const focused = this.focusedWindow;
    return focused !== undefined && haveSameClient(focused.id, id);
  }

  /**
   * A launcher such as dmenu gets the keyboard with a click. If it got it by being mapped, a tooltip
   * could take a password from a Wayland client. A menu needs none, since its window has it.
   */
  private focusOverrideRedirect(target: Placement): void {
    if (this.focusedWindow) return;
    for (const { view } of this.overrideRedirect.values())
      if (view === target.view) this.core.shell.focus.requestFocus(view);
  }
}
