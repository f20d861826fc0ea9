// WM_NORMAL_HINTS, with which an X window limits its size (ICCCM, section 4.1.2.3).
import { clamp, type Size } from "../util/geometry.js";

const Flag = {
  userPosition: 1,
  min: 1 << 4,
  max: 1 << 5,
  increment: 1 << 6,
  aspect: 1 << 7,
  base: 1 << 8,
  gravity: 1 << 9,
} as const;
const STATIC_GRAVITY = 10;

/** In a size, a side of 0 means that it is not set. */
export interface SizeHints {
  readonly min: Size;
  readonly max: Size;
  readonly base: Size;
  readonly increment: Size;
  /** These are the least and the greatest ratio of width to height. */
  readonly aspect: readonly [number, number] | undefined;
  /** The user has chosen the window's position, as with `-geometry`. */
  readonly hasUserPosition: boolean;
  /** A position that the client asks for is that of its content, and not of its title bar. */
  readonly hasStaticGravity: boolean;
}

/** Takes any words at all. No side of the result but the maximum's is above `limit`. */
export function parseSizeHints(words: readonly number[], limit: number): SizeHints {
  const has = (flag: number): boolean => ((words[0] ?? 0) & flag) !== 0;
  const signed = (index: number): number => Math.max(0, (words[index] ?? 0) | 0);
  const sizeAt = (flag: number, index: number, most = limit): Size => {
    const side = (at: number): number => (has(flag) ? Math.min(signed(at), most) : 0);
    return { width: side(index), height: side(index + 1) };
  };
  const [givenMin, givenBase] = [sizeAt(Flag.min, 5), sizeAt(Flag.base, 15)];
  const min = has(Flag.min) ? givenMin : givenBase;
  const max = sizeAt(Flag.max, 7, Infinity);
  const [least, greatest] = [signed(11) / signed(12), signed(13) / signed(14)];
  const hasAspect = has(Flag.aspect) && least > 0 && least <= greatest && greatest < Infinity;
  return {
    min,
    max: {
      width: max.width < min.width ? 0 : max.width,
      height: max.height < min.height ? 0 : max.height,
    },
    base: has(Flag.base) ? givenBase : givenMin,
    increment: sizeAt(Flag.increment, 9),
    aspect: hasAspect ? [least, greatest] : undefined,
    hasUserPosition: has(Flag.userPosition),
    hasStaticGravity: has(Flag.gravity) && words[17] === STATIC_GRAVITY,
  };
}

/** Shrinks a size to the hints' aspect and increments. Their minimum and maximum come first. */
export function applySizeHints(size: Size, { min, max, base, increment, aspect }: SizeHints): Size {
  const [least, greatest] = aspect ?? [0, Infinity];
  const shaped = {
    width: Math.min(size.width, Math.round(size.height * greatest)),
    height: Math.min(size.height, Math.round(size.width / least)),
  };
  const side = (name: keyof Size): number => {
    const excess = Math.max(0, shaped[name] - base[name]) % (increment[name] || 1);
    return clamp(shaped[name] - excess, min[name] || 1, max[name] || Infinity);
  };
  return { width: side("width"), height: side("height") };
}
