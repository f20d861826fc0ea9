// One client must not be able to stall a server, or to keep another out.
import { openSync } from "node:fs";
import { createConnection } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import * as client from "../../src/wayland/protocols/wayland.client.js";
import * as server from "../../src/wayland/protocols/wayland.server.js";
import { follow, openFds, program, spyOn } from "../support/helpers.js";
import { RequestScheduler } from "../../src/wayland/request-scheduler.js";
import { message, openServer, soon } from "../support/wayland.js";

function block(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

/** A server on which each commit takes longer than a turn's time slice. */
function slowServer() {
  const opened = openServer();
  const handled = [];
  const createSurface = (surface) =>
    surface.handle({
      commit() {
        block(11);
        handled.push("commit");
      },
      setBufferScale: (scale) => handled.push(scale),
    });
  opened.server.addGlobal(server.WlCompositor, { bind: (it) => it.handle({ createSurface }) });
  opened.server.addGlobal(server.WlShm, { bind: () => handled.push("bind") });
  const openSurface = async () => {
    const connection = await opened.join();
    const surface = connection.bind(client.WlCompositor).createSurface();
    await connection.roundtrip();
    return { connection, surface };
  };
  return { ...opened, handled, openSurface };
}

/** Sends raw bytes after binding wl_compositor and creating the surface 4. Resolves with the reply. */
function sendRaw(socket, ...messages) {
  const raw = createConnection(socket).on("error", () => undefined);
  let reply = "";
  raw.on("data", (bytes) => (reply += bytes.toString("latin1")));
  raw.write(
    Buffer.concat([
      message(1, 1, 2),
      message(2, 0, 1, "wl_compositor", 4, 3),
      message(3, 0, 4),
      ...messages,
    ]),
  );
  return new Promise((resolve) => raw.on("close", () => resolve(reply)));
}
const [DESTROY, COMMIT] = [message(4, 0), message(4, 6)];

describe("slow requests", () => {
  test("the loop turns between them, and another client is served before they end", async () => {
    const { handled, openSurface } = slowServer();
    const [greedy, other] = [await openSurface(), await openSurface()];
    for (let count = 0; count < 40; count++) greedy.surface.commit();
    const finished = greedy.connection.roundtrip();
    await other.connection.roundtrip();
    expect(handled.length).toBeLessThan(20);
    await finished;
    expect(handled).toHaveLength(40);
  });

  test("requests, binds and round trips keep their order", async () => {
    const { handled, openSurface } = slowServer();
    const { connection, surface } = await openSurface();
    surface.commit();
    surface.setBufferScale(1);
    connection.bind(client.WlShm);
    surface.commit();
    surface.setBufferScale(2);
    surface.destroy();
    await connection.roundtrip();
    expect(handled).toEqual(["commit", 1, "bind", "commit", 2]);
  });

  test("a request behind its object's destructor is an error, and is not handled", async () => {
    const { socket, handled } = slowServer();
    expect(await sendRaw(socket, COMMIT, DESTROY, COMMIT)).toContain("invalid object");
    expect(handled.length).toBeLessThan(2);
  });

  test("a client that never waits for them is disconnected", async () => {
    const { socket, logger } = slowServer();
    await sendRaw(socket, Buffer.concat(Array(51_000).fill(COMMIT)));
    expect(logger.lines.info.join()).toContain("more than 50000 requests are waiting");
  });

  test("the fds in a queue are closed when its client goes", async () => {
    const { handled, openSurface, server: display } = slowServer();
    const fd = openSync("/dev/null", "r");
    const before = openFds();
    const { connection, surface } = await openSurface();
    const shm = connection.bind(client.WlShm);
    for (let count = 0; count < 100; count++) surface.commit();
    for (let count = 0; count < 20; count++) shm.createPool(fd, 1);
    await soon(() => expect(handled).toContain("commit"));
    display.clients[0].disconnect();
    await expect(connection.closed).rejects.toThrow();
    await soon(() => expect(openFds()).toBeLessThanOrEqual(before));
    expect(handled.length).toBeLessThan(100);
  });
});

describe("too many clients", () => {
  const LEAK = `import { connect } from "node:net";
    for (let count = 0; count < 300; )
      count += await new Promise((end) => connect(process.argv[1], () => end(1)).on("error", () => end(0)));
    setInterval(() => {}, 1e6);
    console.log("leaked");`;

  test("a program that has leaked connections loses one for each newcomer", async () => {
    const { server: display, socket, join, logger } = openServer();
    const early = await join();
    const leaker = program(LEAK, socket);
    await leaker.until(() => leaker.stdout);
    await soon(() => expect(logger.lines.info).toHaveLength(301 - 256));
    const late = [await join(), await join()];
    await Promise.all([early, ...late].map((it) => it.roundtrip()));
    expect(display.clients).toHaveLength(256);
    expect(display.clients.filter(({ pid }) => pid === process.pid)).toHaveLength(3);
  });

  test("that program keeps the connection which it uses, and its newest is refused", async () => {
    const { socket, openSurface, join, server: display } = slowServer();
    const { connection } = await openSurface();
    for (let count = 1; count < 256; count++) {
      const idle = createConnection(socket).on("error", () => undefined);
      onTestFinished(() => void idle.destroy());
      await new Promise((resolve) => idle.once("connect", resolve));
    }
    await soon(() => expect(display.clients).toHaveLength(256));
    await expect(join()).rejects.toThrow("there are 256 clients already");
    const code = `import { connect } from "tsinput/wayland"; (await connect({ socket: process.argv[1] })).close();`;
    expect(await program(code, socket).ended()).toMatchObject({ status: 0 });
    await connection.roundtrip();
  });

  test("past the objects that all may have, the client with the most is disconnected", async () => {
    const { openSurface } = slowServer();
    const clients = [];
    for (const count of [40_000, 45_000, 40_000, 40_000, 40_000]) {
      const { connection } = await openSurface();
      const compositor = connection.bind(client.WlCompositor);
      for (let made = 1; made <= count; made++) {
        compositor.createRegion();
        if (made % 1000 === 0) await connection.roundtrip();
      }
      clients.push(connection);
    }
    await expect(clients[1].closed).rejects.toThrow("all clients have more than 200000 objects");
    expect(clients.map((it) => it.alive)).toEqual([true, false, true, true, true]);
  });
});

test.each([
  ["only the process itself", false],
  ["a daemon too, with `descendants`", true],
])("`spawned` is %s", async (_, descendants) => {
  const spawned = [];
  const { server: display, join } = openServer({ onClient: (it) => spawned.push(it.spawned) });
  const connect = `${process.execPath} -e 'require("net").connect(process.env.WAYLAND_DISPLAY).end().resume()'`;
  const child = follow(
    display.spawn("sh", ["-c", `setsid -f ${connect}; exit 3`], { descendants }),
  );
  await join();
  expect(await child.ended()).toMatchObject({ status: 3 });
  await soon(() => expect(spawned.toSorted()).toEqual([false, descendants]));
});

test("a slow list of globals still comes together with the answer to the first round trip", async () => {
  const enqueue = spyOn(RequestScheduler.prototype, "enqueue");
  const slowly = () => {
    block(20);
    return true;
  };
  const { server: slow, join } = openServer({ filter: slowly });
  slow.addExtension({
    name: "seat",
    build: ({ display }) => void display.addGlobal(server.WlSeat, { bind() {} }),
  });
  expect((await join()).versionOf("wl_seat")).toBeGreaterThan(0);
  expect(enqueue).not.toHaveBeenCalled();
});
