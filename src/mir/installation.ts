// Finds the installed Mir, and the tools and headers that building its module needs.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { TsinputError } from "../system/index.js";

/** These releases of Mir 2 share the symbol version below, and the classes that the module uses. */
const MINOR_VERSIONS = { oldest: 20, newest: 28 };
export const SYMBOL_VERSION = "MIR_INPUT_PLATFORM_0.27";
export const LIBRARIES = ["mirplatform", "mircommon", "wayland-client", "xkbcommon"];

interface MirInstallation {
  readonly version: string;
  /** The folder in which Mir looks for its platform modules by default. */
  readonly platformPath: string;
}

/** Returns what a program prints, or undefined if it is missing or fails. */
function ask(program: string, args: readonly string[], input = ""): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: "utf8", input });
  return status === 0 ? stdout.trim() : undefined;
}

const hasProgram = (name: string): boolean => ask(name, ["--version"]) !== undefined;
const hasLibrary = (name: string): boolean => ask("pkg-config", ["--exists", name]) !== undefined;
const hasHeader = (name: string): boolean =>
  ask("g++", ["-E", "-xc++", "-"], `#if !__has_include(<${name}>)\n#error\n#endif\n`) !== undefined;

/** Throws ADDON_UNAVAILABLE, with the names of the packages, unless the module can be built. */
export function requireBuildPackages(): void {
  const present = {
    "g++": hasProgram("g++"),
    "pkg-config": hasProgram("pkg-config"),
    "libmirplatform-dev": hasLibrary("mirplatform"),
    "libmircommon-dev": hasLibrary("mircommon"),
    "libboost-program-options-dev": hasHeader("boost/program_options/options_description.hpp"),
    "libwayland-dev": hasLibrary("wayland-client") && hasProgram("wayland-scanner"),
    "libxkbcommon-dev": hasLibrary("xkbcommon"),
  };
  const missing = Object.entries(present).flatMap(([name, found]) => (found ? [] : name));
  if (missing.length === 0) return;
  throw new TsinputError(
    "ADDON_UNAVAILABLE",
    `The module is built against the installed Mir, which must be 2.${MINOR_VERSIONS.oldest} or later, and that needs packages which are missing. Install them, or your distribution's match for them:\n  sudo apt-get install ${missing.join(" ")}`,
  );
}

/** Throws ADDON_UNAVAILABLE if Mir's headers are missing, and UNSUPPORTED for another release. */
export function findMir(): MirInstallation {
  const version = ask("pkg-config", ["--modversion", "mirplatform"]) ?? "";
  if (version === "") requireBuildPackages();
  const { oldest, newest } = MINOR_VERSIONS;
  const minor = Number(/^2\.(\d+)[\w.~+-]*$/.exec(version)?.[1]);
  if (!(minor >= oldest && minor <= newest))
    throw new TsinputError(
      "UNSUPPORTED",
      `The module needs Mir 2.${oldest} to 2.${newest}, but ${version} is installed.`,
    );
  const libraries = ask("pkg-config", ["--variable=libdir", "mirplatform"]) ?? "";
  return { version, platformPath: path.join(libraries, "mir/server-platform") };
}
