// wl_data_device_manager of the core protocol: the clipboard, and the start of a drag.
import { ProtocolError } from "../../wayland/index.js";
import {
  WlDataDeviceError,
  WlDataDeviceManager,
  WlDataOfferError,
  WlDataSourceError,
  type WlDataDevice,
  type WlDataOffer,
  type WlDataSource,
} from "../../wayland/protocols/wayland.server.js";
import type { Core } from "./core.js";
import { surfaceOf } from "../scene/surface.js";
import { ALL_ACTIONS, Drag, DragSource } from "./drag-and-drop.js";
import { SelectionDevices } from "./selection.js";

export function serveDataDevices(core: Core): void {
  const selection = core.selections.clipboard;
  const clipboard = new SelectionDevices<WlDataOffer, WlDataDevice>(core, selection, (offer) => ({
    finish: () => offer.postError(WlDataOfferError.invalidFinish, "this is no drag"),
    setActions: () => offer.postError(WlDataOfferError.invalidOffer, "this is no drag"),
  }));
  const sources = new WeakMap<WlDataSource, DragSource>();

  function createDataSource(object: WlDataSource): void {
    const source = new DragSource(object);
    sources.set(object, source);
    object.handle({
      offer: source.offer,
      setActions(actions) {
        if (actions > ALL_ACTIONS || source.actions !== undefined)
          throw new ProtocolError(
            object,
            WlDataSourceError.invalidActionMask,
            "actions are set once, from the enum",
          );
        source.actions = actions;
      },
    });
  }

  function getDataDevice(device: WlDataDevice): void {
    device.handle({
      setSelection(object) {
        const source = object ? sources.get(object) : undefined;
        if (source?.actions !== undefined)
          throw new ProtocolError(
            source.object,
            WlDataSourceError.invalidSource,
            "this source is for a drag",
          );
        selection.set(source);
      },
      startDrag(object, origin, image, serial) {
        const [source, icon] = [
          object ? sources.get(object) : undefined,
          image ? surfaceOf(image) : undefined,
        ];
        if (icon?.assignRole("drag icon") === false)
          throw new ProtocolError(device, WlDataDeviceError.role, "the icon has another role");
        const parts = { source, icon, owner: device, devices: clipboard.devices };
        if (!core.input.beginGrab(surfaceOf(origin).root, serial, () => new Drag(core, parts)))
          object?.sendCancelled();
      },
    });
    clipboard.add(device);
  }

  core.server.addGlobal(WlDataDeviceManager, {
    version: 3,
    bind: (it) => it.handle({ createDataSource, getDataDevice }),
  });
}
