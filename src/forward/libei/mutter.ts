// Gets an EIS connection from org.gnome.Mutter.RemoteDesktop, which asks the user nothing.
import { busErrorName } from "../../console/dbus/index.js";
import { TargetUnavailable } from "../target.js";
import type { RemoteDesktopService } from "./remote-desktop.js";

const OBJECT = {
  destination: "org.gnome.Mutter.RemoteDesktop",
  path: "/org/gnome/Mutter/RemoteDesktop",
  interface: "org.gnome.Mutter.RemoteDesktop",
};

export const MUTTER: RemoteDesktopService = {
  title: "Mutter's RemoteDesktop interface",
  object: OBJECT,
  signals: {},
  async start(bus) {
    const [path] = await bus.call<[string]>(OBJECT, "CreateSession");
    const session = { ...OBJECT, path, interface: `${OBJECT.interface}.Session` };
    await bus.call(session, "Start");
    try {
      const [fd] = await bus.call<[number]>(session, "ConnectToEIS", "a{sv}", {});
      return fd;
    } catch (cause) {
      if (busErrorName(cause) !== "org.freedesktop.DBus.Error.UnknownMethod") throw cause;
      throw new TargetUnavailable("UNSUPPORTED", "This mutter is too old for libei.", { cause });
    }
  },
};
