// primary-selection-unstable-v1: the selection that a middle click pastes.
import type { Extension } from "../../wayland/index.js";
import {
  ZwpPrimarySelectionDeviceManagerV1,
  type ZwpPrimarySelectionDeviceV1,
  type ZwpPrimarySelectionOfferV1,
  type ZwpPrimarySelectionSourceV1,
} from "../../wayland/protocols/wp-primary-selection-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import { SelectionDevices, Source } from "./selection.js";

export function primarySelection(core: Core): Extension {
  const selection = core.selections.primary;
  const devices = new SelectionDevices<ZwpPrimarySelectionOfferV1, ZwpPrimarySelectionDeviceV1>(
    core,
    selection,
  );
  const sources = new WeakMap<ZwpPrimarySelectionSourceV1, Source>();
  return offer(ZwpPrimarySelectionDeviceManagerV1, 1, (manager) =>
    manager.handle({
      createSource(object) {
        const source = new Source(object);
        sources.set(object.handle({ offer: source.offer }), source);
      },
      getDevice: (device) =>
        devices.add(
          device.handle({
            setSelection: (source) => selection.set(source ? sources.get(source) : undefined),
          }),
        ),
    }),
  );
}
