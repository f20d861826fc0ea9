// The distribution packages that tsinput needs: how to detect that one is missing, and how to
// install it.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

/** @typedef {"apt" | "dnf" | "pacman" | "zypper"} Manager */
/** @typedef {{ present: () => boolean, packages: Partial<Record<Manager, string>> }} Need */

/** Returns the folder that holds `include/node`, if this Node came with its headers. */
export function nodeHeaderRoot() {
  const root = path.resolve(process.execPath, "../..");
  return existsSync(path.join(root, "include/node/node_api.h")) ? root : undefined;
}

/** @type {(name: string) => () => boolean} */
const command = (name) => () =>
  [...(process.env.PATH ?? "").split(":"), "/usr/sbin", "/sbin"].some((folder) =>
    existsSync(path.join(folder, name)),
  );
/** @type {(name: string) => () => boolean} */
const library = (name) => () => spawnSync("pkg-config", ["--exists", name]).status === 0;
/** @type {(name: string) => () => boolean} */
const sharedObject = (name) => () =>
  spawnSync("/sbin/ldconfig", ["-p"], { encoding: "utf8" }).stdout?.includes(name) ?? false;
/** @type {(...files: string[]) => () => boolean} */
const anyFile =
  (...files) =>
  () =>
    files.some((file) => existsSync(file));
/** @type {(present: () => boolean, apt: string, dnf?: string, pacman?: string, zypper?: string) => Need} */
const need = (present, apt, dnf = apt, pacman = dnf, zypper = dnf) => ({
  present,
  packages: { apt, dnf, pacman, zypper },
});

/** @type {(name: string) => Need} */
const debianPackage = (name) => need(() => spawnSync("dpkg", ["-s", name]).status === 0, name);

const libinputTools = need(
  command("libinput"),
  "libinput-tools",
  "libinput-utils",
  "libinput-tools",
  "libinput-tools",
);
const shellcheck = need(command("shellcheck"), "shellcheck", "ShellCheck", "shellcheck");
const mesa = ["libegl1", "libgles2", "libgl1-mesa-dri"].map(debianPackage);
const headers = [
  need(library("libinput"), "libinput-dev", "libinput-devel", "libinput"),
  need(library("libudev"), "libudev-dev", "systemd-devel", "systemd-libs"),
  need(library("wayland-server"), "libwayland-dev", "wayland-devel", "wayland"),
];
const addons = [
  need(command("g++"), "g++", "gcc-c++", "gcc"),
  need(command("make"), "make"),
  need(command("python3"), "python3", "python3", "python"),
  need(command("pkg-config"), "pkg-config", "pkgconf-pkg-config", "pkgconf"),
  ...headers,
  // A distribution's own Node keeps its headers in another package; node-gyp fetches any other's.
  need(
    () => process.execPath !== "/usr/bin/node" || nodeHeaderRoot() !== undefined,
    "libnode-dev",
    "nodejs-devel",
    "nodejs",
  ),
];

/** @type {Record<string, Need[]>} */
export const needs = {
  headers,
  addons,
  build: [
    ...addons,
    need(
      library("wayland-protocols"),
      "wayland-protocols",
      "wayland-protocols-devel",
      "wayland-protocols",
    ),
  ],
  // Without these, installing from git succeeds but leaves out the compositor and the locker.
  desktop: [
    need(library("pixman-1"), "libpixman-1-dev", "pixman-devel", "pixman", "libpixman-1-0-devel"),
    need(library("libdrm"), "libdrm-dev", "libdrm-devel", "libdrm"),
    need(anyFile("/usr/include/security/pam_appl.h"), "libpam0g-dev", "pam-devel", "pam"),
  ],
  run: [
    need(
      sharedObject("libxkbcommon.so.0"),
      "libxkbcommon0",
      "libxkbcommon",
      "libxkbcommon",
      "libxkbcommon0",
    ),
    need(anyFile("/usr/share/X11/xkb/rules/evdev"), "xkb-data", "xkeyboard-config"),
    // This has the compose tables, which dead keys need.
    need(
      anyFile("/usr/share/X11/locale/compose.dir"),
      "libx11-data",
      "libX11-common",
      "libx11",
      "libX11-data",
    ),
    need(sharedObject("libpangocairo-1.0.so.0"), "libpangocairo-1.0-0", "pango"),
    need(
      sharedObject("libgdk_pixbuf-2.0.so.0"),
      "libgdk-pixbuf-2.0-0",
      "gdk-pixbuf2",
      "gdk-pixbuf2",
      "libgdk_pixbuf-2_0-0",
    ),
    need(sharedObject("libXcursor.so.1"), "libxcursor1", "libXcursor", "libxcursor", "libXcursor1"),
    // Replay needs only udev's hardware database. The daemon need not run.
    need(
      anyFile("/etc/udev/hwdb.bin", "/usr/lib/udev/hwdb.bin", "/lib/udev/hwdb.bin"),
      "udev",
      "systemd-udev",
      "systemd",
      "udev",
    ),
  ],
  test: [
    need(command("dbus-daemon"), "dbus-daemon", "dbus-daemon", "dbus", "dbus-1"),
    ...[
      "sway",
      "swaybg",
      "swayidle",
      "swaylock",
      "waybar",
      "foot",
      "fuzzel",
      "grim",
      "kanshi",
      "wlr-randr",
      "wev",
      "wtype",
    ].map((name) => need(command(name), name)),
    libinputTools,
    need(command("wvkbd-mobintl"), "wvkbd"),
    need(library("pam_wrapper"), "libpam-wrapper", "pam_wrapper"),
    ...["zsh", "fish"].map((name) => need(command(name), name)),
    need(command("xz"), "xz-utils", "xz"),
    need(command("zstd"), "zstd"),
    shellcheck,
    need(command("groff"), "groff-base", "groff-base", "groff", "groff"),
    need(command("wl-copy"), "wl-clipboard"),
    need(
      anyFile(
        "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf",
        "/usr/share/fonts/TTF/DejaVuSansMono.ttf",
        "/usr/share/fonts/dejavu-sans-mono-fonts",
      ),
      "fonts-dejavu-core",
      "dejavu-sans-mono-fonts",
      "ttf-dejavu",
    ),
  ],
  libei: [
    need(sharedObject("libei.so.1"), "libei1", "libei"),
    need(sharedObject("libeis.so.1"), "libeis1", "libeis", "libei"),
    need(command("dbus-daemon"), "dbus-daemon", "dbus-daemon", "dbus", "dbus-1"),
    ...["mutter", "wev"].map((name) => need(command(name), name)),
    ...["xdg-desktop-portal", "xdg-desktop-portal-gnome"].map((name) =>
      need(anyFile(`/usr/libexec/${name}`), name),
    ),
  ],
  // The programs that test/trixie/run.test.ts gives devices to, by Debian 13's names.
  programs: [
    "sway",
    "labwc",
    "wev",
    "xinput",
    "xserver-xorg-core",
    "xserver-xorg-input-libinput",
    "xserver-xorg-video-dummy",
    "mir-demos",
    "mir-platform-input-evdev10",
    "mir-platform-graphics-virtual",
    "mir-platform-rendering-egl-generic",
    "libgl1-mesa-dri",
    "dmz-cursor-theme",
  ].map(debianPackage),
  // The X servers and tools of test/x11, by Debian's names.
  x11: [
    ...["xvfb", "xdotool", "xinput", "x11-xkb-utils", "x11-xserver-utils", "openbox"],
    ...["xserver-xorg-core", "xserver-xorg-input-libinput", "xserver-xorg-video-dummy"],
    "libxkbcommon-x11-0",
  ].map(debianPackage),
  gl: mesa,
  wlcs: [need(library("wlcs"), "wlcs")],
  mir: [
    need(library("mirplatform"), "libmirplatform-dev"),
    need(library("mircommon"), "libmircommon-dev"),
    need(library("xkbcommon"), "libxkbcommon-dev"),
    need(anyFile("/usr/include/boost/program_options.hpp"), "libboost-program-options-dev"),
    need(command("miral-kiosk"), "mir-demos"),
    ...[
      "mir-platform-graphics-virtual",
      "mir-platform-rendering-egl-generic",
      "libgl1-mesa-dri",
      "dmz-cursor-theme",
    ].map(debianPackage),
    need(command("wev"), "wev"),
    need(command("pgrep"), "procps"),
  ],
  bench: [...["sway", "swaylock"].map((name) => need(command(name), name)), libinputTools, ...mesa],
  // The applications of test/apps, by Debian 13's names.
  apps: [
    ...["chromium", "firefox-esr", "foot", "mpv", "gnome-calculator"],
    ...["python3-gi", "gir1.2-gtk-3.0", "gir1.2-gtk-4.0", "python3-pyqt6", "qt6-wayland"],
    ...["libsdl2-tests", "libsdl3-tests", "libegl1", "libgl1", "libgl1-mesa-dri"],
    "fonts-dejavu-core",
  ].map(debianPackage),
  pictures: ["foot", "wvkbd", "gnome-calculator", "fonts-dejavu-core", "graphviz"].map(
    debianPackage,
  ),
  xwayland: [
    ...["xwayland", "xterm", "x11-utils", "xclip", "xdotool", "wl-clipboard"],
    ...["python3-gi", "gir1.2-gtk-3.0", "fonts-dejavu-core"],
  ].map(debianPackage),
  hosts: [need(command("wev"), "wev")],
  package: [need(command("git"), "git"), need(command("qemu-aarch64"), "qemu-user")],
  guest: [
    need(command("qemu-system-x86_64"), "qemu-system-x86"),
    need(command("debootstrap"), "debootstrap"),
    need(command("mke2fs"), "e2fsprogs"),
  ],
  lint: [
    need(command("clang-format"), "clang-format", "clang-tools-extra", "clang", "clang-tools"),
    need(command("cppcheck"), "cppcheck"),
    need(command("pyflakes3"), "pyflakes3", "python3-pyflakes", "python-pyflakes"),
    shellcheck,
  ],
};

/** @type {Record<Manager, { families: string[], install: string }>} */
const managers = {
  apt: { families: ["debian", "ubuntu"], install: "apt-get install" },
  dnf: { families: ["fedora", "rhel"], install: "dnf install" },
  pacman: { families: ["arch"], install: "pacman -S" },
  zypper: { families: ["suse", "opensuse"], install: "zypper install" },
};
const managerNames = /** @type {Manager[]} */ (Object.keys(managers));

/** @type {(osRelease?: string) => Manager | undefined} */
export function detectManager(osRelease) {
  osRelease ??= existsSync("/etc/os-release") ? readFileSync("/etc/os-release", "utf8") : "";
  const ids = [...osRelease.matchAll(/^ID(?:_LIKE)?="?([^"\n]*)/gm)].flatMap((match) =>
    (match[1] ?? "").split(" "),
  );
  return managerNames.find((name) => managers[name].families.some((id) => ids.includes(id)));
}

/** @type {(groups: string[]) => Need[]} */
export const findMissing = (groups) =>
  groups.flatMap((group) => needs[group] ?? []).filter((it) => !it.present());

/** @type {(missing: Need[], manager: Manager) => string[]} */
export const packageNames = (missing, manager) =>
  missing.flatMap((it) => it.packages[manager] ?? []);

/** @type {(missing: Need[], manager: Manager | undefined) => string} */
export function installAdvice(missing, manager) {
  const commands = (manager ? [manager] : managerNames).map(
    (name) => `  sudo ${managers[name].install} ${packageNames(missing, name).join(" ")}`,
  );
  const lead = manager ? "Install them with:" : "Install your distribution's match for one of:";
  return `tsinput needs system packages that are missing. ${lead}\n${commands.join("\n")}`;
}
