// `npm start`: the tsinput command, or with no arguments a replay of a bundled recording.
import path from "node:path";
import { root, say } from "./run.mjs";

if (process.argv.length === 2) {
  const tour = "fixtures/tour.yml";
  say(`Replaying ${tour}, a scripted recording. For live input: npm start -- monitor\n`);
  process.argv.push("replay", path.join(root, tour), "--enable-tap", "--show-keycodes");
}
// npm runs scripts in the package's folder, but the user's paths are relative to where npm was
// started.
process.chdir(process.env.INIT_CWD ?? ".");
await import("../dist/cli/main.cjs");
