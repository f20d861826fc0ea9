// Stacks the layer surfaces, has their roles place them, and finds what their exclusive zones leave
// of each output for windows.
import type { InputRouter } from "../input/router.js";
import type { Edge } from "../roles/contract.js";
import type { Output } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import { bounded, rectangleAt, sameRectangle, type Rectangle } from "../util/geometry.js";
import { Signal } from "../util/signal.js";
import type { Focus } from "./focus.js";
import { SHELL_LAYERS, type LayerState, type ShellLayerSurface } from "./layer-surface.js";
import type { LayerSurface } from "./policy.js";
import type { Popups } from "./popup.js";

/** A role can change the layout while it is being placed. One that always does must not hang it. */
const MAX_PASSES = 4;

function shrink(area: Rectangle, edge: Edge, amount: number): Rectangle {
  const [start, size] =
    edge === "left" || edge === "right" ? (["x", "width"] as const) : (["y", "height"] as const);
  const taken = Math.max(0, Math.min(amount, area[size] - 1));
  const shift = edge === "left" || edge === "top" ? taken : 0;
  return { ...area, [start]: area[start] + shift, [size]: area[size] - taken };
}

/** Surfaces with an exclusive zone are placed first, and each group from front to back. */
const rank = ({ state }: ShellLayerSurface): number =>
  SHELL_LAYERS.indexOf(state.layer) + (state.exclusiveZone ? SHELL_LAYERS.length : 0);

export class Layers {
  /** A layer surface has changed the usable area of an output. */
  readonly usableChanged = new Signal();
  private all: readonly ShellLayerSurface[] = [];
  private readonly staleOutputs = new Set<Output>();
  private arranging = false;

  constructor(
    private readonly scene: Scene,
    private readonly input: InputRouter,
    private readonly focus: Focus,
    private readonly popups: Popups,
  ) {}

  /** Returns the public view of the mapped layer surfaces. */
  describe(): LayerSurface[] {
    const describe = (layerSurface: ShellLayerSurface): LayerSurface => ({
      client: layerSurface.surface.client,
      surface: layerSurface.surface.object,
      namespace: layerSurface.namespace,
      layer: layerSurface.state.layer,
      area: rectangleAt(layerSurface.corner, layerSurface.surface),
      moveTo: (x, y) => {
        if (Number.isFinite(x + y))
          layerSurface.requestedPosition = { x: bounded(Math.round(x)), y: bounded(Math.round(y)) };
        if (layerSurface.mapped) this.scene.batch(() => this.rearrange([layerSurface.output]));
      },
    });
    return this.all.filter((it) => it.mapped).map(describe);
  }

  /** Adds or changes a layer surface. To unmap one, use `remove` instead. */
  update(
    layerSurface: ShellLayerSurface,
    output: Output,
    state: LayerState,
    mapped: boolean,
  ): void {
    const isNew = mapped && !layerSurface.mapped;
    const changesLayer = mapped && state.layer !== layerSurface.state.layer;
    const earlierOutput = layerSurface.output;
    // In the top layer, a fullscreen window would cover the keyboard that is needed to type into it.
    const isRaised =
      state.layer === "top" && this.input.virtualKeyboardClients.has(layerSurface.surface.client);
    this.scene.batch(() => {
      Object.assign(layerSurface, { output, state, mapped });
      if (!this.all.includes(layerSurface)) this.all = [...this.all, layerSurface];
      if (isNew || changesLayer) this.scene.show(layerSurface, isRaised ? "overlay" : state.layer);
      if (state.keyboard === "none") this.focus.forget(layerSurface);
      else if (isNew) this.focus.requestFocus(layerSurface);
      this.rearrange([earlierOutput, output]);
    });
  }

  remove(layerSurface: ShellLayerSurface): void {
    const { output } = layerSurface;
    if (!output) return;
    this.scene.batch(() => {
      Object.assign(layerSurface, { output: undefined, mapped: false });
      this.all = this.all.filter((it) => it !== layerSurface);
      for (const popup of this.popups.childrenOf(layerSurface)) this.popups.dismiss(popup);
      this.focus.forget(layerSurface);
      this.scene.show(layerSurface, undefined);
      this.rearrange([output]);
    });
  }

  /** Places the layer surfaces of these outputs. Returns whether a usable area has changed. */
  arrange(outputs: readonly (Output | undefined)[]): boolean {
    for (const output of outputs) if (output?.present === true) this.staleOutputs.add(output);
    if (this.arranging) return false;
    let changed = false;
    this.arranging = true;
    try {
      for (let pass = 0; pass < MAX_PASSES; pass++)
        for (const output of [...this.staleOutputs]) {
          this.staleOutputs.delete(output);
          const before = output.usable;
          output.usable = this.placeOn(output);
          changed ||= !sameRectangle(before, output.usable);
        }
    } finally {
      this.arranging = false;
    }
    return changed;
  }

  private rearrange(outputs: readonly (Output | undefined)[]): void {
    if (this.arrange(outputs)) this.usableChanged.emit();
    this.scene.invalidate();
  }

  /** Places an output's layer surfaces, and returns its usable area. */
  private placeOn(output: Output): Rectangle {
    let usable = output.area;
    const own = this.all.filter((it) => it.output === output);
    for (const layerSurface of own.toSorted((a, b) => rank(b) - rank(a))) {
      const { surface, requestedPosition } = layerSurface;
      if (layerSurface.output !== output) continue;
      // The role gets copies, so that it cannot change the output by mistake.
      layerSurface.corner =
        layerSurface.place({
          size: { width: surface.width, height: surface.height },
          area: { ...output.area },
          usable: { ...usable },
          requestedPosition: requestedPosition && { ...requestedPosition },
        }) ?? layerSurface.corner;
      const zone = layerSurface.state.exclusiveZone;
      if (zone && layerSurface.mapped) usable = shrink(usable, zone.edge, zone.size);
    }
    return usable;
  }
}
