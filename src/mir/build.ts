// Builds native/mir on first use, because Mir's C++ classes change between its releases.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { cacheHome, fileProblem, TsinputError, VERSION } from "../system/index.js";
import { findMir, LIBRARIES, requireBuildPackages, SYMBOL_VERSION } from "./installation.js";

const MODULE_FILE = "tsinput.so";
const PROTOCOLS = ["tsinput-v1", "tsinput-console-v1"];
const ENTRY_POINTS = [
  "describe_input_module",
  "add_input_platform_options",
  "probe_input_platform",
  "create_input_platform",
];
const COMPILER_FLAGS = [
  ...["-std=c++23", "-O2", "-fPIC", "-shared", "-Wno-subobject-linkage"],
  // Mir's console may keep one of the module's observers after it has unloaded the module.
  "-Wl,-z,nodelete,-z,defs,--version-script=symbols.map",
  `-DTSINPUT_VERSION=${VERSION.split(/\D/, 3).join(",")}`,
];

const packageFile = (name: string): string =>
  fileURLToPath(new URL(`../../${name}`, import.meta.url));
const protocolFile = (name: string): string => packageFile(`protocols/${name}.xml`);
const filesIn = (folder: string): string[] =>
  readdirSync(folder)
    .sort()
    .map((name) => path.resolve(folder, name));
const hashOf = (parts: readonly string[]): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 16);

function compile(folder: string): void {
  function run(program: string, ...args: string[]): string {
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: folder,
      encoding: "utf8",
    });
    if (status === 0) return stdout;
    const output = error?.message ?? stderr.trimEnd().split("\n").slice(0, 30).join("\n");
    throw new TsinputError("ADDON_UNAVAILABLE", `${program} cannot build the module:\n${output}`);
  }
  for (const name of PROTOCOLS) {
    run("wayland-scanner", "client-header", protocolFile(name), `${name}.h`);
    run("wayland-scanner", "private-code", protocolFile(name), `${name}.c`);
  }
  run("gcc", "-fPIC", "-c", ...PROTOCOLS.map((name) => `${name}.c`), ...flagsOf("--cflags"));

  // One translation unit reads Mir's and Boost's headers only once.
  const sources = readdirSync(packageFile("native/mir")).filter((name) => name.endsWith(".cc"));
  const includes = sources.map((name) => `#include "mir/${name}"\n`);
  writeFileSync(path.join(folder, "module.cc"), includes.join(""));
  writeFileSync(
    path.join(folder, "symbols.map"),
    `${SYMBOL_VERSION} { global: ${ENTRY_POINTS.join("; ")}; local: *; };\n`,
  );
  run(
    "g++",
    ...[...COMPILER_FLAGS, "-iquote", ".", "-iquote", packageFile("native")],
    ...["-o", MODULE_FILE, "module.cc", ...PROTOCOLS.map((name) => `${name}.o`)],
    ...flagsOf("--cflags", "--libs"),
  );
  for (const file of filesIn(folder)) if (path.basename(file) !== MODULE_FILE) rmSync(file);

  /** pkg-config escapes a space in a path with a backslash. */
  function flagsOf(...kinds: string[]): string[] {
    const words = run("pkg-config", ...kinds, ...LIBRARIES).match(/(?:\\.|\S)+/g) ?? [];
    return words.map((word) => word.replace(/\\(.)/g, "$1"));
  }
}

/** Makes a folder unless it exists. It appears whole, so that several runs can start at once. */
function createOnce(folder: string, fill: (draft: string) => void): void {
  if (existsSync(folder)) return;
  let draft: string;
  try {
    mkdirSync(path.dirname(folder), { recursive: true, mode: 0o700 });
    draft = mkdtempSync(`${folder}.draft-`);
  } catch (cause) {
    const message = `The module cannot be kept in ${path.dirname(folder)}: ${fileProblem(cause)}. XDG_CACHE_HOME chooses another place.`;
    throw new TsinputError("ADDON_UNAVAILABLE", message, { cause });
  }
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
}

/** Lists Mir's own platform modules. */
function modulesIn(folder: string): string[] {
  try {
    return filesIn(folder).filter((file) => path.basename(file) !== MODULE_FILE);
  } catch (cause) {
    const message = `Mir's platform modules cannot be read from ${folder}: ${fileProblem(cause)}. Install one, such as mir-platform-graphics-virtual, or set MIR_SERVER_PLATFORM_PATH.`;
    throw new TsinputError("ADDON_UNAVAILABLE", message, { cause });
  }
}

/**
 * Returns a folder for Mir's `--platform-path`. Mir searches only one, so it has links to the
 * module and to Mir's own modules. `onBuild` is called before a build, which takes some seconds.
 */
export function preparePlatformPath(onBuild: (mirVersion: string) => void): string {
  const mir = findMir();
  const others = modulesIn(process.env.MIR_SERVER_PLATFORM_PATH || mir.platformPath);
  const sources = [
    ...filesIn(packageFile("native/mir")),
    ...filesIn(packageFile("native/common")),
    ...PROTOCOLS.map(protocolFile),
  ].map((file) => readFileSync(file, "utf8"));
  const hash = hashOf([process.arch, mir.platformPath, ...COMPILER_FLAGS, ...sources]);
  const built = path.join(cacheHome(), "tsinput", "mir", `${mir.version}-${hash}`);
  createOnce(built, (draft) => {
    requireBuildPackages();
    onBuild(mir.version);
    compile(draft);
  });

  const linked = path.join(built, `platforms-${hashOf(others)}`);
  createOnce(linked, (draft) => {
    for (const file of [...others, path.join("..", MODULE_FILE)])
      symlinkSync(file, path.join(draft, path.basename(file)));
  });
  return linked;
}
