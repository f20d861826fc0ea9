import path from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/helpers.js";

const NOISY = "echo one; echo two >&2; echo three";

/** Runs one step of a build, in a process of its own. */
function step(command: string[], loglevel = "notice") {
  const code = `import { run } from "${path.resolve("scripts/run.mjs")}";
    run(process.argv[1], process.argv.slice(2));`;
  const env = { ...process.env, npm_config_loglevel: loglevel };
  return start(process.execPath, ["--input-type=module", "-e", code, "--", ...command], {
    env,
  }).ended();
}

test("a step that succeeds prints nothing", async () => {
  expect(await step(["sh", "-c", NOISY])).toMatchObject({ status: 0, stdout: "", stderr: "" });
});

test("a step that fails prints its output in order, and then its command", async () => {
  expect(await step(["sh", "-c", `${NOISY}; exit 3`])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: `one\ntwo\nthree\n\`sh -c ${NOISY}; exit 3\` failed.\n`,
  });
});

test("a missing program is named", async () => {
  expect((await step(["no-such-program"])).stderr).toContain("no-such-program ENOENT");
});

test("npm's --verbose shows a step's output", async () => {
  expect((await step(["sh", "-c", NOISY], "verbose")).stderr).toBe("one\ntwo\nthree\n");
});
