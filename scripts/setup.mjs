// Prepares a checkout: it installs system packages and npm packages, and then builds. The arguments
// name further groups of packages from system-packages.mjs.
import { fail, run, say, whenChanged } from "./run.mjs";
import { detectManager, findMissing, installAdvice, packageNames } from "./system-packages.mjs";

/** @type {(groups: string[]) => void} */
function installSystemPackages(groups) {
  const missing = findMissing(groups);
  if (missing.length === 0) return;
  const manager = detectManager();
  if (manager !== "apt") fail(installAdvice(missing, manager));

  const names = packageNames(missing, manager);
  const asRoot = process.getuid?.() === 0;
  say(`Installing with ${asRoot ? "" : "sudo "}apt-get: ${names.join(" ")}`);
  process.once("exit", (status) => {
    if (status !== 0 && findMissing(groups).length > 0) say(installAdvice(missing, manager));
  });
  // One unreachable source fails the update, though the packages may well come from another.
  const script = 'apt-get -qq update; apt-get -qq install --no-install-recommends "$@"';
  const command = ["env", "DEBIAN_FRONTEND=noninteractive", "sh", "-c", script, "sh", ...names];
  run(asRoot ? "env" : "sudo", command);
}

if (process.platform !== "linux") fail("tsinput runs on Linux only.");
if (Number.parseInt(process.versions.node) < 20) fail("tsinput needs Node 20 or later.");

installSystemPackages(["build", "desktop", "run", ...process.argv.slice(2)]);
whenChanged("node_modules/.tsinput-stamp", ["package-lock.json"], () => {
  say("Installing the npm packages.");
  run("npm", ["ci", "--ignore-scripts", "--include=dev", "--loglevel=error"]);
});
await import("./build.mjs");
