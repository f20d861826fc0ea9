// Builds the addons and the JavaScript. npm runs it on packing and on installing from git, so it
// never installs system packages.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { buildAddons } from "./build-addons.mjs";
import { precompile } from "./precompile.mjs";
import { fail, filesIn, root, run, say, whenChanged } from "./run.mjs";
import { detectManager, findMissing, installAdvice } from "./system-packages.mjs";

function buildJavaScript() {
  whenChanged(
    "dist/.stamp",
    [
      "tsconfig.json",
      "package-lock.json",
      ...filesIn(
        "scripts",
        /^(build|build-commonjs|bundle-\w+|generate-protocols|licences|write-manual)\.mjs$/,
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
      run(process.execPath, ["scripts/bundle-command.mjs"]);
      run(process.execPath, ["scripts/build-commonjs.mjs"]);
      run(process.execPath, ["scripts/write-manual.mjs"]);
      const schema = execFileSync(process.execPath, [
        path.join(root, "dist/cli/main.cjs"),
        "config",
        "--schema",
      ]);
      writeFileSync(path.join(root, "dist/config.schema.json"), schema);
      precompile();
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
