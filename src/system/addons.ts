import { existsSync } from "node:fs";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import { messageOf, TsinputError } from "./errors.js";

const install = (what: string, debian: string, other: string): string =>
  `Install ${what}: \`sudo apt-get install ${debian}\` on Debian and Ubuntu, the package \`${other}\` elsewhere.`;
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/libinput\.so|libudev\.so/, install("libinput 1.19 or later", "libinput10", "libinput")],
  [
    /libwayland/,
    install("libwayland 1.20 or later", "libwayland-client0 libwayland-server0", "wayland"),
  ],
  [/libpixman/, install("pixman", "libpixman-1-0", "pixman")],
  [/libdrm/, install("libdrm", "libdrm2", "libdrm")],
];
const DESKTOP_ADDONS: readonly string[] = ["render", "drm", "secret"];
const LEFT_OUT = `The compositor and the locker were left out of this build. ${install("the headers of pixman, libdrm and PAM", "libpixman-1-dev libdrm-dev libpam0g-dev", "pixman-devel libdrm-devel pam-devel")} Then install tsinput again.`;
const BUILD_HERE =
  "Build it on this machine: install tsinput from its git repository, or run `npm run build` " +
  "in a checkout.";

export const builtFile = (name: string): string =>
  fileURLToPath(
    new URL(`../../prebuilds/${process.platform}-${process.arch}/${name}`, import.meta.url),
  );

export function loadAddon(
  name: "system" | "udev" | "input" | "seat" | "wayland" | "render" | "drm" | "secret",
): unknown {
  const file = builtFile(`${name}.node`);
  if (!existsSync(file)) {
    if (DESKTOP_ADDONS.includes(name) && existsSync(builtFile("system.node")))
      throw new TsinputError("ADDON_UNAVAILABLE", LEFT_OUT);
    throw new TsinputError("ADDON_UNAVAILABLE", `The addon ${file} is missing. ${BUILD_HERE}`);
  }
  const module = { exports: {} };
  try {
    // Lazy binding could overwrite an import that the libinput addon has just redirected.
    process.dlopen(module, file, constants.dlopen.RTLD_NOW);
  } catch (cause) {
    const problem = messageOf(cause);
    const remedy = REMEDIES.find(([library]) => library.test(problem))?.[1] ?? BUILD_HERE;
    const message = `The ${name} addon does not load (${problem}). ${remedy}`;
    throw new TsinputError("ADDON_UNAVAILABLE", message, { cause });
  }
  return module.exports;
}
