// Bundles the command into dist/cli/, as CommonJS, which starts faster than ES modules. The files
// lie as deep in dist/ as the modules that find the addons by their own URL.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { writeLicences } from "./licences.mjs";
import { root } from "./run.mjs";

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
].map((command) => `cli/${command}`);
/** Only the platforms that the locker does not use load these. */
const OTHER_PLATFORMS = [
  ...["platform/evdev/platform", "platform/remote/platform", "platform/wayland/own-window"],
  ...["platform", "scripted-platform", "inspect"].map((it) => `platform/replay/${it}`),
  "platform/x11/own-window",
  ...["console/logind/backend", "console/seatd"],
];
/**
 * The modules of src/ that each bundle leaves out, since a smaller one starts sooner, and the
 * packages that it takes in, since it needs them at the start. Others are loaded from node_modules.
 * @typedef {{ without: string[], packages: string[] }} Contents
 * @type {Record<string, Contents>}
 */
const BUNDLES = {
  all: { without: [], packages: ["commander"] },
  replay: {
    without: [...SLOW_START_ALLOWED, "cli/lock", "locker/locker"],
    packages: ["commander", "pino", "yaml"],
  },
  lock: {
    without: [
      ...SLOW_START_ALLOWED,
      ...["bind", "config", "convert", "list", "monitor", "replay"].map((it) => `cli/${it}`),
      ...OTHER_PLATFORMS,
    ],
    packages: ["commander"],
  },
};

const OWN_URL = '"use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;';
const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  logLevel: "warning",
  define: { "import.meta.url": "ownUrl" },
};

/** Fits the sources to a bundle that src/cli/start/bundle.ts runs.
 * @type {(contents: Contents) => import("esbuild").Plugin} */
const adaptSources = ({ without, packages }) => ({
  name: "adapt-sources",
  setup(esbuild) {
    const sources = path.join(root, "src/");
    esbuild.onResolve({ filter: /^/ }, ({ path: name, importer, resolveDir }) => {
      if (!importer.startsWith(sources) || packages.includes(name)) return undefined;
      if (!name.startsWith(".")) return { external: true };
      const file = path.resolve(resolveDir, name).replace(/\.js$/, ".ts");
      if (without.some((module) => file === `${sources}${module}.ts`)) return { external: true };
      // An index.ts then loads only those of its modules that are used.
      return { path: file, sideEffects: false };
    });
    const required = new RegExp(`requirePackage(?=\\("(${packages.join("|")})"\\))`, "g");
    esbuild.onLoad({ filter: /\.ts$/ }, ({ path: file }) => ({
      loader: "ts",
      contents: readFileSync(file, "utf8")
        .replace(required, "require")
        .replace(/\bimport(?=\((?!\s*"(\.|node:)))/g, "hostImport"),
    }));
  },
});

/** A bundle is read as Latin-1, and esbuild leaves the characters of patterns unescaped.
 * @type {(code: string) => string} */
const escapeNonAscii = (code) =>
  code.replace(
    /[\u0080-\uffff]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

const inputs = [];
for (const [name, contents] of Object.entries(BUNDLES)) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ["src/cli/main.ts"],
    plugins: [adaptSources(contents)],
    supported: { "dynamic-import": false },
    // Names are kept, for the stack traces in bug reports.
    minifyWhitespace: true,
    lineLimit: 200,
    banner: {
      js: `// The licences of the packages in here are in ../bundled/command.LICENSE.txt.\n(function (require, hostImport, __filename) {${OWN_URL}`,
    },
    footer: { js: "})" },
    metafile: true,
    write: false,
  });
  writeFileSync(path.join(root, `dist/cli/${name}.cjs`), escapeNonAscii(outputFiles[0].text));
  inputs.push(...Object.keys(metafile.inputs));
}
writeLicences("command", inputs);

const programs = {
  ...COMMON,
  packages: "external",
  outdir: "dist/cli",
  outExtension: { ".js": ".cjs" },
};
await build({
  ...programs,
  entryPoints: { main: "src/cli/start/launcher.ts", precompile: "src/cli/start/precompile.ts" },
});
// The locker draws in a child process, which runs this script.
await build({
  ...programs,
  entryPoints: { "lock-renderer": "src/locker/draw/main.ts" },
  banner: { js: OWN_URL },
});
