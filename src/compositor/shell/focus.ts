import type { Keyboard } from "../input/keyboard.js";
import type { LockStatus } from "../lock/state.js";
import type { Scene } from "../scene/scene.js";
import type { View } from "../scene/view.js";
import { Signal } from "../util/signal.js";
import { ShellLayerSurface } from "./layer-surface.js";
import { ownerOf, type Popups } from "./popup.js";

const acceptsKeyboard = (view: View): boolean =>
  !(view instanceof ShellLayerSurface) || view.state.keyboard !== "none";

/**
 * Chooses the session's keyboard focus, from the scene and from who requested it last. While the
 * session is locked it chooses nothing, and the lock sets the focus.
 */
export class Focus {
  /** The focused window or layer surface, also while one of its menus gets the keys. */
  owner: View | undefined;
  readonly changed = new Signal();
  private focusStack: readonly View[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly popups: Popups,
    keyboard: Keyboard,
    lock: LockStatus,
  ) {
    scene.arranged.on(() => {
      const view = lock.locked ? undefined : this.choose();
      const earlier = this.owner;
      this.owner = view && ownerOf(view);
      if (!lock.locked) keyboard.setFocus(view?.surface);
      if (this.owner !== earlier) this.changed.emit();
    });
  }

  requestFocus(view: View): void {
    if (!acceptsKeyboard(view) || this.focusStack.at(-1) === view) return;
    this.focusStack = [...this.focusStack.filter((it) => it !== view), view];
    this.scene.invalidate();
  }

  forget(view: View): void {
    this.focusStack = this.focusStack.filter((it) => it !== view);
    this.scene.invalidate();
  }

  private choose(): View | undefined {
    const { scene, focusStack } = this;
    const exclusive = [...scene.viewsOf("top"), ...scene.viewsOf("overlay")].findLast(
      (it) => it instanceof ShellLayerSurface && it.state.keyboard === "exclusive",
    );
    const menu = this.popups.innermostMenu;
    if (menu && acceptsKeyboard(ownerOf(menu)) && (exclusive ?? ownerOf(menu)) === ownerOf(menu))
      return menu;
    return exclusive ?? focusStack.findLast((it) => scene.locate(it.surface));
  }
}
