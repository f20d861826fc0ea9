// The doctor's checks of the addons, the shared libraries and their data files.
import { existsSync } from "node:fs";
import path from "node:path";
import { VERSION } from "../../platform/index.js";
import { loadAddon, messageOf, queryHardwareDatabase } from "../../system/index.js";
import { libinputVersion, libraryFile, osField, outputOf } from "../host-info.js";
import type { Finding } from "./finding.js";

/**
 * Returns this distribution's command to install a package, given its name on Debian and elsewhere.
 */
export function installCommand(debian: string, other = debian): string {
  const family = `${osField("ID")} ${osField("ID_LIKE")}`;
  if (/fedora|rhel/.test(family)) return `sudo dnf install ${other}`;
  if (family.includes("arch")) return `sudo pacman -S ${other}`;
  return family.includes("suse")
    ? `sudo zypper install ${other}`
    : `sudo apt-get install ${debian}`;
}

const LIBRARIES = [
  { name: "libinput", abi: 10, package: "libinput" },
  { name: "libudev", abi: 1, package: "systemd-libs" },
  { name: "libevdev", abi: 2, package: "libevdev" },
  { name: "libwacom", abi: 9, package: "libwacom", usedFor: "knowing tablets by model" },
  { name: "libseat", abi: 1, package: "seatd", usedFor: "seatd" },
  { name: "libxkbcommon", abi: 0, package: "libxkbcommon", usedFor: "keymaps" },
  { name: "libxkbcommon-x11", abi: 0, package: "libxkbcommon-x11", usedFor: "X11's keymap" },
  { name: "libwayland-client", abi: 0, package: "wayland", usedFor: "Wayland's clients" },
  { name: "libwayland-server", abi: 0, package: "wayland", usedFor: "serve and the compositor" },
  { name: "libpixman-1", abi: 0, package: "pixman", usedFor: "the compositor" },
  { name: "libdrm", abi: 2, package: "libdrm", usedFor: "the kms display" },
  { name: "libpangocairo-1.0", abi: 0, package: "pango", usedFor: "the locker's text" },
];

function checkLibrary({ name, abi, package: other, usedFor }: (typeof LIBRARIES)[number]): Finding {
  const file = libraryFile(`${name}.so.${abi}`);
  const debian = `${name}${/\d$/.test(name) ? "-" : ""}${abi}`;
  if (file === undefined) {
    const detail = `not installed${usedFor === undefined ? "" : `; needed only for ${usedFor}`}`;
    return {
      status: usedFor === undefined ? "problem" : "note",
      subject: name,
      detail,
      fixes: [installCommand(debian, other)],
    };
  }
  const version =
    (name === "libinput" ? libinputVersion() : undefined) ||
    outputOf("dpkg-query", "--show", "--showformat=${Version}\n", debian).split("\n")[0] ||
    outputOf("rpm", "--query", "--file", "--queryformat=%{VERSION}", file) ||
    outputOf("pacman", "--query", "--owns", file).split(" ").at(-1) ||
    path.basename(file);
  return { status: "ok", subject: name, detail: version };
}

function checkAddons(): Finding {
  try {
    for (const name of ["system", "udev", "input", "seat"] as const) loadAddon(name);
    return {
      status: "ok",
      subject: "tsinput",
      detail: `${VERSION} on Node ${process.versions.node}, ${process.arch}`,
    };
  } catch (error) {
    return { status: "problem", subject: "tsinput", detail: messageOf(error) };
  }
}

function checkData(): Finding[] {
  const quirks = [
    process.env.LIBINPUT_QUIRKS_DIR ?? "/usr/share/libinput",
    "/usr/local/share/libinput",
  ].find((it) => existsSync(it));
  const rebuild = existsSync("/usr/bin/systemd-hwdb") || existsSync("/bin/systemd-hwdb");
  return [
    quirks === undefined
      ? {
          status: "note",
          subject: "quirks",
          detail: "not in /usr/share/libinput",
          fixes: [installCommand("libinput-bin", "libinput")],
        }
      : { status: "ok", subject: "quirks", detail: quirks },
    queryHardwareDatabase("input:") === undefined
      ? {
          status: "problem",
          subject: "hwdb",
          detail: "udev's hardware database is missing, so some devices are misjudged",
          fixes: [rebuild ? "sudo systemd-hwdb update" : installCommand("udev", "systemd-udev")],
        }
      : { status: "ok", subject: "hwdb", detail: "udev's hardware database is installed" },
  ];
}

/**
 * Checks the addons and libraries. `usable` is false if the addons do not load, so that nothing
 * more can be checked.
 */
export function checkLibraries(): { findings: Finding[]; usable: boolean } {
  const addons = checkAddons();
  const usable = addons.status === "ok";
  return {
    findings: [addons, ...LIBRARIES.map(checkLibrary), ...(usable ? checkData() : [])],
    usable,
  };
}
