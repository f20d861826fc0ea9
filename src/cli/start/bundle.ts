// Compiles and runs a bundle of the command, with V8's code cache if there is one for this Node.
// A cache is executable, so it is only ever kept beside its bundle, where it has the same owners.
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

export type BundleName = "all" | "replay" | "lock";

/** scripts/bundle-command.mjs makes each bundle an expression of this type. */
type BundleFunction = (
  require: (name: string) => unknown,
  importModule: (specifier: string) => Promise<unknown>,
  filename: string,
) => void;

/** Some module of each bundle requires these, which most runs never use and are slow to load. */
const DEFERRED = /^(node:)?(child_process|module|os|readline|stream|worker_threads)$/;
/** The other runtimes that pose as Node have caches that are not tested. */
const CAN_CACHE = !("bun" in process.versions || "deno" in process.versions);

/* eslint-disable @typescript-eslint/no-require-imports -- This file runs only as CommonJS. */
function requireOnUse(name: string): unknown {
  if (!DEFERRED.test(name)) return require(name);
  return new Proxy({}, { get: (_, key): unknown => Reflect.get(require(name) as object, key) });
}
/* eslint-enable @typescript-eslint/no-require-imports */

/**
 * V8 compares only the length of the source with that of the cached one, and would run stale code.
 * So a cache's file ends with a copy of the source.
 */
function readCache(file: string, source: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    const isCurrent = bytes.subarray(-source.length).equals(source);
    return isCurrent ? bytes.subarray(0, -source.length) : undefined;
  } catch {
    return undefined;
  }
}

export class Bundle {
  /** Whether there was a cache for this source and this Node. V8's flags may still rule it out. */
  readonly hasCache: boolean;
  private readonly cacheFile: string;
  private readonly script: Script;
  /** The source is kept only while a cache may have to be written. */
  private readonly source: Buffer | undefined;

  constructor(name: BundleName, { ignoreCache = false } = {}) {
    const filename = `${__dirname}/${name}.cjs`;
    this.cacheFile = `${__dirname}/${name}.${process.version}-${process.arch}.cache`;
    const source = readFileSync(filename);
    const cachedData = CAN_CACHE && !ignoreCache ? readCache(this.cacheFile, source) : undefined;
    this.hasCache = cachedData !== undefined;
    this.source = CAN_CACHE && !this.hasCache ? source : undefined;
    this.script = new Script(source.toString("latin1"), { filename, cachedData });
  }

  /** Runs the command in `process.argv`. A cached script cannot use `import()`, so it gets ours. */
  run(): void {
    const start = this.script.runInThisContext() as BundleFunction;
    start(requireOnUse, (specifier) => import(specifier), __filename);
  }

  /** Saves the functions that have been compiled so far, if the package's folder can be written. */
  saveCache(): void {
    // V8 takes a cache only under the flags that it was made with.
    if (!this.source || process.execArgv.length > 0 || process.env.NODE_OPTIONS) return;
    const temporary = `${this.cacheFile}.${process.pid}`;
    try {
      // Creating the file first spares a read-only install the work of making the cache.
      writeFileSync(temporary, "", { flag: "wx", mode: 0o644 });
    } catch {
      return;
    }
    try {
      const bytes = Buffer.concat([this.script.createCachedData(), this.source]);
      writeFileSync(temporary, bytes, { flush: true });
      renameSync(temporary, this.cacheFile);
    } catch {
      rmSync(temporary, { force: true });
    }
  }
}
