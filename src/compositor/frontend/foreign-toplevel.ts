// wlr-foreign-toplevel-management-unstable-v1 lists the windows for a taskbar. While the session is
// locked, it sends no events and ignores all requests.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import {
  ZwlrForeignToplevelHandleV1Error,
  ZwlrForeignToplevelHandleV1State,
  ZwlrForeignToplevelManagerV1,
  type ZwlrForeignToplevelHandleV1,
} from "../../wayland/protocols/wlr-foreign-toplevel-management-unstable-v1.server.js";
import { paced } from "../clients/pacing.js";
import { offer, type Core } from "./core.js";
import { chargeWhileAlive } from "../clients/limits.js";
import type { WindowRequest } from "../shell/policy.js";
import type { ShellWindow } from "../shell/window.js";
import { outputOf } from "./wl-output.js";

const FULLSCREEN_SINCE = 2;

interface Entry {
  readonly handle: ZwlrForeignToplevelHandleV1;
  title?: string;
  appId?: string;
  states?: string;
  parent?: ZwlrForeignToplevelHandleV1 | undefined;
  outputs: readonly WlOutput[];
}

function handleRequests(
  { lock, shell }: Core,
  handle: ZwlrForeignToplevelHandleV1,
  window: ShellWindow,
  isListed: () => boolean,
): void {
  const isAllowed = (request?: WindowRequest): boolean =>
    !lock.locked && window.mapped && isListed() && (!request || shell.allows(window, request));
  handle.handle({
    setMaximized: () => isAllowed("maximize") && window.setMaximized(true),
    unsetMaximized: () => isAllowed("unmaximize") && window.setMaximized(false),
    setMinimized: () => isAllowed("minimize") && window.setMinimized(true),
    unsetMinimized: () => isAllowed() && window.setMinimized(false),
    setFullscreen: (output) =>
      isAllowed("fullscreen") && window.setFullscreen(true, outputOf(output)?.name),
    unsetFullscreen: () => isAllowed("unfullscreen") && window.setFullscreen(false),
    activate: () => isAllowed() && window.focus(),
    close: () => isAllowed() && window.close(),
    setRectangle(_surface, _x, _y, width, height) {
      if (width < 0 || height < 0)
        throw new ProtocolError(
          handle,
          ZwlrForeignToplevelHandleV1Error.invalidRectangle,
          "a size cannot be negative",
        );
    },
  });
}

function sendState(entry: Entry, window: ShellWindow, parent: Entry["parent"]): void {
  const { handle } = entry;
  const { title, appId, maximized, minimized, focused: activated } = window;
  const flags = {
    maximized,
    minimized,
    activated,
    fullscreen: window.fullscreen && handle.version >= FULLSCREEN_SINCE,
  };
  const states = Object.entries(ZwlrForeignToplevelHandleV1State).flatMap(([name, value]) =>
    flags[name as keyof typeof flags] ? value : [],
  );
  const outputs = window.output?.objects.of(handle.client) ?? [];
  const events = [
    title !== entry.title && (() => handle.sendTitle(title)),
    appId !== entry.appId && (() => handle.sendAppId(appId)),
    ...entry.outputs.map((it) => !outputs.includes(it) && (() => handle.sendOutputLeave(it))),
    ...outputs.map((it) => !entry.outputs.includes(it) && (() => handle.sendOutputEnter(it))),
    states.join() !== entry.states && (() => handle.sendState(Uint32Array.from(states))),
    parent !== entry.parent && (() => handle.sendParent(parent ?? null)),
  ].filter((it) => it !== false);
  Object.assign(entry, { title, appId, states: states.join(), parent, outputs });
  for (const send of events) send();
  if (events.length > 0) handle.sendDone();
}

function bind(core: Core, manager: ZwlrForeignToplevelManagerV1): void {
  const { shell, lock, outputs, guard } = core;
  const entries = new Map<ShellWindow, Entry>();
  const stale = new Set(shell.windows);
  const sendUpdates = paced(manager, guard, () => {
    for (const window of lock.locked ? [] : stale) {
      if (manager.client.congested) return sendUpdates();
      stale.delete(window);
      if (!window.mapped) {
        entries.get(window)?.handle.sendClosed();
        entries.delete(window);
        continue;
      }
      const entry = entries.get(window) ?? { handle: manager.sendToplevel(), outputs: [] };
      if (!entries.has(window))
        handleRequests(core, entry.handle, window, () => entries.get(window) === entry);
      entries.set(window, entry);
      sendState(entry, window, window.parent && entries.get(window.parent)?.handle);
    }
  });
  const markStale = (windows: readonly ShellWindow[]): void => {
    for (const window of windows)
      stale[window.mapped || entries.has(window) ? "add" : "delete"](window);
    sendUpdates();
  };
  const stops = [
    shell.changed.on((window) => markStale([window])),
    lock.changed.on(sendUpdates),
    outputs.bound.on(({ client }) => client === manager.client && markStale(shell.windows)),
  ];
  chargeWhileAlive(manager, "listeners");
  manager
    .handle({ stop: () => manager.sendFinished() })
    .onDestroy(() => stops.forEach((stop) => stop()));
  sendUpdates();
}

export const foreignToplevel = (core: Core): Extension =>
  offer(ZwlrForeignToplevelManagerV1, 3, (manager) => bind(core, manager));
