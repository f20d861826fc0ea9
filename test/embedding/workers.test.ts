// `npm run test:hosts` runs the same program, with more jobs, in every runtime.
import path from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/helpers.js";

test.each([
  ["terminate", "5", ["rig", "servers"]],
  ["exit", "1", ["rig", "wayland", "constructors", "watchers"]],
])(
  "workers that %s inside the addons leave the process alive and no fd open",
  async (ending, turns, jobs) => {
    const args = [
      "test/hosts/programs/terminate.mjs",
      path.resolve("dist"),
      ending,
      turns,
      ...jobs,
    ];
    expect(await start(process.execPath, args).ended()).toMatchObject({
      status: 0,
      stdout: "survived\n",
    });
  },
);
