// A layer surface that an extension has created. shell/layers.ts stacks and arranges it.
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { Core } from "../frontend/core.js";
import { Output } from "../scene/output.js";
import type { Surface } from "../scene/surface.js";
import { SHELL_LAYERS, ShellLayerSurface, type LayerState } from "../shell/layer-surface.js";
import { sameSize, type Point, type Size } from "../util/geometry.js";
import {
  checkedChoice,
  checkedCoordinate,
  checkedRectangle,
  checkedText,
  EDGES,
  refuse,
} from "./arguments.js";
import type { LayerHandle, LayerLayout, LayerProperties, LayerRole } from "./contract.js";
import { claimSurface, ExtensionRole } from "./extension-role.js";

const KEYBOARD_MODES = ["none", "on-demand", "exclusive"] as const;

export class ExtensionLayerRole extends ExtensionRole<Size> {
  output: Output | undefined;
  private state: LayerState = { layer: "top", keyboard: "none", exclusiveZone: undefined };
  private readonly view: ShellLayerSurface;
  private readonly stopFollowingOutputs: () => void;
  /** The client has made its first commit, so the surface takes part in the layout. */
  private started = false;
  /** This is the size in the last configure. */
  private configured: Size | undefined;

  constructor(
    core: Core,
    surface: Surface,
    private readonly role: LayerRole,
    namespace: string,
  ) {
    super(core, surface, role);
    // Only the surface's client decides this. Nothing that the extension says has a part in it.
    const aboveLock = core.isOnScreenKeyboard(surface.client);
    this.view = new ShellLayerSurface(surface, namespace, aboveLock, this.state, (layout) =>
      this.place(layout),
    );
    this.output = core.shell.activeOutput;
    this.stopFollowingOutputs = core.outputs.changed.on(() => this.followOutputs());
  }

  get acknowledged(): Size | undefined {
    const size = this.configures.acknowledged;
    return size && { ...size };
  }

  protected get popupParent(): ShellLayerSurface | undefined {
    return this.output && this.view;
  }

  update(properties: LayerProperties): void {
    const { output, layer = this.state.layer, keyboard = this.state.keyboard } = properties;
    const { exclusiveZone: zone } = "exclusiveZone" in properties ? properties : this.state;
    if (output !== undefined && !(output instanceof Output))
      return refuse("A layer surface's output", "one of compositor.outputs", output);
    const state = {
      layer: checkedChoice("A layer", layer, SHELL_LAYERS),
      keyboard: checkedChoice("A layer surface's keyboard", keyboard, KEYBOARD_MODES),
      exclusiveZone: zone && {
        edge: checkedChoice("An exclusive zone's edge", zone.edge, EDGES),
        size: checkedCoordinate("An exclusive zone's size", zone.size),
      },
    };
    if (!this.alive) return;
    this.state = state;
    if ("output" in properties) this.output = this.core.scene.outputs.find((it) => it === output);
    if (!this.committing) this.sync();
  }

  protected applyCommit(): void {
    this.started = true;
    this.sync();
  }

  protected reset(): void {
    this.started = false;
    this.configured = undefined;
    this.sync();
  }

  protected override end(): void {
    this.stopFollowingOutputs();
    this.output = undefined;
    super.end();
  }

  /** Brings the shell up to date with this role's state. */
  private sync(): void {
    const { view, output, core } = this;
    if (this.started && output)
      core.shell.layers.update(view, output, this.state, this.surface.buffer !== null);
    else core.shell.layers.remove(view);
    this.reportMapped(view.mapped);
  }

  private place(layout: LayerLayout): Point | undefined {
    if (!this.alive) return undefined;
    const box = this.callHook(() =>
      checkedRectangle("what `place` returns", this.watch(this.role.place(layout))),
    );
    if (!box) return undefined;
    const { x, y, ...size } = box;
    // The hook may have unmapped the surface, and then the client expects no configure.
    if (this.started && !(this.configured && sameSize(this.configured, size)))
      this.configure((this.configured = size), { ...size });
    return { x, y };
  }

  private followOutputs(): void {
    if (this.output?.present === false) {
      this.output = undefined;
      this.sync();
    }
    if (this.alive) this.callHook(() => this.role.outputsChanged?.());
  }
}

/** Implements `Compositor.createLayerSurface`. The handle leads to nothing of the shell's. */
export function createLayerSurface(
  core: Core,
  object: WlSurface,
  role: LayerRole,
): LayerHandle | undefined {
  const namespace = checkedText("A role's name or namespace", role.namespace ?? role.name);
  const surface = claimSurface(core, "layer surface", object, role);
  if (!surface) return undefined;
  const own = new ExtensionLayerRole(core, surface, role, namespace);
  return {
    get hasBuffer() {
      return own.hasBuffer;
    },
    get acknowledged() {
      return own.acknowledged;
    },
    get output() {
      return own.output;
    },
    acknowledge: (serial) => own.acknowledge(serial),
    addPopup: (popup) => own.addPopup(popup),
    update: (properties) => own.update(properties),
  };
}
