// fractional-scale-v1. A surface is asked to draw for the finest output that it is on.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  WpFractionalScaleManagerV1,
  WpFractionalScaleManagerV1Error,
  type WpFractionalScaleV1,
} from "../../wayland/protocols/fractional-scale-v1.server.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { offer, type Core } from "./core.js";

const DENOMINATOR = 120;

function sendScales({ outputs, shell }: Core, object: WpFractionalScaleV1, surface: Surface): void {
  let sent: number | undefined;
  let hasBeenShown = false;
  const update = (): void => {
    // A subsurface without a buffer will appear with its parent.
    const own = surface.outputs.size > 0 ? surface.outputs : surface.root.outputs;
    hasBeenShown ||= own.size > 0;
    // A hidden window keeps its scale, and a new one gets that of the output where it will open.
    if (own.size === 0 && hasBeenShown) return;
    const scales = own.size > 0 ? [...own].map((it) => it.scale) : [shell.activeOutput?.scale ?? 1];
    const scale = Math.round(DENOMINATOR * Math.max(...scales));
    if (scale !== sent) object.sendPreferredScale((sent = scale));
  };
  const stops = [surface.outputsChanged, surface.committed, outputs.changed].map((it) =>
    it.on(update),
  );
  const stop = (): void => stops.forEach((it) => it());
  stops.push(surface.object.onDestroy(stop));
  object.onDestroy(stop);
  update();
}

export function fractionalScale(core: Core): Extension {
  const served = new WeakSet<Surface>();
  return offer(WpFractionalScaleManagerV1, 1, (manager) =>
    manager.handle({
      getFractionalScale(object, given) {
        const surface = surfaceOf(given);
        if (served.has(surface))
          throw new ProtocolError(
            manager,
            WpFractionalScaleManagerV1Error.fractionalScaleExists,
            "the surface has a fractional scale already",
          );
        served.add(surface);
        object.onDestroy(() => served.delete(surface));
        sendScales(core, object, surface);
      },
    }),
  );
}
