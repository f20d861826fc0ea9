// wlr-layer-shell-unstable-v1: requests, pending state and protocol errors. It uses only the public
// API, so it also shows how to write a new kind of surface.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwlrLayerShellV1,
  ZwlrLayerShellV1Error,
  ZwlrLayerSurfaceV1Anchor,
  ZwlrLayerSurfaceV1Error,
  type ZwlrLayerSurfaceV1,
} from "../../wayland/protocols/wlr-layer-shell-unstable-v1.server.js";
import type { Compositor } from "../compositor.js";
import type { Edge, LayerHandle } from "../roles/contract.js";
import { AXES, exclusiveZoneOf, place, type LayerShellState } from "./layer-shell-layout.js";

type Host = Pick<Compositor, "createLayerSurface" | "outputOf">;
type GetLayerSurface = NonNullable<Parameters<ZwlrLayerShellV1["handle"]>[0]["getLayerSurface"]>;

/** These two lists are in the order of the protocol's enums. */
const LAYERS = ["background", "bottom", "top", "overlay"] as const;
const KEYBOARD_MODES = ["none", "exclusive", "on-demand"] as const;
const EDGES: readonly Edge[] = ["top", "bottom", "left", "right"];
const ALL_EDGES = 15;
const ON_DEMAND_SINCE = 4;

const edgesIn = (mask: number): Edge[] =>
  EDGES.filter((edge) => (mask & ZwlrLayerSurfaceV1Anchor[edge]) !== 0);

const surfaceError = (
  object: ZwlrLayerSurfaceV1,
  name: keyof typeof ZwlrLayerSurfaceV1Error,
  message: string,
): ProtocolError => new ProtocolError(object, ZwlrLayerSurfaceV1Error[name], message);

function layerOf(
  requester: ZwlrLayerShellV1 | ZwlrLayerSurfaceV1,
  value: number,
): LayerShellState["layer"] {
  const layer = LAYERS[value];
  if (layer) return layer;
  throw new ProtocolError(requester, ZwlrLayerShellV1Error.invalidLayer, `${value} is no layer`);
}

function checkState(object: ZwlrLayerSurfaceV1, state: LayerShellState): void {
  const { anchors, zoneEdge } = state;
  for (const { size, low, high } of AXES)
    if (state[size] === 0 && !(anchors.includes(low) && anchors.includes(high)))
      throw surfaceError(object, "invalidSize", "a side of 0 needs anchors at both of its ends");
  if (zoneEdge && !anchors.includes(zoneEdge))
    throw surfaceError(
      object,
      "invalidExclusiveEdge",
      "the exclusive edge must be one that it is anchored to",
    );
}

function handleRequests(
  object: ZwlrLayerSurfaceV1,
  handle: LayerHandle,
  set: (change: Partial<LayerShellState>) => void,
): void {
  object.handle({
    setSize(width, height) {
      if (Math.max(width, height) >= 2 ** 31)
        throw surfaceError(object, "invalidSize", "that size is negative");
      set({ width, height });
    },
    setAnchor(mask) {
      if (mask > ALL_EDGES)
        throw surfaceError(object, "invalidAnchor", `${mask} is no set of edges`);
      set({ anchors: edgesIn(mask) });
    },
    setExclusiveZone: (zone) => set({ zone }),
    setExclusiveEdge(mask) {
      if (mask > ALL_EDGES || edgesIn(mask).length > 1)
        throw surfaceError(object, "invalidExclusiveEdge", `${mask} is not one edge`);
      set({ zoneEdge: edgesIn(mask)[0] });
    },
    setMargin: (top, right, bottom, left) => set({ margins: { top, right, bottom, left } }),
    setKeyboardInteractivity(mode) {
      // Before version 4 this argument was a boolean, so any non-zero value means exclusive.
      const keyboard = KEYBOARD_MODES[object.version < ON_DEMAND_SINCE ? Math.min(mode, 1) : mode];
      if (!keyboard)
        throw surfaceError(object, "invalidKeyboardInteractivity", `${mode} is no keyboard mode`);
      set({ keyboard });
    },
    setLayer: (layer) => set({ layer: layerOf(object, layer) }),
    getPopup: (popup) => handle.addPopup(popup),
    ackConfigure(serial) {
      if (handle.output && !handle.acknowledge(serial))
        throw surfaceError(object, "invalidSurfaceState", `no configure has the serial ${serial}`);
    },
  });
}

function getLayerSurface(
  compositor: Host,
  wlcsQuirks: boolean,
  shell: ZwlrLayerShellV1,
  ...[object, surface, output, layer, namespace]: Parameters<GetLayerSurface>
): void {
  let pending: LayerShellState = {
    layer: layerOf(shell, layer),
    keyboard: "none",
    width: 0,
    height: 0,
    anchors: [],
    margins: { top: 0, right: 0, bottom: 0, left: 0 },
    zone: 0,
    zoneEdge: undefined,
  };
  let current = pending;
  let closed = false;
  const closeWithoutOutput = (): void => {
    if (closed || handle?.output) return;
    closed = true;
    object.sendClosed();
  };
  const handle: LayerHandle | undefined = compositor.createLayerSurface(surface, {
    name: "zwlr_layer_surface_v1",
    object,
    namespace,
    precommit(size) {
      if (closed) return;
      checkState(object, pending);
      if (size && !handle?.acknowledged && !wlcsQuirks)
        throw surfaceError(
          object,
          "invalidSurfaceState",
          "a buffer must wait until the first configure is acknowledged",
        );
    },
    commit() {
      current = pending;
      const { layer, keyboard } = current;
      handle?.update({ layer, keyboard, exclusiveZone: exclusiveZoneOf(current) });
    },
    place: (layout) => place(current, layout, !wlcsQuirks),
    configure: ({ width, height }, serial) => object.sendConfigure(serial, width, height),
    outputsChanged: closeWithoutOutput,
  });
  const { role, alreadyConstructed } = ZwlrLayerShellV1Error;
  if (!handle) throw new ProtocolError(shell, role, "the surface has a role already");
  if (handle.hasBuffer)
    throw new ProtocolError(shell, alreadyConstructed, "the surface has a buffer already");
  handleRequests(object, handle, (change) => (pending = { ...pending, ...change }));
  handle.update({ output: compositor.outputOf(output) });
  closeWithoutOutput();
}

/** With `wlcsQuirks`, it accepts what wlcs's own clients get wrong. */
export function layerShell(compositor: Host, wlcsQuirks: boolean): Extension {
  const bind = (shell: ZwlrLayerShellV1): void =>
    void shell.handle({
      getLayerSurface: (...request) => getLayerSurface(compositor, wlcsQuirks, shell, ...request),
    });
  return {
    name: "zwlr_layer_shell_v1",
    build: ({ display }) => void display.addGlobal(ZwlrLayerShellV1, { version: 5, bind }),
  };
}
