// Writes the code cache of each bundle for this Node. The build and the install run it.
import { once } from "node:events";
import path from "node:path";
import { setFlagsFromString } from "node:v8";
import { Bundle, type BundleName } from "./bundle.js";

const replayOf = (fixture: string, ...flags: string[]): string[] => [
  ...["replay", path.join(__dirname, "../../fixtures", fixture), "--no-config"],
  ...flags,
];

/** Caches the functions that these commands use. A cache of all takes twice as long to load. */
async function cacheUsed(name: BundleName, commands: readonly string[][]): Promise<void> {
  const bundle = new Bundle(name, { ignoreCache: true });
  for (const command of commands) {
    process.argv.splice(2, Infinity, ...command);
    bundle.run();
    await once(process, "beforeExit");
  }
  bundle.saveCache();
}

/** Caches every function, for a command that cannot be tried out. */
function cacheAll(name: BundleName): void {
  setFlagsFromString("--no-lazy");
  const bundle = new Bundle(name, { ignoreCache: true });
  setFlagsFromString("--lazy");
  bundle.saveCache();
}

async function precompile(): Promise<void> {
  await cacheUsed("all", [["--version"]]);
  await cacheUsed("replay", [
    replayOf("tour.yml"),
    replayOf("wheel.events", "--format=libinput"),
    replayOf("single-touch.evtest", "--format=json", "--verbose"),
  ]);
  cacheAll("lock");
}

void precompile();
