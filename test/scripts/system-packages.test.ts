import { expect, test } from "vitest";
import { detectManager, installAdvice, needs } from "../../scripts/system-packages.mjs";

test.each([
  ["ID=debian", "sudo apt-get install g++ make python3 pkg-config libinput-dev libudev-dev"],
  ['ID=linuxmint\nID_LIKE="ubuntu debian"', "sudo apt-get install"],
  [
    "ID=fedora",
    "sudo dnf install gcc-c++ make python3 pkgconf-pkg-config libinput-devel systemd-devel",
  ],
  ["ID=manjaro\nID_LIKE=arch", "sudo pacman -S gcc make python pkgconf libinput systemd-libs"],
  ['ID="opensuse-tumbleweed"\nID_LIKE="opensuse suse"', "sudo zypper install gcc-c++"],
  ["ID=nixos", "your distribution's match for one of:"],
])("%j gets its own distribution's install command", (osRelease, advice) => {
  expect(installAdvice(needs.build, detectManager(osRelease))).toContain(advice);
});
