// Layer surfaces: where each lies, and what is left of an output for windows.
import {
  ORIGIN,
  sameSize,
  type Edges,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { Surface } from "../scene/surface.js";
import type { PopupParent } from "./popup.js";

/** In the order of the protocol's enum, which is from back to front. */
export const SHELL_LAYERS = ["background", "bottom", "top", "overlay"] as const;
export const KEYBOARD_MODES = ["none", "exclusive", "on-demand"] as const;

export interface LayerSurfaceState extends Size {
  readonly layer: (typeof SHELL_LAYERS)[number];
  readonly anchors: Edges;
  readonly margins: Readonly<Record<keyof Edges, number>>;
  readonly zone: number;
  readonly zoneEdge: keyof Edges | undefined;
  readonly keyboard: (typeof KEYBOARD_MODES)[number];
}

interface LayerSurfaceLink {
  readonly namespace: string;
  readonly aboveLock: boolean;
  /** Whether a buffer of another size than it was told is placed by its own. Otherwise it keeps that size's corner. */
  readonly placedByBuffer: boolean;
  configure(size: Size): void;
}

export class ShellLayerSurface implements PopupParent {
  corner = ORIGIN;
  mapped = false;
  /** Where the shell has put it, if it has no anchors. */
  placed: Point | undefined;
  /** The size that it was last told. */
  told: Size | undefined;

  constructor(
    readonly surface: Surface,
    readonly output: Output,
    public state: LayerSurfaceState,
    readonly link: LayerSurfaceLink,
  ) {}

  get aboveLock(): boolean {
    return this.link.aboveLock;
  }

  get origin(): Point {
    return this.corner;
  }

  /** The edge along which it claims room, if any. */
  get claimedEdge(): keyof Edges | undefined {
    const {
      zone,
      zoneEdge,
      anchors: { top, bottom, left, right },
    } = this.state;
    if (zone <= 0) return undefined;
    if (zoneEdge) return zoneEdge;
    if (left === right && top !== bottom) return top ? "top" : "bottom";
    if (top === bottom && left !== right) return left ? "left" : "right";
    return undefined;
  }
}

const AXES = [
  { start: "x", size: "width", low: "left", high: "right" },
  { start: "y", size: "height", low: "top", high: "bottom" },
] as const;

function place(layerSurface: ShellLayerSurface, bounds: Rectangle): void {
  const { state, surface, link } = layerSurface;
  const box = { ...bounds };
  for (const { start, size, low, high } of AXES) {
    const [before, after] = [low, high].map((edge) =>
      state.anchors[edge] ? state.margins[edge] : 0,
    ) as [number, number];
    const room = bounds[size] - before - after;
    box[size] = state[size] || Math.max(room, 1);
    const spare = room - (link.placedByBuffer ? surface : box)[size];
    box[start] +=
      before +
      (state.anchors[low] === state.anchors[high]
        ? Math.trunc(spare / 2)
        : state.anchors[low]
          ? 0
          : spare);
  }
  layerSurface.corner = (Object.values(state.anchors).includes(true)
    ? undefined
    : layerSurface.placed) ?? {
    x: box.x,
    y: box.y,
  };
  if (!layerSurface.told || !sameSize(layerSurface.told, box))
    link.configure((layerSurface.told = box));
}

function shrink(area: Rectangle, edge: keyof Edges, amount: number): Rectangle {
  const { start, size, low } = AXES[edge === "left" || edge === "right" ? 0 : 1];
  const taken = Math.max(0, Math.min(amount, area[size] - 1));
  return { ...area, [start]: area[start] + (edge === low ? taken : 0), [size]: area[size] - taken };
}

/** Places an output's layers, and returns the area that is left. Those in front claim their room first. */
export function arrangeLayers({ area }: Output, layers: readonly ShellLayerSurface[]): Rectangle {
  let usable = area;
  const rank = (it: ShellLayerSurface): number =>
    SHELL_LAYERS.indexOf(it.state.layer) + (it.claimedEdge ? SHELL_LAYERS.length : 0);
  for (const layerSurface of layers.toSorted((a, b) => rank(b) - rank(a))) {
    const { claimedEdge: edge, state } = layerSurface;
    place(layerSurface, state.zone < 0 ? area : usable);
    if (edge && layerSurface.mapped)
      usable = shrink(usable, edge, state.zone + state.margins[edge]);
  }
  return usable;
}
