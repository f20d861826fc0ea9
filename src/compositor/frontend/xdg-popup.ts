import { ProtocolError } from "../../wayland/index.js";
import {
  XdgPopupError,
  XdgWmBaseError,
  type XdgPopup,
  type XdgPositioner,
} from "../../wayland/protocols/xdg-shell.server.js";
import { bounded, sameSize, type Rectangle } from "../util/geometry.js";
import { MAX_DEPTH } from "../clients/limits.js";
import { Popup } from "../shell/popup.js";
import type { PopupRule } from "../shell/positioner.js";
import { ruleOf } from "./xdg-positioner.js";
import type { XdgSurfaceState, XdgRole } from "./xdg-surface.js";

const all = new WeakMap<XdgPopup, Popup>();
export const popupOf = (object: XdgPopup): Popup | undefined => all.get(object);

export function createPopup(
  base: XdgSurfaceState,
  object: XdgPopup,
  parent: XdgSurfaceState | null,
  positioner: XdgPositioner,
): XdgRole {
  const { popups } = base.core.shell;
  const protocolError = (name: keyof typeof XdgWmBaseError, message: string): ProtocolError =>
    new ProtocolError(base.manager, XdgWmBaseError[name], message);
  const checkedRule = (given: XdgPositioner): PopupRule => {
    const rule = ruleOf(given);
    if (rule) return rule;
    throw protocolError("invalidPositioner", "the positioner needs a size and an anchor rectangle");
  };
  let acknowledged: Rectangle | undefined;
  const popup = new Popup(base.surface, checkedRule(positioner), {
    geometry: () => base.geometry(),
    dismiss: () => object.sendPopupDone(),
    configure(box) {
      object.sendConfigure(bounded(box.x), bounded(box.y), box.width, box.height);
      base.configure(() => (acknowledged = box));
    },
  });
  popup.parent = parent?.role?.view;
  if (parent && !popup.parent) throw protocolError("invalidPopupParent", "the parent has no role");
  if (popup.depth > MAX_DEPTH)
    throw protocolError("invalidPopupParent", `popups may be ${MAX_DEPTH} deep`);
  all.set(object, popup);

  object.handle({
    grab() {
      if (popup.box)
        throw new ProtocolError(object, XdgPopupError.invalidGrab, "it is mapped already");
      if (!(popup.parent instanceof Popup) || popups.isMenu(popup.parent)) popups.grab(popup);
      else if (popup.parent.dismissed) popups.dismiss(popup);
      else throw protocolError("notTheTopmostPopup", "its parent has no grab");
    },
    reposition(given, token) {
      popup.rule = checkedRule(given);
      if (!popup.configured) return;
      object.sendRepositioned(token);
      popups.place(popup);
    },
    destroy() {
      if (popups.childrenOf(popup).some((it) => popups.isMenu(it)))
        throw protocolError("notTheTopmostPopup", "its own menus must be destroyed first");
    },
  });

  return {
    view: popup,
    get inert() {
      return popup.dismissed;
    },
    begin() {
      if (popup.parent || popup.dismissed) popups.place(popup);
      else base.manager.postError(XdgWmBaseError.invalidPopupParent, "the popup has no parent");
    },
    acknowledged() {
      // A client need not draw again for a popup that only moves.
      if (popup.box && acknowledged && sameSize(popup.box, acknowledged))
        popups.show(popup, acknowledged);
    },
    committed() {
      const box = acknowledged ?? popup.configured;
      if (box) popups.show(popup, box);
    },
    unmap() {
      acknowledged = undefined;
      popups.hide(popup);
    },
  };
}
