// Compares a screenshot with a PNG file: as a function for any test runner, and as a matcher for
// vitest and Jest.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { codeOf, messageOf, TsinputError } from "../../system/index.js";
import { invalid } from "../errors.js";
import { decodePng, differenceOf, encodePng, type Rgba } from "./png.js";

/** How a screenshot is compared with a file. */
export interface ImageOptions {
  /** How far apart two colours may be and count as equal, from 0 to 1. The default is 0.1. */
  readonly threshold?: number;
  /** How many pixels may differ. The default is 0. */
  readonly maxDifferentPixels?: number;
  /** Writes the file instead. The default is whether TSINPUT_UPDATE_IMAGES is 1. */
  readonly update?: boolean;
}

declare global {
  // vitest's assertions extend this interface of Jest's.
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace jest {
    interface Matchers<R> {
      /** Compares a PNG with a file, whose path is relative to the test's file. */
      toMatchImage(file: string, options?: ImageOptions): R;
    }
  }
}

/** What vitest and Jest give a matcher as `this`. */
export interface MatcherContext {
  /** Whether the assertion was negated with `.not`. */
  readonly isNot?: boolean;
  /** The path of the running test's file. */
  readonly testPath?: string;
  /** The runner's snapshot state, which shows whether it was started with `-u`. */
  readonly snapshotState?: unknown;
}

function decode(png: Uint8Array, name: string): Rgba {
  try {
    return decodePng(png);
  } catch (error) {
    throw invalid(`${name} is not a PNG: ${messageOf(error)}.`);
  }
}

/** Says how a picture differs from the file, if it does, and draws the difference. */
function compare(
  png: Uint8Array,
  file: string,
  options: ImageOptions,
): { problem: string; image: Rgba } | undefined {
  const { threshold = 0.1, maxDifferentPixels = 0 } = options;
  if (!(threshold >= 0 && threshold <= 1))
    throw invalid(`The threshold must be from 0 to 1, not ${threshold}.`);
  const [actual, expected] = [decode(png, "The screenshot"), decode(readFileSync(file), file)];
  const width = Math.max(actual.width, expected.width);
  const height = Math.max(actual.height, expected.height);
  const padded = ({ data, ...size }: Rgba): Rgba => {
    const whole = Buffer.alloc(4 * width * height);
    for (let row = 0; row < size.height; row++)
      data.copy(whole, 4 * width * row, 4 * size.width * row, 4 * size.width * (row + 1));
    return { width, height, data: whole };
  };
  const { count, image } = differenceOf(padded(expected), padded(actual), threshold);
  const [found, wanted] = [actual, expected].map((it) => `${it.width}×${it.height}`);
  if (found !== wanted)
    return { problem: `it is ${found ?? ""} pixels, not ${wanted ?? ""}`, image };
  return count > maxDifferentPixels
    ? { problem: `${count} of ${width * height} pixels differ`, image }
    : undefined;
}

/**
 * Compares a PNG, such as from `app.screenshot()`, with a file. If they differ, it writes
 * NAME.actual.png and NAME.diff.png beside the file. A missing file is written, and fails this once.
 *
 * @throws IMAGE_MISMATCH if they differ, and INVALID_ARGUMENT if either is not a PNG.
 */
export function assertImage(png: Uint8Array, file: string, options: ImageOptions = {}): void {
  const { update = process.env.TSINPUT_UPDATE_IMAGES === "1" } = options;
  if (!ArrayBuffer.isView(png))
    throw invalid("The screenshot must be the bytes of a PNG. Has it been awaited?");
  const [actualFile = "", diffFile = ""] = ["actual", "diff"].map(
    (kind) => `${file.replace(/\.png$/i, "")}.${kind}.png`,
  );
  for (const stale of [actualFile, diffFile]) rmSync(stale, { force: true });
  if (update || !existsSync(file)) {
    decode(png, "The screenshot");
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, png);
    if (update) return;
    throw new TsinputError(
      "IMAGE_MISMATCH",
      `${file} did not exist, so it has been written. Look at it, and run the test again.`,
    );
  }
  const difference = compare(png, file, options);
  if (!difference) return;
  writeFileSync(actualFile, png);
  writeFileSync(diffFile, encodePng(difference.image));
  throw new TsinputError(
    "IMAGE_MISMATCH",
    `The screenshot differs from ${file}: ${difference.problem}.\n  Actual:     ${actualFile}\n` +
      `  Difference: ${diffFile}\nIf it should, TSINPUT_UPDATE_IMAGES=1 rewrites the file.`,
  );
}

/**
 * The matchers for screenshots. `launch` adds them to vitest's and Jest's `expect`, and a test that
 * does not call it uses `expect.extend(imageMatchers)`.
 */
export const imageMatchers = {
  /**
   * Compares a PNG with a file as {@link assertImage} does. The path is relative to the test's
   * file, and the runner's `-u` updates it.
   */
  toMatchImage(
    this: MatcherContext,
    png: Uint8Array,
    name: string,
    options: ImageOptions = {},
  ): {
    /** Whether the PNG matches the file. */
    pass: boolean;
    /** Returns the text that the runner shows if the assertion fails. */
    message: () => string;
  } {
    const file = path.resolve(path.dirname(this.testPath ?? "."), name);
    if (this.isNot === true)
      return {
        pass: !compare(png, file, options),
        message: () => `The screenshot matches ${file}.`,
      };
    const updatesAll =
      (this.snapshotState as { _updateSnapshot?: string } | undefined)?._updateSnapshot === "all";
    try {
      assertImage(png, file, updatesAll ? { update: true, ...options } : options);
      return { pass: true, message: () => "" };
    } catch (error) {
      if (codeOf(error) !== "IMAGE_MISMATCH") throw error;
      return { pass: false, message: () => messageOf(error) };
    }
  },
};

/** Adds the matchers to Jest's global `expect`, and to the one that vitest keeps under a symbol. */
export function registerMatchers(): void {
  for (const key of ["expect", Symbol.for("expect-global")]) {
    const expect = Reflect.get(globalThis, key) as { extend?(matchers: object): void } | undefined;
    expect?.extend?.(imageMatchers);
  }
}
