// Builds the addons and the JavaScript. npm runs it on packing and on installing from git, so it
// never installs system packages.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { buildAddons } from "./build-addons.mjs";
import { fail, filesIn, root, run, say, whenChanged } from "./run.mjs";
import { detectManager, findMissing, installAdvice } from "./system-packages.mjs";

const SLOW_START_ALLOWED = [
  "compositor",
  "documents",
  "doctor",
  "forward",
  "inspect",
  "mir",
  "minimize",
  "protocol",
  "record",
  "remap",
  "run",
  "serve",
];
/**
 * The modules that each bundle leaves out. With one bundle, a small replay runs 7% more
 * instructions and misses its target in docs/performance.md, and the locker loses about 40% of its
 * margin.
 */
const BUNDLES = {
  all: [],
  replay: [...SLOW_START_ALLOWED, "lock", "../locker/locker"],
  lock: [...SLOW_START_ALLOWED, "bind", "list", "monitor", "replay"],
};

/**
 * Escapes what esbuild leaves unescaped in comments and patterns. One such character makes V8 hold
 * the whole bundle as UTF-16, which costs a small replay 3% more instructions.
 * @param {string} file
 */
function escapeNonAscii(file) {
  const escape = (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escape));
}

/**
 * Bundles the command as CommonJS, since ES modules take a quarter longer to start. The bundles lie
 * as deep in dist/ as the modules that find the addons by their own URL.
 */
function bundleCommand() {
  for (const [name, without] of Object.entries(BUNDLES)) {
    run("esbuild", [
      "src/cli/main.ts",
      `--outfile=dist/cli/${name}.cjs`,
      ...["--bundle", "--platform=node", "--packages=external", "--log-level=warning"],
      ...without.map((it) => `--external:./${path.join("src/cli", it)}.ts`),
      "--define:import.meta.url=ownUrl",
      '--banner:js="use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;',
    ]);
    escapeNonAscii(path.join(root, `dist/cli/${name}.cjs`));
  }
  const choice = `${JSON.stringify(Object.keys(BUNDLES))}.find((it) => it === process.argv[2]) ?? "all"`;
  const launcher = `#!/usr/bin/env node\nrequire("./" + (${choice}) + ".cjs");\n`;
  writeFileSync(path.join(root, "dist/cli/main.cjs"), launcher, { mode: 0o755 });
}

/** The locker draws in a child process, which runs this script. */
function bundleLockRenderer() {
  run("esbuild", [
    "src/locker/draw/main.ts",
    "--outfile=dist/cli/lock-renderer.cjs",
    ...["--bundle", "--platform=node", "--packages=external", "--log-level=warning"],
    "--define:import.meta.url=ownUrl",
    '--banner:js="use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;',
  ]);
}

function buildJavaScript() {
  whenChanged(
    "dist/.stamp",
    [
      "tsconfig.json",
      "package-lock.json",
      ...filesIn(
        "scripts",
        /^(build|build-commonjs|bundle-dependencies|generate-protocols|write-manual)\.mjs$/,
      ),
      ...filesIn("protocols", /\.xml$/),
      ...filesIn("src", /^(?!wayland\/protocols\/).*\.ts$/),
    ],
    () => {
      say("Compiling the TypeScript.");
      rmSync(path.join(root, "dist"), { recursive: true, force: true });
      run(process.execPath, ["scripts/generate-protocols.mjs"]);
      run("tsc", ["--project", "tsconfig.json"]);
      const catalogue = "wayland/protocols/catalogue.json";
      copyFileSync(path.join(root, "src", catalogue), path.join(root, "dist", catalogue));
      run(process.execPath, ["scripts/bundle-dependencies.mjs"]);
      bundleCommand();
      bundleLockRenderer();
      run(process.execPath, ["scripts/build-commonjs.mjs"]);
      run(process.execPath, ["scripts/write-manual.mjs"]);
      const schema = execFileSync(process.execPath, [
        path.join(root, "dist/cli/main.cjs"),
        "config",
        "convert",
        "--schema",
      ]);
      writeFileSync(path.join(root, "dist/config.schema.json"), schema);
    },
  );
}

const missing = findMissing(["build"]);
const installingInCheckout =
  ["install", "ci"].includes(process.env.npm_command ?? "") &&
  path.resolve(process.env.INIT_CWD ?? "") === path.resolve(root);

if (process.env.npm_config_global === "true" && !existsSync(path.join(root, "node_modules"))) {
  fail(
    "npm cannot build a package from git for a global install. Run `npm pack URL`, and install that tarball.",
  );
} else if (missing.length === 0) {
  const lacking = findMissing(["desktop"]);
  if (lacking.length > 0)
    say(`The compositor and the locker are left out. ${installAdvice(lacking, detectManager())}`);
  buildAddons({ desktop: lacking.length === 0 });
  buildJavaScript();
} else if (installingInCheckout) {
  say("tsinput is not built yet: `npm start` or `npm test` installs what that needs.");
} else {
  fail(installAdvice(missing, detectManager()));
}
