// Compiles native/ into prebuilds/, in a checkout or in an installed package.
import { copyFileSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { filesIn, root, run, say, whenChanged } from "./run.mjs";
import { nodeHeaderRoot } from "./system-packages.mjs";

const PRODUCT = /^(\w+\.node|tsinput-\w+(\.so)?|vt-guard)$/;

/** Returns the addons' source files. The Mir module is built on first use, by src/mir/build.ts. */
export const nativeSources = () => filesIn("native", /^(?!build\/|mir\/).*\.(cc|h|gyp)$/);

/**
 * Builds the addons and helper programs, unless they are up to date. Without `desktop`, those of the
 * compositor and the locker are left out. `prepare` returns a cross build's folder and environment.
 *
 * @type {(options: {
 *   desktop: boolean,
 *   arch?: string,
 *   prepare?: () => { folder: string, env?: Record<string, string> },
 * }) => void}
 */
export function buildAddons({ desktop, arch = process.arch, prepare }) {
  const target = path.join(root, `prebuilds/linux-${arch}`);
  whenChanged(path.join(target, desktop ? ".stamp" : ".stamp-input-only"), nativeSources(), () => {
    say(`Building the native addons for ${arch} (about a minute, once).`);
    const { folder, env } = prepare?.() ?? { folder: path.join(root, "native") };
    const headers = nodeHeaderRoot();
    const options = [`--directory=${folder}`, `--arch=${arch}`, "--loglevel=warn", "--jobs=max"];
    if (headers) options.push(`--nodedir=${headers}`);
    run("node-gyp", ["configure", ...options, "--", `-Ddesktop=${Number(desktop)}`], env);
    run("node-gyp", ["build", ...options], env);

    const built = path.join(folder, "build/Release");
    const products = readdirSync(built).filter((name) => PRODUCT.test(name));
    mkdirSync(target, { recursive: true });
    for (const name of readdirSync(target))
      if (!products.includes(name)) rmSync(path.join(target, name));
    for (const name of products) {
      // Renamed into place: writing over an addon would crash a process that has it loaded.
      copyFileSync(path.join(built, name), path.join(target, `${name}.new`));
      renameSync(path.join(target, `${name}.new`), path.join(target, name));
    }
  });
}
