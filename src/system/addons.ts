// Loads the native addons from prebuilds/, and explains how to fix one that does not load.
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import { messageOf, TsinputError } from "./errors.js";

const installAdvice = (what: string, debian: string, other: string): string =>
  `Install ${what}: \`sudo apt-get install ${debian}\` on Debian and Ubuntu, the package \`${other}\` elsewhere.`;
/** Pairs each library that dlopen may report as missing with the advice for installing it. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/libinput\.so|libudev\.so/, installAdvice("libinput 1.19 or later", "libinput10", "libinput")],
  [
    /libwayland/,
    installAdvice("libwayland 1.20 or later", "libwayland-client0 libwayland-server0", "wayland"),
  ],
  [/--allow-ffi/, "Deno needs `--allow-all`, because an addon is outside its sandbox."],
  // This is the first of the compositor's libraries to be loaded, so its advice names them all.
  [
    /libpixman/,
    installAdvice(
      "pixman and the compositor's other libraries",
      "libpixman-1-0 libwayland-client0 libwayland-server0 libxkbcommon0 libxcursor1 libpangocairo-1.0-0",
      "pixman",
    ),
  ],
  [/libdrm/, installAdvice("libdrm", "libdrm2", "libdrm")],
];
const DESKTOP_ADDONS: readonly string[] = ["render", "gl", "drm", "secret"];
const LEFT_OUT = `The compositor and the locker were left out of this build. ${installAdvice("the headers of pixman, libdrm and PAM", "libpixman-1-dev libdrm-dev libpam0g-dev", "pixman-devel libdrm-devel pam-devel")} Then run \`npm rebuild tsinput\`.`;
const BUILD_HERE =
  "`npm rebuild tsinput` builds the addons for this machine from the included source, or lists " +
  "the packages that are missing for that. In a checkout, run `npm run build`.";

/** Returns the path of an addon or helper program that was built for this architecture. */
export const builtFile = (name: string): string =>
  fileURLToPath(
    new URL(`../../prebuilds/${process.platform}-${process.arch}/${name}`, import.meta.url),
  );

/** Loads an addon and returns its exports. Throws ADDON_UNAVAILABLE, with advice, if it cannot. */
export function loadAddon(
  name: "system" | "udev" | "input" | "seat" | "wayland" | "render" | "gl" | "drm" | "secret",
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
