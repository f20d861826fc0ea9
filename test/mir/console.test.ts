// The service's side of `tsinput_console_v1`, with a client in the module's place.
import { spawn } from "node:child_process";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { MirConsole } from "../../src/mir/console.js";
import { system } from "../../src/system/index.js";
import { connect } from "../../src/wayland.js";
import { TsinputConsoleV1 } from "../../src/wayland/protocols/tsinput-console-v1.client.js";
import { TsinputV1, TsinputV1Access } from "../../src/wayland/protocols/tsinput-v1.client.js";
import { CLI, follow, openFds } from "../support/helpers.js";
import { openServer, soon } from "../support/wayland.js";

async function open() {
  const { server, join, errors } = openServer();
  const console = new MirConsole(server);
  const connection = await join();
  const requests = [];
  connection.bind(TsinputConsoleV1).listen({
    acquire(lease, major, minor) {
      const request = { lease, major, minor, released: false };
      lease.listen({ released: () => (request.released = true) });
      requests.push(request);
    },
  });
  async function acquire() {
    const calls = [];
    const result = console.acquireDevice(13, 64, {
      activated(fd) {
        const bytes = Buffer.alloc(32);
        calls.push(`activated ${bytes.toString("utf8", 0, system().read(fd, bytes, 0))}`);
      },
      suspended: () => calls.push("suspended"),
      removed: () => calls.push("removed"),
    });
    result.catch(() => undefined);
    while (requests.length === 0) await connection.roundtrip();
    const request = requests.pop();
    /** Sends a file that holds `name`, by which the observer shows which fd it got. */
    function activate(name) {
      const fd = system().createMemoryFile("device");
      system().write(fd, Buffer.from(name));
      request.lease.activated(fd);
      system().close(fd);
    }
    return { request, result, calls, activate };
  }
  return { console, connection, acquire, errors };
}

test("a lease passes on each fd, and tells the module when it is released", async () => {
  const { connection, acquire } = await open();
  const { request, result, calls, activate } = await acquire();
  expect(request).toMatchObject({ major: 13, minor: 64 });
  activate("first");
  const lease = await result;
  request.lease.suspended();
  activate("second");
  await connection.roundtrip();
  expect(calls).toEqual(["activated first", "suspended", "activated second"]);
  lease.release();
  await soon(() => expect(request.released).toBe(true));
});

test("a refusal has Mir's reason, and a device that goes early is an error too", async () => {
  const { acquire } = await open();
  const refused = await acquire();
  refused.request.lease.refused("Permission denied");
  refused.request.lease.destroy();
  await expect(refused.result).rejects.toMatchObject({
    code: "NO_ACCESS",
    message: "Mir refuses it: Permission denied",
  });
  const gone = await acquire();
  gone.request.lease.destroy();
  await expect(gone.result).rejects.toMatchObject({ code: "DEVICE_REMOVED" });
  expect([...refused.calls, ...gone.calls]).toEqual([]);
});

test("when the module goes, its devices are removed and no more are asked for", async () => {
  const { console, connection, acquire } = await open();
  const { result, calls, activate } = await acquire();
  activate("only");
  await result;
  connection.close();
  await soon(() => expect(calls).toEqual(["activated only", "removed"]));
  await expect(console.acquireDevice(13, 65, undefined)).rejects.toMatchObject({ code: "CLOSED" });
});

test("closing ends the requests that have no answer yet", async () => {
  const { console, acquire } = await open();
  const { result } = await acquire();
  const unbound = new MirConsole(openServer().server);
  const early = unbound.acquireDevice(13, 64, undefined);
  await Promise.all([
    expect(result).rejects.toMatchObject({ code: "CLOSED" }),
    expect(early).rejects.toMatchObject({ code: "CLOSED" }),
    console.close(),
    unbound.close(),
  ]);
});

test("in any order of messages, no fd is left open and nothing follows a release", async () => {
  const { connection, acquire, errors } = await open();
  const steps = fc.array(fc.constantFrom("activate", "suspend", "refuse", "release"));
  await fc.assert(
    fc.asyncProperty(steps, async (order) => {
      const before = openFds();
      const { request, result, calls, activate } = await acquire();
      let [lease, callsAtRelease] = [undefined, undefined];
      result.then((it) => (lease = it)).catch(() => undefined);
      for (const step of order) {
        if (step === "activate") activate("fd");
        if (step === "suspend") request.lease.suspended();
        if (step === "refuse") request.lease.refused("no");
        if (step === "release" && lease) {
          lease.release();
          callsAtRelease ??= calls.length;
        }
        await connection.roundtrip();
      }
      request.lease.destroy();
      await connection.roundtrip();
      await result.catch(() => undefined);
      if (lease && callsAtRelease === undefined) expect(calls.at(-1)).toBe("removed");
      else expect(calls).toHaveLength(callsAtRelease ?? 0);
      expect(openFds()).toBe(before);
    }),
    { numRuns: 50 },
  );
  expect(errors).toEqual([]);
});

test("the live service gives its one client keys and settings, and ends when that goes", async () => {
  const [ours, theirs] = system().socketPair();
  const service = follow(
    spawn(process.execPath, [CLI, "mir", "--service"], {
      stdio: ["ignore", "pipe", "pipe", theirs],
    }),
  );
  system().close(theirs);
  system().disown(ours);
  const connection = await connect({ fd: ours });
  onTestFinished(() => connection.close());
  // A machine's devices are asked for first, and the service is offered once they are dealt with.
  connection.bind(TsinputConsoleV1).listen({ acquire: (lease) => lease.suspended() });
  await soon(() => expect(connection.versionOf(TsinputV1)).toBe(1));
  const hello = await new Promise((resolve) =>
    connection
      .bind(TsinputV1)
      .listen({ hello: (_hi, _lo, platform, access) => resolve({ platform, access }) }),
  );
  expect(hello).toEqual({
    platform: "evdev",
    access: TsinputV1Access.keys | TsinputV1Access.settings,
  });
  connection.close();
  expect(await service.ended()).toMatchObject({ status: 0 });
});
