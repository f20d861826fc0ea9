import type { Rectangle } from "../../events/index.js";
import { hideFields, TsinputError } from "../../system/index.js";
import { guarded, type ErrorHandler } from "../guarded.js";
import type { Router } from "../router.js";
import type { SeatPointer } from "../seat.js";

const isRectangle = ({ x, y, width, height }: Rectangle): boolean =>
  Number.isFinite(x + y + width + height) && width >= 0 && height >= 0;

const warpListeners = new WeakMap<SeatPointer, () => void>();

/** Sets the function that is called when the cursor may have moved without an event. */
export function observeWarps(pointer: SeatPointer, listener: () => void): void {
  warpListeners.set(pointer, listener);
}

/** Implements `seat.pointer`, and owns the current confinement. */
export class Pointer implements SeatPointer {
  private confinement: { readonly onEnd: (() => void) | undefined } | undefined;

  constructor(
    private readonly router: Router,
    private readonly isLocked: () => boolean,
    private readonly onError: ErrorHandler,
  ) {
    hideFields(this);
  }

  get x(): number {
    return this.router.cursor.x;
  }

  get y(): number {
    return this.router.cursor.y;
  }

  get buttons(): readonly number[] {
    return this.router.buttons.held;
  }

  warp(x: number, y: number): void {
    this.router.cursor.warp(x, y);
    this.notifyWarped();
  }

  confine(region: readonly Rectangle[], onEnd?: () => void): () => void {
    if (!region.every(isRectangle))
      throw new TsinputError(
        "INVALID_ARGUMENT",
        "Each rectangle needs x, y, and a width and height of 0 or more.",
      );
    const confinement = { onEnd };
    const previous = this.confinement;
    if (!this.isLocked()) {
      this.confinement = confinement;
      this.router.cursor.confine(region);
      this.notifyWarped();
    }
    this.notifyEnded(this.isLocked() ? confinement : previous);
    return () => {
      if (this.confinement === confinement) this.unconfine();
    };
  }

  /** Ends the current confinement, if there is one. */
  unconfine(): void {
    const ended = this.confinement;
    this.confinement = undefined;
    this.router.cursor.confine(undefined);
    this.notifyEnded(ended);
  }

  notifyWarped(): void {
    guarded(() => warpListeners.get(this)?.(), this.onError);
  }

  private notifyEnded(ended: { readonly onEnd: (() => void) | undefined } | undefined): void {
    guarded(() => ended?.onEnd?.(), this.onError);
  }
}
