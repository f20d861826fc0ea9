// Bundles the libraries whose own dependencies users should not have to install, each with the
// licences of all that it contains. "imports" in package.json names the results.
import { buildSync } from "esbuild";
import { writeLicences } from "./licences.mjs";
import { root } from "./run.mjs";

const EXPORTS = {
  // Its optional usocket brings in node-gyp 7 and over a hundred more packages.
  "dbus-next": `{
    BodyReader: require("dbus-next/lib/dbus-buffer"),
    ...require("dbus-next/lib/variant"),
    ...require("dbus-next/lib/marshall-compat"),
  }`,
  // The CommonJS copy of the library could not load this ES module, and few users need these two.
  pixelmatch: '{ pixelmatch: require("pixelmatch").default }',
  pngjs: '{ PNG: require("pngjs").PNG }',
  ajv: '{ Ajv: require("ajv").Ajv }',
  // The whole package is mostly a web site and an X server, which a client does not need.
  x11: `{
    ...require("x11/lib/xcore"),
    ...require("x11/lib/eventmask"),
    findCookie: require("x11/lib/auth"),
  }`,
};

for (const [name, exported] of Object.entries(EXPORTS)) {
  const { metafile } = buildSync({
    stdin: { contents: `module.exports = ${exported};`, resolveDir: root },
    absWorkingDir: root,
    outfile: `dist/bundled/${name}.cjs`,
    bundle: true,
    platform: "node",
    // dbus-next's long.js would start V8's WebAssembly compiler, only to multiply faster.
    define: { WebAssembly: "undefined" },
    metafile: true,
    logLevel: "warning",
    banner: { js: `// The licences of this code are in ${name}.LICENSE.txt.` },
  });
  writeLicences(name, Object.keys(metafile.inputs));
}
