// Checks and copies of the values that an extension passes in, so that the shell never keeps an
// object which the extension can still change.
import { inspect } from "node:util";
import { TsinputError } from "../../system/index.js";
import { bounded, type Rectangle, type Size } from "../util/geometry.js";
import type { Edge } from "./contract.js";

export const EDGES: readonly Edge[] = ["top", "bottom", "left", "right"];

export function refuse(name: string, expected: string, value: unknown): never {
  const given = inspect(value, { depth: 0, breakLength: Infinity, maxStringLength: 40 });
  throw new TsinputError("INVALID_ARGUMENT", `${name} must be ${expected}, not ${given}.`);
}

export const checkedChoice = <T extends string>(name: string, value: T, all: readonly T[]): T =>
  all.includes(value) ? value : refuse(name, `one of ${all.join(", ")}`, value);

export const checkedText = (name: string, value: unknown): string =>
  typeof value === "string" ? value : refuse(name, "a string", value);

export const checkedCoordinate = (name: string, value: number | undefined): number =>
  Number.isFinite(value)
    ? bounded(Math.round(value as number))
    : refuse(name, "a finite number", value);

export const checkedSize = (name: string, size: Size | undefined): Size => ({
  width: Math.max(0, checkedCoordinate(`The width of ${name}`, size?.width)),
  height: Math.max(0, checkedCoordinate(`The height of ${name}`, size?.height)),
});

export const checkedRectangle = (name: string, box: Rectangle | undefined): Rectangle => ({
  x: checkedCoordinate(`The x of ${name}`, box?.x),
  y: checkedCoordinate(`The y of ${name}`, box?.y),
  ...checkedSize(name, box),
});
