// Builds of libinput that are linked differently, made by editing a copy of the installed one.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { inputAddon } from "../../src/platform/libinput/addon.js";
import { start, tempFile } from "../support/helpers.js";

inputAddon();
const [INSTALLED] = /\/\S+\/libinput\.so\S*/.exec(readFileSync("/proc/self/maps", "utf8"));

/** Opens a rig on a libinput that imports `to` in place of `from`, and returns what came of it. */
async function openRigWith(from: string, to: string) {
  const library = readFileSync(INSTALLED);
  library.write(`${to}\0`, library.indexOf(`\0${from}\0`) + 1);
  const code = `import { openRig } from "tsinput/testing";
    try {
      const rig = await openRig();
      rig.keyboard().type("a");
      console.log(JSON.stringify({ keys: rig.events.filter((it) => it.type === "key").length }));
    } catch ({ code, message }) {
      console.log(JSON.stringify({ code, message }));
    }`;
  const copy = path.resolve(tempFile(library, "vendored-1f3a.so"));
  // Under test:asan, the sanitizer must stay first.
  const env = { ...process.env, LD_PRELOAD: `${process.env.LD_PRELOAD ?? ""} ${copy}` };
  const { stdout } = await start(process.execPath, ["--input-type=module", "-e", code], {
    env,
  }).ended();
  return JSON.parse(stdout);
}

test("libinput is found whatever its file is called", async () => {
  expect(await openRigWith("epoll_wait", "epoll_wait")).toEqual({ keys: 2 });
});

test.each([
  ["libevdev_next_event", "libevdev_get_name", "used"],
  ["clock_gettime", "clock_getres", "used for a replay or a rig"],
])("a libinput that does not import %s is refused with the cause", async (from, to, use) => {
  expect(await openRigWith(from, to)).toMatchObject({
    code: "ADDON_UNAVAILABLE",
    message: expect.stringContaining(`cannot be ${use}: libinput.so does not import ${from}.`),
  });
});
