// Decides what screencopy shows. While locked, that is the lock screen as it was before the first
// input, without the cursor or the on-screen keyboard, so copies reveal nothing that is typed.
import { isUserActivity } from "../input/router.js";
import { pixman, type Image } from "../render/addon.js";
import { copy, whole } from "../render/paint.js";
import type { Screen } from "../render/screen.js";
import { sameSize, type Point } from "../util/geometry.js";
import type { Core } from "./core.js";

export class ScreencopySource {
  /** The pictures of the lock screen, from the first input of a lock until the unlock. */
  private stills: Map<Screen, { readonly image: Image; readonly version: number }> | undefined;

  constructor(private readonly core: Core) {
    const { input, lock, outputs } = core;
    input.events.on((event) => {
      if (this.stills || !lock.locked || lock.state.kind === "engaging" || !isUserActivity(event))
        return;
      this.stills = new Map();
      for (const screen of outputs.screens)
        this.stills.set(screen, { image: screen.paintCopy(), version: screen.version });
    });
    lock.changed.on(() => {
      if (lock.locked) return;
      for (const { image } of this.stills?.values() ?? []) image.memory.close();
      this.stills = undefined;
    });
  }

  /** While this is true, a copy must not wait for the screen's frames, whose timing follows the keys. */
  get frozen(): boolean {
    return this.stills !== undefined && this.core.lock.locked;
  }

  /** Returns a number that changes when the picture of `screen` does. */
  versionOf(screen: Screen): number {
    return this.frozen ? (this.stills?.get(screen)?.version ?? -1) : screen.version;
  }

  /** Fills `target` with the picture of `screen`, from the frame pixel `from` on. */
  copyTo(target: Image, screen: Screen, from: Point, withCursor: boolean): void {
    const all = whole(target);
    if (this.frozen) {
      const image = this.stills?.get(screen)?.image;
      if (image && sameSize(image, screen.output.mode)) copy(target, all, image, from);
      else pixman().fill(target, all.boxes, 0);
      return;
    }
    const frame = this.core.lock.locked ? undefined : screen.sessionFrame(withCursor);
    const image = frame ?? screen.paintCopy();
    copy(target, all, image, from);
    if (!frame) image.memory.close();
  }
}
