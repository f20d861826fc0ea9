// npm runs this on installing or rebuilding the package. If the shipped addons do not fit the
// machine, it builds them from the included source. It never installs a system package. It also
// compiles the command for this Node.
import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import { buildAddons } from "./build-addons.mjs";
import { precompile } from "./precompile.mjs";
import { fail, root, say } from "./run.mjs";
import { detectManager, findMissing, installAdvice } from "./system-packages.mjs";

const ADDONS = ["system", "seat", "udev", "wayland", "input"];
const DESKTOP_ADDONS = ["render", "gl", "drm", "secret"];
/** A library that an addon wraps may be installed later, and building would not supply it. */
const WRAPPED_LIBRARY = /lib(input|udev|wayland-\w+|pixman-1|drm)\.so/;

/** Returns why the addon must be built here, if it must.
 * @type {(name: string) => string | undefined} */
function misfit(name) {
  const file = path.join(root, `prebuilds/linux-${process.arch}/${name}.node`);
  if (!existsSync(file)) return `there is no ${name} addon for ${process.arch}`;
  try {
    process.dlopen({ exports: {} }, file);
  } catch (error) {
    if (!WRAPPED_LIBRARY.test(String(error))) return /** @type {Error} */ (error).message;
  }
  return undefined;
}

// In a checkout, build.mjs builds everything.
if (existsSync(path.join(root, "src"))) process.exit(0);

const lacking = findMissing(["desktop"]);
const desktop = lacking.length === 0;
const reason = [...ADDONS, ...(desktop ? DESKTOP_ADDONS : [])].map(misfit).find(Boolean);
if (reason !== undefined) {
  // An install goes on without the addons, since the program may never load them. Loading one then
  // names `npm rebuild`, which fails and so shows this output.
  if (process.env.npm_command !== "rebuild") process.once("exit", () => (process.exitCode = 0));
  say(`tsinput's addons must be built on this machine: ${reason}.`);
  if (!["x64", "arm64"].includes(process.arch))
    fail(`They cannot be: tsinput and ffi-rs support x64 and arm64, but not ${process.arch}.`);
  const missing = findMissing(["addons"]);
  if (missing.length > 0) fail(installAdvice([...missing, ...lacking], detectManager()));
  if (!desktop)
    say(`The compositor and the locker are left out. ${installAdvice(lacking, detectManager())}`);
  for (const stamp of [".stamp", ".stamp-input-only"])
    rmSync(path.join(root, `prebuilds/linux-${process.arch}`, stamp), { force: true });
  buildAddons({ desktop });
  rmSync(path.join(root, "native/build"), { recursive: true });
}
precompile();
