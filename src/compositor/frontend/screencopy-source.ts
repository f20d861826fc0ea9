// Decides what screencopy shows. While locked, that is the lock screen as it was before the first
// input, without the cursor or the on-screen keyboard, so copies reveal nothing that is typed.
import { isUserActivity } from "../input/router.js";
import type { Image } from "../render/addon.js";
import { copy, fill, whole } from "../render/paint.js";
import type { OutputRenderer } from "../render/output-renderer.js";
import { sameSize, type Point } from "../util/geometry.js";
import type { Core } from "./core.js";

export class ScreencopySource {
  /** The pictures of the lock screen, from the first input of a lock until the unlock. */
  private stills:
    Map<OutputRenderer, { readonly image: Image; readonly version: number }> | undefined;

  constructor(private readonly core: Core) {
    const { input, lock, outputs } = core;
    input.events.on((event) => {
      if (this.stills || !lock.locked || lock.state.kind === "engaging" || !isUserActivity(event))
        return;
      this.stills = new Map();
      for (const renderer of outputs.renderers)
        this.stills.set(renderer, { image: renderer.paintCopy(), version: renderer.version });
    });
    lock.changed.on(() => {
      if (lock.locked) return;
      for (const { image } of this.stills?.values() ?? []) image.memory.close();
      this.stills = undefined;
    });
  }

  /** While this is true, a copy must not wait for the screen's frames, whose timing follows the keys. */
  isFrozen(): boolean {
    return this.stills !== undefined && this.core.lock.locked;
  }

  /** Returns a number that changes when the picture of `renderer`'s output does. */
  versionOf(renderer: OutputRenderer): number {
    return this.isFrozen() ? (this.stills?.get(renderer)?.version ?? -1) : renderer.version;
  }

  /** Fills `target` with that picture, starting at the frame's pixel `from`. */
  copyTo(target: Image, renderer: OutputRenderer, from: Point, withCursor: boolean): void {
    const all = whole(target);
    if (this.isFrozen()) {
      const image = this.stills?.get(renderer)?.image;
      if (image && sameSize(image, renderer.output.mode)) copy(target, all, image, from);
      else fill(target, all, 0);
      return;
    }
    const frame = this.core.lock.locked ? undefined : renderer.sessionFrame(withCursor);
    const image = frame ?? renderer.paintCopy();
    copy(target, all, image, from);
    if (!frame) image.memory.close();
  }
}
