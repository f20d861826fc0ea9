// wlr-output-power-management-unstable-v1. It works while locked, which is when an idle daemon uses it.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import {
  ZwlrOutputPowerManagerV1,
  ZwlrOutputPowerV1Error,
  ZwlrOutputPowerV1Mode,
  type ZwlrOutputPowerV1,
} from "../../wayland/protocols/wlr-output-power-management-unstable-v1.server.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { paced } from "../clients/pacing.js";
import { offer, type Core } from "./core.js";
import { outputOf } from "./wl-output.js";

const { on, off } = ZwlrOutputPowerV1Mode;

export function outputPower({ outputs, guard }: Core): Extension {
  function getOutputPower(object: ZwlrOutputPowerV1, given: WlOutput): void {
    const output = outputOf(given);
    if (!output) return object.sendFailed();
    let sent: boolean | undefined;
    const update = paced(object, guard, () => {
      if (!output.present || sent === output.powered) return;
      sent = output.powered;
      object.sendMode(sent ? on : off);
    });
    object.onDestroy(outputs.powerChanged.on(update));
    object.onDestroy(output.removed.on(() => object.sendFailed()));
    object.handle({
      setMode(mode) {
        if (mode !== on && mode !== off)
          throw new ProtocolError(object, ZwlrOutputPowerV1Error.invalidMode, "a mode is 0 or 1");
        outputs.setPower(output, mode === on);
      },
    });
    update();
    chargeWhileAlive(object, "listeners");
  }
  return offer(ZwlrOutputPowerManagerV1, 1, (manager) => manager.handle({ getOutputPower }));
}
