// The layout of wlr-layer-shell: what its anchors, margins and exclusive zone mean.
import type { Rectangle } from "../../events/index.js";
import type { Edge, LayerLayout, LayerProperties } from "../roles/contract.js";

/** This is the double-buffered state of a zwlr_layer_surface_v1. */
export interface LayerShellState extends Required<Pick<LayerProperties, "layer" | "keyboard">> {
  readonly width: number;
  readonly height: number;
  readonly anchors: readonly Edge[];
  readonly margins: Readonly<Record<Edge, number>>;
  readonly zone: number;
  readonly zoneEdge: Edge | undefined;
}

export const AXES = [
  { start: "x", size: "width", low: "left", high: "right" },
  { start: "y", size: "height", low: "top", high: "bottom" },
] as const;

/** Without an edge of its own, a zone lies at the one anchor whose opposite edge is free. */
export function exclusiveZoneOf(state: LayerShellState): LayerProperties["exclusiveZone"] {
  const { zone, zoneEdge, anchors, margins } = state;
  const unopposed = AXES.flatMap(({ low, high }) => {
    const anchored = anchors.filter((edge) => edge === low || edge === high);
    return anchored.length === 1 ? anchored : [];
  });
  const edge = zoneEdge ?? (unopposed.length === 1 ? unopposed[0] : undefined);
  return edge && zone > 0 ? { edge, size: zone + margins[edge] } : undefined;
}

/**
 * Returns a surface's corner and the size to configure it with. With `byBuffer`, a buffer of another
 * size is placed by its own size. Otherwise it keeps the corner of the configured size.
 */
export function place(state: LayerShellState, layout: LayerLayout, byBuffer: boolean): Rectangle {
  const { anchors, margins } = state;
  const bounds = state.zone < 0 ? layout.area : layout.usable;
  const box = { ...bounds };
  for (const { start, size, low, high } of AXES) {
    const [atLow, atHigh] = [anchors.includes(low), anchors.includes(high)];
    const before = atLow ? margins[low] : 0;
    const room = bounds[size] - before - (atHigh ? margins[high] : 0);
    box[size] = state[size] || Math.max(room, 1);
    const spare = room - (byBuffer ? layout.size : box)[size];
    if (atLow === atHigh) box[start] += before + Math.trunc(spare / 2);
    else box[start] += atLow ? before : spare;
  }
  return anchors.length === 0 ? { ...box, ...layout.requestedPosition } : box;
}
