// Debian's mutter and GNOME's portal, headless, on a session bus of the test's own.
import path from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { BusClient } from "../../../src/console/dbus/index.js";
import { wevMatches } from "../../support/forwarding.js";
import { scratch, start, tempFile } from "../../support/helpers.js";
import { soon } from "../../support/wayland.js";

/** The bus starts no service, so only those run that the test starts and ends. */
const busConfig = (socket: string) => `<busconfig>
  <type>session</type><listen>unix:path=${socket}</listen>
  <policy context="default">
    <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
  </policy>
</busconfig>`;

async function untilOwned(name: string, owner) {
  const bus = new BusClient(name, {}, "session");
  await soon(() => expect(bus.owner, `${name} has no owner: ${owner.stderr}`).not.toBe("")).finally(
    () => bus.close(),
  );
}

/** Starts mutter with one 640x480 monitor, and points this process's environment at it. */
export async function startMutter() {
  const folder = scratch();
  const socket = path.join(folder, "bus");
  const config = tempFile(busConfig(socket), "bus.conf", folder);
  const bus = start("dbus-daemon", [`--config-file=${config}`, "--nofork", "--print-address"]);
  await bus.until(() => bus.stdout.includes("\n"));
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, value] of Object.entries({
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${socket}`,
    XDG_RUNTIME_DIR: folder,
    XDG_CURRENT_DESKTOP: "GNOME",
    XDG_SESSION_TYPE: "wayland",
    WAYLAND_DISPLAY: "wayland-0",
    HOME: folder,
    GSETTINGS_BACKEND: "memory",
    GSK_RENDERER: "cairo",
    GTK_A11Y: "none",
  }))
    vi.stubEnv(name, value);
  const mutter = start("mutter", [
    ...["--headless", "--wayland", "--no-x11"],
    ...["--virtual-monitor", "640x480", "--wayland-display", "wayland-0"],
  ]);
  await untilOwned("org.gnome.Mutter.RemoteDesktop", mutter);
  await mutter.until(() => mutter.stderr.includes("Using Wayland display name"));
  return mutter;
}

/** Opens wev, whose window fills the monitor. */
export async function startWev() {
  const wev = start("stdbuf", ["-oL", "wev"]);
  await wev.until(() => wev.stdout.includes("activated"));
  return { wev, all: wevMatches(wev) };
}

/** Starts the portal and GNOME's back end for it, whose Wayland requests are in its `stderr`. */
export async function startPortal() {
  const env = { ...process.env, WAYLAND_DEBUG: "client" };
  const backEnd = start("/usr/libexec/xdg-desktop-portal-gnome", [], { env });
  await untilOwned("org.freedesktop.impl.portal.desktop.gnome", backEnd);
  await untilOwned("org.freedesktop.portal.Desktop", start("/usr/libexec/xdg-desktop-portal", []));
  return backEnd;
}
