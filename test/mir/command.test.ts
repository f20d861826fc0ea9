// What `tsinput mir` does before it needs Mir. test/trixie/mir.test.ts has the rest.
import { readdirSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { serveRecording } from "../../src/mir/index.js";
import { TsinputV1 } from "../../src/wayland/protocols/tsinput-v1.client.js";
import {
  CLI,
  fixture,
  memoryLogger,
  scratch,
  scripted,
  start,
  tempFile,
  tsinput,
} from "../support/helpers.js";
import { join, soon } from "../support/wayland.js";

/** Runs the command where pkg-config finds only these packages, each with its version. */
function withPackages(versions, variables = {}) {
  const folder = scratch();
  for (const [name, version] of Object.entries(versions))
    tempFile(
      `libdir=${folder}\nName: ${name}\nDescription: -\nVersion: ${version}\n`,
      `${name}.pc`,
      folder,
    );
  const env = { ...process.env, PKG_CONFIG_LIBDIR: folder, PKG_CONFIG_PATH: "" };
  return start(process.execPath, [CLI, "mir", "--", "miral-kiosk"], {
    env: { ...env, XDG_CACHE_HOME: folder, ...variables },
  }).ended();
}

test.each([
  [[], "Name the Mir server to run"],
  [["--build", "--", "miral-kiosk"], "--build takes no command."],
  [["--speed", "2", "--", "miral-kiosk"], "--speed and --delay are for --replay."],
  [["--replay", "a", "--delay", "-1", "--", "miral-kiosk"], "--delay must be from 0 to 3600"],
  [["--replay", "a", "--socket", "b", "--", "miral-kiosk"], "cannot be used with"],
  [["--replay", fixture("mouse"), "--speed", "0", "--", "miral-kiosk"], "speed must be above 0"],
  [["--", "miral-kiosk", "--platform-path=/opt"], "Set MIR_SERVER_PLATFORM_PATH instead."],
  [["--", "miral-kiosk", "--platform-input-lib", "x"], "Leave out --platform-input-lib"],
  [["--service"], "--service is only for the module to run."],
])("%j is a wrong command line", async (args, message) => {
  expect(await tsinput("mir", ...args).ended()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test("a bad recording is reported before Mir is looked for", async () => {
  const file = tempFile("not a recording\n");
  expect(await tsinput("mir", "--replay", file, "--", "miral-kiosk").ended()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(file),
  });
});

test("the packages that are missing are named, and no others", async () => {
  const { status, stderr } = await withPackages({ "wayland-client": "1.21", xkbcommon: "1.5" });
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /\n {2}sudo apt-get install libmirplatform-dev libmircommon-dev( libboost-program-options-dev)?\n$/,
  );
});

test("without any tool, the compiler is among the missing packages", async () => {
  const { stderr } = await withPackages({}, { PATH: "/nonexistent" });
  expect(stderr).toContain("sudo apt-get install g++ pkg-config libmirplatform-dev");
});

test.each(["2.12.1", "2.29.0", "3.20.0"])("Mir %s is refused", async (version) => {
  expect(await withPackages({ mirplatform: version })).toMatchObject({
    status: 1,
    stderr: `tsinput: The module needs Mir 2.20 to 2.28, but ${version} is installed.\n`,
  });
});

test("a Mir with no platform modules gets advice", async () => {
  const { stderr } = await withPackages({ mirplatform: "2.20.2" });
  expect(stderr).toMatch(/mir\/server-platform: no such file\. Install one/);
});

test("a build that fails shows the compiler's words, and is not cached", async () => {
  const cache = scratch();
  const boost = scratch();
  await start("install", [
    ...["-D", "/dev/null", path.join(boost, "boost/program_options/options_description.hpp")],
  ]).ended();
  // These packages have no flags, so the compiler finds none of Mir's headers.
  const { status, stderr } = await withPackages(
    { mirplatform: "2.20.2", mircommon: "2.20.2", "wayland-client": "1", xkbcommon: "1" },
    { XDG_CACHE_HOME: cache, MIR_SERVER_PLATFORM_PATH: cache, CPLUS_INCLUDE_PATH: boost },
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/g\+\+ cannot build the module:.*mir\/\S+\.h: No such file/s);
  expect(readdirSync(path.join(cache, "tsinput/mir"))).toEqual([]);
});

test("a recording stands still while the module is away, as on a VT switch", async () => {
  const recording = scripted(["keyboard"], (send) => {
    for (const name of ["KEY_A", "KEY_B"]) {
      send(1000, { [name]: 1 });
      send(10, { [name]: 0 });
    }
  });
  const service = await serveRecording(recording, { speed: 1, delay: 0, logger: memoryLogger() });
  onTestFinished(() => service.close());
  async function listenFor(code) {
    const [connection, codes] = [await join(service.socket), []];
    connection.bind(TsinputV1).listen({
      device: (device) => device.listen({ key: (_hi, _lo, it) => codes.push(it) }),
    });
    await soon(() => expect(codes).toEqual([code, code]));
    connection.close();
  }
  await listenFor(30);
  // This outlasts the rest of the recording.
  await setTimeout(1300);
  await listenFor(48);
  await service.ended;
});
