// The private folders and the environment of a launched application. They keep it from the user's
// settings and desktop, and from the applications of other tests.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

/** A blinking caret or an animation would make two pictures of one state differ. */
const GTK_SETTINGS = "[Settings]\ngtk-cursor-blink=false\ngtk-enable-animations=false\n";
const SETTINGS = {
  "gtk-3.0/settings.ini": GTK_SETTINGS,
  "gtk-4.0/settings.ini": GTK_SETTINGS,
  "glib-2.0/settings/keyfile":
    "[org/gnome/desktop/interface]\ncursor-blink=false\nenable-animations=false\n",
};

const FOR_WAYLAND = {
  GDK_BACKEND: "wayland",
  QT_QPA_PLATFORM: "wayland",
  SDL_VIDEODRIVER: "wayland",
  MOZ_ENABLE_WAYLAND: "1",
  ELECTRON_OZONE_PLATFORM_HINT: "wayland",
};
const FOR_X11 = {
  GDK_BACKEND: "x11",
  QT_QPA_PLATFORM: "xcb",
  SDL_VIDEODRIVER: "x11",
  MOZ_ENABLE_WAYLAND: "0",
  ELECTRON_OZONE_PLATFORM_HINT: "x11",
};
const WITHOUT_DESKTOP = {
  // On the user's bus, a second instance would hand its window to the first.
  DBUS_SESSION_BUS_ADDRESS: "disabled:",
  GSETTINGS_BACKEND: "keyfile",
  NO_AT_BRIDGE: "1",
  GTK_A11Y: "none",
  ...Object.fromEntries(
    [
      ...["CONFIG", "CACHE", "DATA", "STATE"].map((kind) => `XDG_${kind}_HOME`),
      ...[
        "GTK_IM_MODULE",
        "QT_IM_MODULE",
        "XMODIFIERS",
        "GTK_THEME",
        "GDK_SCALE",
        "QT_SCALE_FACTOR",
      ],
    ].map((name) => [name, undefined]),
  ),
};

export interface PrivateFolder {
  readonly socket: string;
  readonly env: NodeJS.ProcessEnv;
  /** An entry of `env` that no other process has. */
  readonly marker: string;
  remove(): void;
}

export function createPrivateFolder(forX11: boolean): PrivateFolder {
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-app-"));
  const HOME = path.join(folder, "home");
  for (const [name, text] of Object.entries(SETTINGS)) {
    const file = path.join(HOME, ".config", name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  const own = { HOME, XDG_RUNTIME_DIR: folder, TSINPUT_APP: folder };
  return {
    socket: path.join(folder, "wayland-0"),
    env: { ...process.env, ...(forX11 ? FOR_X11 : FOR_WAYLAND), ...WITHOUT_DESKTOP, ...own },
    marker: `TSINPUT_APP=${folder}`,
    remove: () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
  };
}
