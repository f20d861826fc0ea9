// A window that an extension has created. The shell and the policy treat it as an xdg_toplevel.
import { fitText } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { Core } from "../frontend/core.js";
import type { Surface } from "../scene/surface.js";
import type { WindowRequest } from "../shell/policy.js";
import type { PopupParent } from "../shell/popup.js";
import { ShellWindow, type WindowState } from "../shell/window.js";
import {
  intersection,
  isEmpty,
  minus,
  ORIGIN,
  type Edges,
  type Point,
  type Rectangle,
} from "../util/geometry.js";
import {
  checkedChoice,
  checkedRectangle,
  checkedSize,
  checkedText,
  EDGES,
  refuse,
} from "./arguments.js";
import type {
  Edge,
  WindowConfiguration,
  WindowHandle,
  WindowProperties,
  WindowRole,
} from "./contract.js";
import { claimSurface, ExtensionRole } from "./extension-role.js";

type RequestDetails = NonNullable<Parameters<WindowHandle["request"]>[1]>;

const REQUESTS: readonly WindowRequest[] = [
  "move",
  "resize",
  "maximize",
  "unmaximize",
  "fullscreen",
  "unfullscreen",
  "minimize",
];

function configurationOf(state: WindowState): WindowConfiguration {
  const { width, height, maximized, fullscreen, resizing, activated, bounds } = state;
  return { width, height, maximized, fullscreen, resizing, activated, bounds: { ...bounds } };
}

function checkedEdges(edges: readonly Edge[] | undefined): Edges {
  if (!edges) return refuse("The edges of a resize", "a list", edges);
  const given = edges.map((edge) => checkedChoice("An edge", edge, EDGES));
  const has = (edge: Edge): boolean => given.includes(edge);
  return { top: has("top"), bottom: has("bottom"), left: has("left"), right: has("right") };
}

export class ExtensionWindowRole extends ExtensionRole<WindowConfiguration, WindowState> {
  readonly window: ShellWindow;
  /** The client has made its first commit, and the policy has prepared the window. */
  private started = false;
  private pendingGeometry: Rectangle | undefined;
  private givenGeometry: Rectangle | undefined;

  constructor(core: Core, surface: Surface, role: WindowRole) {
    super(core, surface, role);
    this.window = new ShellWindow(core.shell, surface, {
      geometry: () => this.geometry(),
      configure: (state) => this.configure(state, configurationOf(state)),
      close: () => {
        if (this.alive) this.callHook(() => role.close?.());
      },
    });
  }

  get acknowledged(): WindowConfiguration | undefined {
    const state = this.configures.acknowledged;
    return state && configurationOf(state);
  }

  protected get popupParent(): PopupParent {
    return this.window.view;
  }

  update(properties: WindowProperties): void {
    const { window } = this;
    const { shell } = this.core;
    const { title = window.title, appId = window.appId, parent, geometry } = properties;
    const { minSize = window.minSize, maxSize = window.maxSize } = properties;
    const changes = {
      title: fitText(checkedText("A title", title)),
      appId: fitText(checkedText("An app id", appId)),
      minSize: checkedSize("minSize", minSize),
      maxSize: checkedSize("maxSize", maxSize),
    };
    const checkedGeometry = geometry && checkedRectangle("a window's geometry", geometry);
    if (!this.alive) return;
    const isRenamed = changes.title !== window.title || changes.appId !== window.appId;
    Object.assign(window, changes);
    if ("geometry" in properties) this.pendingGeometry = checkedGeometry;
    if ("parent" in properties) {
      const mappedParent = shell.windows.find((it) => it === parent);
      if (mappedParent !== window.parent) shell.setParent(window, mappedParent);
    }
    if (isRenamed && window.mapped) shell.changed.emit(window);
  }

  request(request: WindowRequest, { serial, edges, output }: RequestDetails = {}): void {
    const { window } = this;
    const { shell } = this.core;
    checkedChoice("A window's request", request, REQUESTS);
    if (request === "move" || request === "resize") {
      if (serial === undefined) return refuse(`The serial of a ${request}`, "a number", serial);
      const dragged = request === "resize" ? checkedEdges(edges) : undefined;
      if (this.alive) shell.drag(window, serial, dragged);
      return;
    }
    if (!this.alive || !shell.allows(window, request)) return;
    if (request === "minimize") window.setMinimized(true);
    else if (request === "fullscreen") window.setFullscreen(true, output?.name);
    else if (request === "unfullscreen") window.setFullscreen(false);
    else window.setMaximized(request === "maximize");
  }

  protected applyCommit(offset: Point): void {
    const { window, configures } = this;
    const { shell, scene } = this.core;
    const before = this.givenGeometry;
    const geometry = (this.givenGeometry = this.pendingGeometry);
    // A title bar is as wide as the geometry, which can change while the surface keeps its size.
    if (before?.width !== geometry?.width) scene.invalidate();
    if (!this.started) {
      this.started = true;
      shell.prepare(window);
    }
    if (!this.alive || !this.surface.buffer) return;
    // When the geometry moves within the surface, the window stays where it is on the screen.
    const shift = window.mapped && geometry ? minus(before ?? ORIGIN, geometry) : ORIGIN;
    const isShifted = shift.x !== 0 || shift.y !== 0;
    window.committed(configures.acknowledged, configures.settled, isShifted ? shift : offset);
    if (!window.mapped && (this.alive as boolean)) shell.map(window);
    this.reportMapped(window.mapped);
  }

  protected reset(): void {
    this.started = false;
    this.core.shell.unmap(this.window);
    this.reportMapped(false);
  }

  private geometry(): Rectangle {
    const { bounds } = this.surface;
    const given = this.givenGeometry && intersection(this.givenGeometry, bounds);
    return given && !isEmpty(given) ? given : bounds;
  }
}

/** Implements `Compositor.createWindow`. */
export function createWindow(
  core: Core,
  object: WlSurface,
  role: WindowRole,
): WindowHandle | undefined {
  const surface = claimSurface(core, "window", object, role);
  if (!surface) return undefined;
  const own = new ExtensionWindowRole(core, surface, role);
  return {
    window: own.window,
    get hasBuffer() {
      return own.hasBuffer;
    },
    get acknowledged() {
      return own.acknowledged;
    },
    acknowledge: (serial) => own.acknowledge(serial),
    addPopup: (popup) => own.addPopup(popup),
    update: (properties) => own.update(properties),
    request: (request, details) => own.request(request, details),
  };
}
