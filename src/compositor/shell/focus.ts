import type { Keyboard } from "../input/keyboard.js";
import type { Scene, View } from "../scene/scene.js";
import { Signal } from "../util/signal.js";
import { ShellLayerSurface } from "./layer-surface.js";
import { ownerOf, type Popups } from "./popup.js";

const takesKeys = (view: View): boolean =>
  !(view instanceof ShellLayerSurface) || view.state.keyboard !== "none";

/** Who has the keyboard. Nothing sets it: it follows from the scene, and from who asked last. */
export class Focus {
  /** The window, panel or lock surface, also while a menu of its own has the keys. */
  owner: View | undefined;
  readonly changed = new Signal();
  /** A locker gets keys only once it has been told `locked`. swaylock 1.7 crashes on earlier ones. */
  lockConfirmed = false;
  private focusStack: readonly View[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly popups: Popups,
    keyboard: Keyboard,
  ) {
    scene.arranged.on(() => {
      const view = this.choose();
      const earlier = this.owner;
      this.owner = view && ownerOf(view);
      keyboard.setFocus(view?.surface);
      if (this.owner !== earlier) this.changed.emit();
    });
  }

  requestFocus(view: View): void {
    if (!takesKeys(view) || this.focusStack.at(-1) === view) return;
    this.focusStack = [...this.focusStack.filter((it) => it !== view), view];
    this.scene.invalidate();
  }

  forget(view: View): void {
    this.focusStack = this.focusStack.filter((it) => it !== view);
    this.scene.invalidate();
  }

  private choose(): View | undefined {
    const { scene, focusStack } = this;
    const isShown = (view: View): boolean => scene.locate(view.surface) !== undefined;
    if (scene.locked) {
      const locks = scene.viewsOf("lock").filter((it) => this.lockConfirmed && isShown(it));
      return focusStack.findLast((it) => locks.includes(it)) ?? locks[0];
    }
    const above = [...scene.viewsOf("top"), ...scene.viewsOf("overlay")];
    const exclusive = above.findLast(
      (it) => it instanceof ShellLayerSurface && it.state.keyboard === "exclusive",
    );
    const menu = this.popups.innermostMenu;
    if (menu && takesKeys(ownerOf(menu)) && (exclusive ?? ownerOf(menu)) === ownerOf(menu))
      return menu;
    return exclusive ?? focusStack.findLast(isShown);
  }
}
