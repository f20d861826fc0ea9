// wlr-layer-shell-unstable-v1: requests and pending state. The layout is in shell/layer-surface.ts.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwlrLayerShellV1,
  ZwlrLayerShellV1Error,
  ZwlrLayerSurfaceV1Error,
  type ZwlrLayerSurfaceV1,
} from "../../wayland/protocols/wlr-layer-shell-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import { bounded, edgesOf, type Edges, type Size } from "../util/geometry.js";
import { chargeWhileAlive } from "../clients/limits.js";
import type { Output } from "../scene/output.js";
import { surfaceOf, type Role, type Surface } from "../scene/surface.js";
import {
  KEYBOARD_MODES,
  ShellLayerSurface,
  SHELL_LAYERS,
  type LayerSurfaceState,
} from "../shell/layer-surface.js";
import { Configures } from "./configures.js";
import { outputOf } from "./wl-output.js";
import { popupOf } from "./xdg-popup.js";
import { nextSerial } from "../clients/serials.js";

const ON_DEMAND_SINCE = 4;
const ALL_EDGES = 15;

class LayerSurfaceRole implements Role {
  private pending: LayerSurfaceState;
  /** This is undefined once the layer surface has been closed. */
  private layerSurface: ShellLayerSurface | undefined;
  private readonly configures = new Configures<Size>();

  constructor(
    private readonly core: Core,
    private readonly object: ZwlrLayerSurfaceV1,
    private readonly surface: Surface,
    layer: LayerSurfaceState["layer"],
  ) {
    const margins = { top: 0, right: 0, bottom: 0, left: 0 };
    this.pending = {
      layer,
      width: 0,
      height: 0,
      anchors: edgesOf(0),
      margins,
      zone: 0,
      zoneEdge: undefined,
      keyboard: "none",
    };
  }

  open(output: Output | undefined, namespace: string): void {
    const { core, object, surface } = this;
    const close = (): void => {
      if (this.layerSurface) core.shell.removeLayerSurface(this.layerSurface);
      this.layerSurface = undefined;
    };
    const stops = [
      surface.object.onDestroy(close),
      output?.removed.on(() => {
        close();
        object.sendClosed();
      }),
    ];
    object.onDestroy(() => {
      for (const stop of stops) stop?.();
      close();
      surface.role = undefined;
    });
    this.listen();
    if (!output) return object.sendClosed();
    this.layerSurface = new ShellLayerSurface(surface, output, this.pending, {
      namespace,
      aboveLock: core.isOnScreenKeyboard(object.client),
      placedByBuffer: !core.wlcsQuirks,
      configure: (size) =>
        object.sendConfigure(
          this.configures.add(nextSerial(object.client), size),
          size.width,
          size.height,
        ),
    });
  }

  check(size: Size | undefined): void {
    const { width, height, anchors, zoneEdge } = this.pending;
    if (!this.layerSurface) return;
    if (
      (width === 0 && !(anchors.left && anchors.right)) ||
      (height === 0 && !(anchors.top && anchors.bottom))
    )
      throw this.protocolError("invalidSize", "a side of 0 needs anchors at both of its ends");
    if (zoneEdge && !anchors[zoneEdge])
      throw this.protocolError(
        "invalidExclusiveEdge",
        "the exclusive edge must be one that it is anchored to",
      );
    if (size && !this.configures.acknowledged && !this.core.wlcsQuirks)
      throw this.protocolError(
        "invalidSurfaceState",
        "a buffer must wait until the first configure is acknowledged",
      );
  }

  committed(): void {
    const { layerSurface, core } = this;
    const mapped = this.surface.buffer !== null;
    if (!layerSurface) return;
    if (mapped || !layerSurface.mapped)
      return core.shell.commitLayerSurface(layerSurface, this.pending, mapped);
    this.configures.restart();
    core.shell.removeLayerSurface(layerSurface);
  }

  private listen(): void {
    const { object } = this;
    const set = (change: Partial<LayerSurfaceState>): void =>
      void (this.pending = { ...this.pending, ...change });
    object.handle({
      setSize: (width, height) => {
        if (Math.max(width, height) >= 2 ** 31)
          throw this.protocolError("invalidSize", "that size is negative");
        set({ width: bounded(width), height: bounded(height) });
      },
      setAnchor: (mask) => {
        if (mask > ALL_EDGES)
          throw this.protocolError("invalidAnchor", `${mask} is no set of edges`);
        set({ anchors: edgesOf(mask) });
      },
      setExclusiveZone: (zone) => set({ zone: bounded(zone) }),
      setExclusiveEdge: (mask) => {
        if (mask > ALL_EDGES || (mask & (mask - 1)) !== 0)
          throw this.protocolError("invalidExclusiveEdge", `${mask} is not one edge`);
        set({
          zoneEdge: Object.entries(edgesOf(mask)).find(([, on]) => on)?.[0] as
            keyof Edges | undefined,
        });
      },
      setMargin: (top, right, bottom, left) =>
        set({
          margins: {
            top: bounded(top),
            right: bounded(right),
            bottom: bounded(bottom),
            left: bounded(left),
          },
        }),
      setKeyboardInteractivity: (mode) => {
        // Before version 4 this argument was a boolean, so any non-zero value means exclusive.
        const keyboard =
          KEYBOARD_MODES[object.version < ON_DEMAND_SINCE ? Math.min(mode, 1) : mode];
        if (!keyboard)
          throw this.protocolError("invalidKeyboardInteractivity", `${mode} is no keyboard mode`);
        set({ keyboard });
      },
      setLayer: (layer) => set({ layer: layerOf(object, layer) }),
      getPopup: (given) => {
        const popup = popupOf(given);
        if (popup) popup.parent ??= this.layerSurface;
        if (popup && !this.layerSurface) this.core.shell.popups.dismiss(popup);
      },
      ackConfigure: (serial) => {
        if (this.layerSurface && !this.configures.acknowledge(serial))
          throw this.protocolError("invalidSurfaceState", `no configure has the serial ${serial}`);
      },
    });
  }

  private protocolError(
    name: keyof typeof ZwlrLayerSurfaceV1Error,
    message: string,
  ): ProtocolError {
    return new ProtocolError(this.object, ZwlrLayerSurfaceV1Error[name], message);
  }
}

function layerOf(
  requester: ZwlrLayerShellV1 | ZwlrLayerSurfaceV1,
  value: number,
): LayerSurfaceState["layer"] {
  const layer = SHELL_LAYERS[value];
  if (layer) return layer;
  throw new ProtocolError(requester, ZwlrLayerShellV1Error.invalidLayer, `${value} is no layer`);
}

export const layerShell = (core: Core): Extension =>
  offer(ZwlrLayerShellV1, 5, (shell) =>
    shell.handle({
      getLayerSurface(object, given, output, layer, namespace) {
        const surface = surfaceOf(given);
        const role = new LayerSurfaceRole(core, object, surface, layerOf(shell, layer));
        if (!surface.assignRole("layer", role))
          throw new ProtocolError(
            shell,
            ZwlrLayerShellV1Error.role,
            "the surface has a role already",
          );
        if (surface.hasContent)
          throw new ProtocolError(
            shell,
            ZwlrLayerShellV1Error.alreadyConstructed,
            "the surface has a buffer already",
          );
        chargeWhileAlive(object, "windows, popups and layer surfaces");
        role.open(output ? outputOf(output) : core.shell.activeOutput, namespace);
      },
    }),
  );
