import { ProtocolError } from "../../wayland/index.js";
import {
  XdgPositionerConstraintAdjustment,
  XdgPositionerError,
  type XdgPositioner,
} from "../../wayland/protocols/xdg-shell.server.js";
import {
  bounded,
  ORIGIN,
  rectangle,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { AxisRule, PopupRule } from "../shell/positioner.js";

/** This list is indexed by xdg_positioner.anchor or xdg_positioner.gravity. */
const DIRECTIONS: readonly Point[] = [
  [0, 0],
  [0, -1],
  [0, 1],
  [-1, 0],
  [1, 0],
  [-1, -1],
  [-1, 1],
  [1, -1],
  [1, 1],
].map(([x = 0, y = 0]) => ({ x, y }));

interface Settings {
  size?: Size;
  area?: Rectangle;
  anchor: Point;
  gravity: Point;
  offset: Point;
  adjustments: number;
  reactive: boolean;
}

const all = new WeakMap<XdgPositioner, Settings>();

export function createPositioner(object: XdgPositioner): void {
  const settings: Settings = {
    anchor: ORIGIN,
    gravity: ORIGIN,
    offset: ORIGIN,
    adjustments: 0,
    reactive: false,
  };
  all.set(object, settings);
  const refuse = (problem: string): never => {
    throw new ProtocolError(object, XdgPositionerError.invalidInput, problem);
  };
  object.handle({
    setSize: (width, height) =>
      (settings.size =
        width > 0 && height > 0
          ? rectangle(0, 0, width, height)
          : refuse("a size must be above 0")),
    setAnchorRect: (...area) =>
      (settings.area =
        area[2] >= 0 && area[3] >= 0 ? rectangle(...area) : refuse("a size cannot be negative")),
    setAnchor: (value) => (settings.anchor = DIRECTIONS[value] ?? refuse(`${value} is no anchor`)),
    setGravity: (value) =>
      (settings.gravity = DIRECTIONS[value] ?? refuse(`${value} is no gravity`)),
    setConstraintAdjustment: (mask) => (settings.adjustments = mask),
    setOffset: (x, y) => (settings.offset = { x: bounded(x), y: bounded(y) }),
    setReactive: () => (settings.reactive = true),
  });
}

/**
 * Returns a copy of a positioner's settings, or undefined if it lacks a size or an anchor
 * rectangle.
 */
export function ruleOf(object: XdgPositioner): PopupRule | undefined {
  const { size, area, anchor, gravity, offset, adjustments, reactive } = all.get(
    object,
  ) as Settings;
  if (!size || !area) return undefined;
  const has = (name: keyof typeof XdgPositionerConstraintAdjustment): boolean =>
    (adjustments & XdgPositionerConstraintAdjustment[name]) !== 0;
  const axis = (at: keyof Point, side: keyof Size, letter: "X" | "Y"): AxisRule => ({
    size: size[side],
    anchorStart: area[at],
    anchorSize: area[side],
    anchor: anchor[at],
    gravity: gravity[at],
    offset: offset[at],
    flips: has(`flip${letter}`),
    slides: has(`slide${letter}`),
    resizes: has(`resize${letter}`),
  });
  return { x: axis("x", "width", "X"), y: axis("y", "height", "Y"), reactive };
}
