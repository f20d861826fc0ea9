// Finds the installed package, whose addons and dependencies are loaded by path at run time.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { codeOf, TsinputError } from "./errors.js";
import { lazy } from "./lazy.js";

const BUNDLED =
  "tsinput cannot find its own package, so it has probably been bundled. It loads native addons " +
  "from its folder in node_modules, and must be left out of a bundle: give esbuild " +
  '`--external:tsinput`, or `external: ["tsinput"]`.';

function readVersion(): string {
  let cause: unknown;
  try {
    // In a bundle this URL is the application's, or for CommonJS undefined.
    const text = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
    const { name, version } = JSON.parse(text) as { name?: string; version: string };
    if (name === "tsinput") return version;
  } catch (error) {
    if (!["ENOENT", "ERR_INVALID_URL"].includes(codeOf(error) ?? "")) throw error;
    cause = error;
  }
  throw new TsinputError("ADDON_UNAVAILABLE", BUNDLED, cause === undefined ? {} : { cause });
}

/** The version of tsinput, which is also that of each built-in platform. */
export const VERSION = readVersion();

/** Returns the absolute path of a file of the package, given its path from the package's root. */
export const installedFile = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

const ownRequire = lazy(() => createRequire(import.meta.url));

/** Loads a CommonJS dependency synchronously. */
export const requirePackage = (name: string): unknown => ownRequire()(name);
