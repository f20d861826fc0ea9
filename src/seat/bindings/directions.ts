// The directions in which a gesture can go, and how far it has gone in each.

/** A gesture's motion, from its start or from one update to the next. */
export interface Travel {
  readonly dx: number;
  readonly dy: number;
  /** The rotation in degrees clockwise. */
  readonly rotation: number;
  /** The factor by which the fingers' spread has changed. */
  readonly scale: number;
}

export const NO_TRAVEL: Travel = { dx: 0, dy: 0, rotation: 0, scale: 1 };

export interface Direction {
  /** The end of the trigger's name, such as "left" in "swipe-3-left". */
  readonly name: string;
  /** The threshold of a binding that sets none. */
  readonly threshold: number;
  readonly distance: (travel: Travel) => number;
}

/**
 * Lists the directions in which a gesture is going. Each inner list has alternatives, of which only
 * the first that has a binding counts.
 */
export type Directions = (travel: Travel) => Direction[][];

/** A swipe within 22.5 degrees of a diagonal is nearer to it than to any side. */
const DIAGONAL_SLOPE = Math.tan(Math.PI / 8);

function heading(name: string, x: number, y: number, threshold = 100): Direction {
  return { name, threshold, distance: ({ dx, dy }) => (dx * x + dy * y) / Math.hypot(x, y) };
}

export const swipeDirections: Directions = ({ dx, dy }) => {
  const [x, horizontal] = dx < 0 ? [-1, "left"] : [1, "right"];
  const [y, vertical] = dy < 0 ? [-1, "up"] : [1, "down"];
  const [width, height] = [Math.abs(dx), Math.abs(dy)];
  const side = width > height ? heading(horizontal, x, 0) : heading(vertical, 0, y);
  const isDiagonal = Math.min(width, height) > DIAGONAL_SLOPE * Math.max(width, height);
  return [isDiagonal ? [heading(`${vertical}-${horizontal}`, x, y), side] : [side]];
};

export const pinchDirections: Directions = ({ scale, rotation }) => [
  scale < 1
    ? [{ name: "in", threshold: 0.25, distance: (it) => 1 / it.scale - 1 }]
    : [{ name: "out", threshold: 0.25, distance: (it) => it.scale - 1 }],
  rotation < 0
    ? [{ name: "anticlockwise", threshold: 30, distance: (it) => -it.rotation }]
    : [{ name: "clockwise", threshold: 30, distance: (it) => it.rotation }],
];

/** A swipe must start this near to an edge, as a fraction of the screen. */
const EDGE_MARGIN = 0.04;

/**
 * Returns the directions of a swipe that starts at a point, with the screen running from 0 to 1, or
 * undefined if the point is near no edge. In a corner, the motion decides between two edges.
 */
export function edgeDirections(x: number, y: number): Directions | undefined {
  const inward = [
    x < EDGE_MARGIN && heading("left", 1, 0, 0.1),
    x > 1 - EDGE_MARGIN && heading("right", -1, 0, 0.1),
    y < EDGE_MARGIN && heading("top", 0, 1, 0.1),
    y > 1 - EDGE_MARGIN && heading("bottom", 0, -1, 0.1),
  ].filter((it) => it !== false);
  if (inward.length === 0) return undefined;
  return (travel) => {
    const longest = Math.max(Math.abs(travel.dx), Math.abs(travel.dy));
    return [inward.filter(({ distance }) => distance(travel) >= longest)];
  };
}
