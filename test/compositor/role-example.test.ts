import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createProject } from "../docs/project.js";
import { CLI, start } from "../support/helpers.js";

test("the banner example builds in a user's project, and prints what the manual shows", async () => {
  const cwd = path.join(createProject(), "banner");
  cpSync("examples/banner", cwd, { recursive: true });
  const run = async (...args) => {
    const result = await start(process.execPath, args, { cwd }).ended();
    expect(result, args.join(" ")).toMatchObject({ status: 0, stderr: "" });
    return result.stdout;
  };
  await run(CLI, "protocol", "example-banner-v1.xml", "--out", "generated");
  await run(path.resolve("node_modules/.bin/tsc"));
  const printed = await run("main.js");
  expect(printed).toBe(
    [
      "shown: A has #ff8800 at the top, and windows start at y=24",
      "unplugged: B has #ff8800 at the top, and windows start at y=24",
      "locked: B has #000000 at the top, and windows start at y=24\n",
    ].join("\n"),
  );
  expect(readFileSync("docs/extensions.md", "utf8")).toContain(printed);
});
