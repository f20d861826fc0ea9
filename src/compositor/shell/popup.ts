import {
  minus,
  plus,
  rectangleAt,
  sameRectangle,
  type Point,
  type Rectangle,
} from "../util/geometry.js";
import type { InputRouter } from "../input/router.js";
import type { Scene } from "../scene/scene.js";
import type { View } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import { placePopup, type PopupRule } from "./positioner.js";
import type { LockStatus } from "../lock/state.js";

export interface PopupParent extends View {
  /** This is the top left corner of its window geometry, in layout coordinates. */
  readonly corner: Point;
}

interface PopupRole {
  geometry(): Rectangle;
  configure(box: Rectangle): void;
  dismiss(): void;
}

export class Popup implements PopupParent {
  parent: PopupParent | undefined;
  /**
   * Both boxes are relative to the parent's corner: the one that the buffer was drawn for, and the
   * one in the last configure.
   */
  box: Rectangle | undefined;
  configured: Rectangle | undefined;
  dismissed = false;

  constructor(
    readonly surface: Surface,
    public rule: PopupRule,
    readonly role: PopupRole,
  ) {}

  get corner(): Point {
    const { box = { x: 0, y: 0 }, parent } = this;
    return parent ? plus(parent.corner, box) : box;
  }

  get origin(): Point {
    return minus(this.corner, this.role.geometry());
  }

  get depth(): number {
    return this.parent instanceof Popup ? this.parent.depth + 1 : 1;
  }
}

/** Returns the window or layer surface that a view belongs to. */
export const ownerOf = (view: View): View =>
  view instanceof Popup && view.parent ? ownerOf(view.parent) : view;

/** Tracks every open popup, and the chain of menus that has the popup grab. */
export class Popups {
  /** The menus are listed from the outermost to the innermost. */
  private menus: readonly Popup[] = [];
  private readonly open = new Set<Popup>();

  constructor(
    private readonly scene: Scene,
    private readonly input: InputRouter,
    private readonly lock: LockStatus,
    private readonly keepsZonesClear: boolean,
  ) {
    input.pressed.on((target) => {
      const client = target?.surface.client;
      // A menu may hold a text field, which the user fills in with an on-screen keyboard.
      if (client && input.virtualKeyboardClients.has(client)) return;
      if (client !== this.menus[0]?.surface.client) this.dismissMenus();
    });
    scene.arranged.on(() => {
      if (lock.locked) return this.dismissMenus();
      for (const popup of this.open) {
        if (popup.box && !scene.locate(popup.parent?.surface)) this.dismiss(popup);
        else if (popup.rule.reactive) this.place(popup, false);
      }
    });
  }

  get innermostMenu(): Popup | undefined {
    return this.menus.findLast((it) => it.box);
  }

  childrenOf(parent: View): Popup[] {
    return [...this.open].filter((it) => it.parent === parent);
  }

  /** Computes a popup's position, and sends it a configure. */
  place(popup: Popup, always = true): void {
    const { parent, rule } = popup;
    if (popup.dismissed || !parent) return;
    this.open.add(popup);
    const { corner } = parent;
    const anchor = plus(corner, {
      x: rule.x.anchorStart + rule.x.anchorSize / 2,
      y: rule.y.anchorStart + rule.y.anchorSize / 2,
    });
    // A panel's or a keyboard's own popups belong over its zone.
    const avoidsZones =
      this.keepsZonesClear && this.scene.viewsOf("windows").includes(ownerOf(popup));
    const area = this.scene.outputAt(anchor)?.[avoidsZones ? "usable" : "area"];
    const box = placePopup(rule, area && rectangleAt(minus(area, corner), area));
    if (always || !popup.configured || !sameRectangle(box, popup.configured))
      popup.role.configure((popup.configured = box));
  }

  show(popup: Popup, box: Rectangle): void {
    if (popup.dismissed) return;
    const isNew = !popup.box;
    popup.box = box;
    if (isNew)
      this.scene.show(
        popup,
        this.scene.viewsOf("overlay").includes(ownerOf(popup)) ? "overlay-popups" : "popups",
      );
    else this.scene.invalidate();
  }

  /** Handles xdg_popup.grab. Only the client that got the user's last press may open a menu. */
  grab(popup: Popup): void {
    const { client } = popup.surface;
    if (popup.dismissed || this.isMenu(popup)) return;
    if (this.lock.locked || this.input.lastPressedClient !== client) return this.dismiss(popup);
    const kept = this.menus.findIndex((it) => it === popup.parent) + 1;
    this.dismissFrom(kept);
    this.setMenus([...this.menus, popup]);
  }

  isMenu(view: View | undefined): boolean {
    return this.menus.some((it) => it === view);
  }

  dismissMenus(): void {
    this.dismissFrom(0);
  }

  dismiss(popup: Popup): void {
    if (popup.dismissed) return;
    popup.dismissed = true;
    this.hide(popup);
    popup.role.dismiss();
  }

  hide(popup: Popup): void {
    this.scene.batch(() => {
      for (const child of [
        ...this.childrenOf(popup),
        ...this.menus.filter((it) => it.parent === popup),
      ].reverse())
        this.dismiss(child);
      this.open.delete(popup);
      popup.box = popup.configured = undefined;
      this.setMenus(this.menus.filter((it) => it !== popup));
      this.scene.show(popup, undefined);
    });
  }

  private dismissFrom(index: number): void {
    this.scene.batch(() => {
      for (const menu of this.menus.slice(index).reverse()) this.dismiss(menu);
    });
  }

  private setMenus(menus: readonly Popup[]): void {
    this.menus = menus;
    this.input.pointer.confinedTo = menus[0]?.surface.client;
  }
}
