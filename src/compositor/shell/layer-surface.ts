// The layout of wlr-layer-shell: where each layer surface lies, and what is left of an output for
// windows.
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

/** The layers are in the order of the protocol's enum, which is from back to front. */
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

interface LayerRole {
  readonly namespace: string;
  readonly aboveLock: boolean;
  /**
   * If this is true, a buffer that differs from the configured size is placed by its own size.
   * Otherwise it keeps the configured corner.
   */
  readonly placedByBuffer: boolean;
  configure(size: Size): void;
}

export class ShellLayerSurface implements PopupParent {
  corner = ORIGIN;
  mapped = false;
  /** This is the position that `moveTo` has set, which applies only without anchors. */
  placed: Point | undefined;
  /** This is the size in the last configure. */
  configured: Size | undefined;

  constructor(
    readonly surface: Surface,
    readonly output: Output,
    public state: LayerSurfaceState,
    readonly role: LayerRole,
  ) {}

  get aboveLock(): boolean {
    return this.role.aboveLock;
  }

  get origin(): Point {
    return this.corner;
  }

  /** This is the edge that its exclusive zone applies to, if it has one. */
  get exclusiveEdge(): keyof Edges | undefined {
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
  const { state, surface, role } = layerSurface;
  const box = { ...bounds };
  for (const { start, size, low, high } of AXES) {
    const [before, after] = [low, high].map((edge) =>
      state.anchors[edge] ? state.margins[edge] : 0,
    ) as [number, number];
    const room = bounds[size] - before - after;
    box[size] = state[size] || Math.max(room, 1);
    const spare = room - (role.placedByBuffer ? surface : box)[size];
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
  if (!layerSurface.configured || !sameSize(layerSurface.configured, box))
    role.configure((layerSurface.configured = box));
}

function shrink(area: Rectangle, edge: keyof Edges, amount: number): Rectangle {
  const { start, size, low } = AXES[edge === "left" || edge === "right" ? 0 : 1];
  const taken = Math.max(0, Math.min(amount, area[size] - 1));
  return { ...area, [start]: area[start] + (edge === low ? taken : 0), [size]: area[size] - taken };
}

/**
 * Places an output's layer surfaces, and returns the usable area. Exclusive zones are applied from
 * front to back.
 */
export function arrangeLayers({ area }: Output, layers: readonly ShellLayerSurface[]): Rectangle {
  let usable = area;
  const rank = (it: ShellLayerSurface): number =>
    SHELL_LAYERS.indexOf(it.state.layer) + (it.exclusiveEdge ? SHELL_LAYERS.length : 0);
  for (const layerSurface of layers.toSorted((a, b) => rank(b) - rank(a))) {
    const { exclusiveEdge: edge, state } = layerSurface;
    place(layerSurface, state.zone < 0 ? area : usable);
    if (edge && layerSurface.mapped)
      usable = shrink(usable, edge, state.zone + state.margins[edge]);
  }
  return usable;
}
