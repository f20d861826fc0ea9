// Builds the addons for the other of x64 and arm64, so that a tarball has both. The compiler and the
// libraries are Debian's, unpacked into the cache. With --optional, a failure only leaves them out.
import { cpSync, rmSync } from "node:fs";
import path from "node:path";
import { buildAddons, nativeSources } from "./build-addons.mjs";
import { cache, fail, root, run, say } from "./run.mjs";
import { detectManager, needs, packageNames } from "./system-packages.mjs";

const TARGETS = {
  x64: { debian: "amd64", triplet: "x86_64-linux-gnu" },
  arm64: { debian: "arm64", triplet: "aarch64-linux-gnu" },
};
const arch = process.arch === "x64" ? "arm64" : "x64";
const [host, target] = [TARGETS[arch === "x64" ? "arm64" : "x64"], TARGETS[arch]];

function prepare() {
  if (detectManager() !== "apt") fail("Building for another architecture needs Debian's apt.");
  const tools = path.join(cache, `compiler-${target.debian}`);
  const sysroot = path.join(cache, `sysroot-${target.debian}`);
  const compiler = `g++-${target.triplet.replace("_", "-")}`;
  const headers = packageNames([...needs.headers, ...needs.desktop], "apt");
  run("scripts/unpack-debs.sh", [tools, host.debian, compiler]);
  run("scripts/unpack-debs.sh", [sysroot, target.debian, ...headers]);

  // node-gyp always builds beside its gyp file, so it gets a copy.
  const folder = path.join(root, "node_modules/.cache/tsinput-cross");
  for (const file of nativeSources())
    cpSync(path.join(root, file), path.join(folder, file), { preserveTimestamps: true });
  // The compiler's own libc.so names absolute paths, so the sysroot's must be found first.
  const libraries = `${sysroot}/usr/lib/${target.triplet}`;
  const command = `${target.triplet}-g++ --sysroot=${sysroot} -L${libraries}`;
  const env = {
    CXX: command,
    LINK: command,
    PATH: `${tools}/usr/bin:${process.env.PATH}`,
    LD_LIBRARY_PATH: `${tools}/usr/lib/${host.triplet}`,
    PKG_CONFIG_SYSROOT_DIR: sysroot,
    PKG_CONFIG_LIBDIR: `${libraries}/pkgconfig:${sysroot}/usr/share/pkgconfig`,
  };
  return { folder: path.join(folder, "native"), env };
}

process.once("exit", (status) => {
  if (status === 0) return;
  // Addons of an older source must not be shipped.
  rmSync(path.join(root, `prebuilds/linux-${arch}`), { recursive: true, force: true });
  if (!process.argv.includes("--optional")) return;
  say(`The addons for ${arch} are left out. Such a machine will build its own on installing.`);
  process.exitCode = 0;
});
buildAddons({ desktop: true, arch, prepare });
