#!/usr/bin/env node
// The `tsinput` executable. It runs the bundle that has the named command.
import { Bundle } from "./bundle.js";

const name = (["replay", "lock"] as const).find((it) => it === process.argv[2]) ?? "all";
const bundle = new Bundle(name);
// Install scripts may have been skipped, or Node changed since. A replay that works then makes up
// for its own cache.
if (name === "replay" && !bundle.hasCache)
  process.once("exit", (status) => status === 0 && bundle.saveCache());
bundle.run();
