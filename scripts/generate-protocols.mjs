// Generates src/wayland/protocols/ with our own compiler, which must run before tsc can.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { fail, root } from "./run.mjs";

/** The protocols of libwayland and wayland-protocols that ship with tsinput. */
const STANDARD = [
  "wayland",
  "xdg-shell",
  "viewporter",
  "fractional-scale-v1",
  "single-pixel-buffer-v1",
  "presentation-time",
  "linux-dmabuf-unstable-v1",
  "xdg-output-unstable-v1",
  "xdg-decoration-unstable-v1",
  "primary-selection-unstable-v1",
  "ext-session-lock-v1",
  "ext-idle-notify-v1",
  "idle-inhibit-unstable-v1",
  "keyboard-shortcuts-inhibit-unstable-v1",
  "xdg-activation-v1",
  "pointer-gestures-unstable-v1",
  "pointer-constraints-unstable-v1",
  "relative-pointer-unstable-v1",
  "tablet-unstable-v2",
  "text-input-unstable-v3",
  "xwayland-shell-v1",
];

const scratch = mkdtempSync(path.join(root, "node_modules/.tsinput-compiler-"));
try {
  const outfile = path.join(scratch, "compile.mjs");
  const entryPoints = [path.join(root, "src/wayland/compiler/compile.ts")];
  buildSync({
    entryPoints,
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
  });
  const { compileBundled, systemProtocolFiles } = await import(pathToFileURL(outfile).href);

  const present = systemProtocolFiles();
  const standard = STANDARD.map(
    (name) =>
      present.find((file) => path.basename(file) === `${name}.xml`) ??
      fail(`${name}.xml is missing. tsinput needs wayland-protocols 1.31 or later.`),
  );
  const own = readdirSync(path.join(root, "protocols")).map((file) =>
    path.join(root, "protocols", file),
  );
  const target = path.join(root, "src/wayland/protocols");
  rmSync(target, { recursive: true, force: true });
  compileBundled([...standard, ...own], target);
} finally {
  rmSync(scratch, { recursive: true });
}
