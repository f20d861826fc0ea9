// xdg-activation-v1: one client passes the focus to another. shell/activation.ts has the rules.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  XdgActivationTokenV1Error,
  XdgActivationV1,
  type XdgActivationTokenV1,
} from "../../wayland/protocols/xdg-activation-v1.server.js";
import { surfaceOf } from "../scene/surface.js";
import { offer, type Core } from "./core.js";

export function xdgActivation({ activation, shell, lock }: Core): Extension {
  lock.engaging.on(() => activation.revokeAll());

  function getActivationToken(object: XdgActivationTokenV1): void {
    let serial: number | undefined;
    const refuse = (): never => {
      const code = XdgActivationTokenV1Error.alreadyUsed;
      throw new ProtocolError(object, code, "the token has been committed already");
    };
    object.handle({
      setSerial: (given) => (serial = given),
      commit() {
        object.handle({ setSerial: refuse, setAppId: refuse, setSurface: refuse, commit: refuse });
        object.sendDone(activation.issueFor(object.client, serial));
      },
    });
  }

  return offer(XdgActivationV1, 1, (manager) =>
    manager.handle({
      getActivationToken,
      activate(token, surface) {
        // A window that is not mapped yet needs nothing, since it gets the focus when it is.
        if (activation.redeem(token))
          shell.windows.find((it) => it.content === surfaceOf(surface))?.focus();
      },
    }),
  );
}
