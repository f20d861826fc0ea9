import type { Rectangle } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";
import type { Router } from "../router.js";
import type { SeatPointer } from "../seat.js";

const isRectangle = ({ x, y, width, height }: Rectangle): boolean =>
  Number.isFinite(x + y + width + height) && width >= 0 && height >= 0;

export class Pointer implements SeatPointer {
  #confinement: { readonly onEnd: (() => void) | undefined } | undefined;
  readonly #router: Router;
  readonly #isLocked: () => boolean;
  readonly #onError: (error: unknown) => void;

  constructor(router: Router, isLocked: () => boolean, onError: (error: unknown) => void) {
    this.#router = router;
    this.#isLocked = isLocked;
    this.#onError = onError;
  }

  get x(): number {
    return this.#router.cursor.x;
  }

  get y(): number {
    return this.#router.cursor.y;
  }

  get buttons(): readonly number[] {
    return [...this.#router.counts["pointer-button"].keys()];
  }

  warp(x: number, y: number): void {
    this.#router.cursor.warp(x, y);
  }

  confine(region: readonly Rectangle[], onEnd?: () => void): () => void {
    if (!region.every(isRectangle))
      throw new TsinputError(
        "INVALID_ARGUMENT",
        "Each rectangle needs x, y, and a width and height of 0 or more.",
      );
    const confinement = { onEnd };
    const earlier = this.#confinement;
    if (!this.#isLocked()) {
      this.#confinement = confinement;
      this.#router.cursor.confine(region);
    }
    this.#tell(this.#isLocked() ? confinement : earlier);
    return () => {
      if (this.#confinement === confinement) this.release();
    };
  }

  release(): void {
    const ended = this.#confinement;
    this.#confinement = undefined;
    this.#router.cursor.confine(undefined);
    this.#tell(ended);
  }

  #tell(ended: { readonly onEnd: (() => void) | undefined } | undefined): void {
    try {
      ended?.onEnd?.();
    } catch (error) {
      this.#onError(error);
    }
  }
}
