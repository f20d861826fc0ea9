// Writes the API reference to reference/, for `npm run docs` and for the tarball. It fails on an
// undocumented export or member, a broken link, or a public type that no subpath exports.
import "./build.mjs";
import { filesIn, run, say, whenChanged } from "./run.mjs";

const sources = [
  "typedoc.config.mjs",
  "scripts/typedoc-plugin.mjs",
  "package.json",
  "package-lock.json",
  ...filesIn("src", /\.ts$/),
  ...filesIn("docs", /\.\w+$/),
];
whenChanged("reference/.stamp", sources, () => {
  say("Writing the API reference.");
  run("typedoc", []);
});
say("The API reference is in reference/index.html.");
