import type { LayerLayout, LayerProperties } from "../roles/contract.js";
import type { Output } from "../scene/output.js";
import type { Surface } from "../scene/surface.js";
import { ORIGIN, type Point } from "../util/geometry.js";
import type { PopupParent } from "./popup.js";

/** The layers are listed from back to front. */
export const SHELL_LAYERS = ["background", "bottom", "top", "overlay"] as const;

export interface LayerState extends Required<Pick<LayerProperties, "layer" | "keyboard">> {
  readonly exclusiveZone: LayerProperties["exclusiveZone"];
}

/** This is the shell's state of one layer surface. `Layers` alone changes it. */
export class ShellLayerSurface implements PopupParent {
  corner = ORIGIN;
  mapped = false;
  /** It has an output from its first commit on, until it is unmapped. */
  output: Output | undefined;
  /** This is the position that `LayerSurface.moveTo` has asked for. */
  requestedPosition: Point | undefined;

  constructor(
    readonly surface: Surface,
    readonly namespace: string,
    readonly aboveLock: boolean,
    public state: LayerState,
    /** Asks the role for the surface's corner. Returns undefined if the role has failed. */
    readonly place: (layout: LayerLayout) => Point | undefined,
  ) {}

  get origin(): Point {
    return this.corner;
  }
}
