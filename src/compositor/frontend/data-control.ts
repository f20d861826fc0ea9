// wlr-data-control-unstable-v1: the selections for a clipboard manager, which needs no focus. While
// locked a new device finds them empty, and the others learn of nothing until the unlock.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwlrDataControlDeviceV1Error,
  ZwlrDataControlManagerV1,
  ZwlrDataControlSourceV1Error,
  type ZwlrDataControlDeviceV1,
  type ZwlrDataControlOfferV1,
  type ZwlrDataControlSourceV1,
} from "../../wayland/protocols/wlr-data-control-unstable-v1.server.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { paced } from "../clients/pacing.js";
import type { Selection } from "../input/selection.js";
import { offer, type Core } from "./core.js";
import { sendOffer, Source } from "./selection.js";

const PRIMARY_SINCE = 2;

/** Sends a selection now, and again whenever it differs from what the device was sent last. */
function follow(
  { lock, guard }: Core,
  device: ZwlrDataControlDeviceV1,
  selection: Selection,
  announce: (offer: ZwlrDataControlOfferV1 | null) => void,
): void {
  let sent: Selection["source"];
  const send = (): void => {
    sent = selection.source;
    announce(sent ? sendOffer(device, selection, sent) : null);
  };
  const update = paced(device, guard, () => {
    if (!lock.locked && sent !== selection.source) send();
  });
  device.onDestroy(selection.changed.on(update));
  device.onDestroy(lock.changed.on(update));
  send();
}

export function dataControl(core: Core): Extension {
  const { clipboard, primary } = core.selections;
  const unused = new WeakMap<ZwlrDataControlSourceV1, Source>();

  function createDataSource(object: ZwlrDataControlSourceV1): void {
    const source = new Source(object);
    unused.set(object, source);
    object.handle({
      offer(type) {
        if (!unused.has(object))
          throw new ProtocolError(
            object,
            ZwlrDataControlSourceV1Error.invalidOffer,
            "the source has been used already",
          );
        source.offer(type);
      },
    });
  }

  function getDataDevice(device: ZwlrDataControlDeviceV1): void {
    const set = (selection: Selection, object: ZwlrDataControlSourceV1 | null): void => {
      const source = object ? unused.get(object) : undefined;
      if (object && !unused.delete(object))
        throw new ProtocolError(
          device,
          ZwlrDataControlDeviceV1Error.usedSource,
          "the source has been used already",
        );
      selection.set(source);
    };
    device.handle({
      setSelection: (source) => set(clipboard, source),
      setPrimarySelection: (source) => set(primary, source),
    });
    follow(core, device, clipboard, (it) => device.sendSelection(it));
    if (device.version >= PRIMARY_SINCE)
      follow(core, device, primary, (it) => device.sendPrimarySelection(it));
    chargeWhileAlive(device, "listeners");
  }

  return offer(ZwlrDataControlManagerV1, 2, (manager) =>
    manager.handle({ createDataSource, getDataDevice }),
  );
}
