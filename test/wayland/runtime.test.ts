import { once } from "node:events";
import { closeSync, fstatSync, openSync, readFileSync, statSync } from "node:fs";
import { createConnection } from "node:net";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect, ProtocolError, WaylandServer } from "../../src/wayland.js";
import * as client from "../../src/wayland/protocols/wayland.client.js";
import * as server from "../../src/wayland/protocols/wayland.server.js";
import { openFds, program, tempFile } from "../support/helpers.js";
import { message, openServer, soon } from "../support/wayland.js";

const namesOf = (connection) => connection.globals.map((it) => `${it.interface} ${it.version}`);

/** Opens a server whose surfaces have these handlers. */
function withSurfaces(handlers = {}, options = {}) {
  const opened = openServer(options);
  const surfaces = [];
  const createSurface = (surface) =>
    surfaces.push(surface.handle(typeof handlers === "function" ? handlers(surface) : handlers));
  opened.server.addGlobal(server.WlCompositor, {
    version: 4,
    bind: (it) => it.handle({ createSurface }),
  });
  const surfaceOf = async () => {
    const connection = await opened.join();
    return { connection, surface: connection.bind(client.WlCompositor).createSurface() };
  };
  return { ...opened, surfaces, surfaceOf };
}

describe("messages", () => {
  test("numbers, text, arrays and objects arrive as they were sent, both ways", async () => {
    const { server: display, surfaces, surfaceOf } = withSurfaces();
    const got = [];
    const getPointer = (pointer) =>
      pointer
        .handle({ setCursor: (...args) => got.push(args) })
        .sendEnter(2 ** 32 - 1, surfaces[0], -1.5, 1e12);
    const getKeyboard = (it) => it.sendEnter(1, surfaces[0], Uint32Array.of(30, 48));
    display.addGlobal(server.WlSeat, {
      version: 5,
      bind: (seat) => seat.handle({ getPointer, getKeyboard }).sendName("sëat"),
    });
    const { connection, surface } = await surfaceOf();
    const received = [];
    const listener = {
      name: (...args) => received.push(args),
      enter: (...args) => received.push(args),
    };
    const seat = connection.bind(client.WlSeat).listen(listener);
    const pointer = seat.getPointer().listen(listener);
    seat.getKeyboard().listen(listener);
    pointer.setCursor(7, surface, -3, 4);
    pointer.setCursor(8, null, 0, 0);
    await connection.roundtrip();
    expect(received).toEqual([
      ["sëat"],
      [2 ** 32 - 1, surface, -1.5, 2 ** 23 - 1],
      [1, surface, Uint8Array.of(30, 0, 0, 0, 48, 0, 0, 0)],
    ]);
    expect(received[1][1]).toBe(surface);
    expect(got[0][1]).toBe(surfaces[0]);
    expect(got.map(([serial, it, x]) => ({ serial, surface: it && "surface", x }))).toEqual([
      { serial: 7, surface: "surface", x: -3 },
      { serial: 8, surface: null, x: 0 },
    ]);
  });

  test("an event can make an object, and a destructor ends one on both sides", async () => {
    const { server: display, join } = openServer();
    const log = [];
    const getDataDevice = (device) => {
      const offer = device
        .sendDataOffer()
        .handle({ destroy: () => log.push(`handler ${offer.alive}`) });
      offer.onDestroy(() => log.push(`listener ${offer.alive}`));
      offer.sendOffer("text/plain");
    };
    display.addGlobal(server.WlDataDeviceManager, { bind: (it) => it.handle({ getDataDevice }) });
    display.addGlobal(server.WlSeat, { bind: () => undefined });
    const connection = await join();
    let made;
    const dataOffer = (offer) =>
      (made = offer.listen({ offer: (type) => [log.push(type), offer.destroy()] }));
    connection
      .bind(client.WlDataDeviceManager)
      .getDataDevice(connection.bind(client.WlSeat))
      .listen({ dataOffer });
    await connection.roundtrip();
    await connection.roundtrip();
    made.accept(1, null);
    expect(log).toEqual(["text/plain", "handler true", "listener false"]);
    expect(made.alive).toBe(false);
    expect(made.objectId).toBe(0);
  });

  test("a wrong argument is refused where it is given, and the connection lives", async () => {
    const { surfaceOf } = withSurfaces();
    const [{ connection, surface }, other] = [await surfaceOf(), await surfaceOf()];
    const region = connection.bind(client.WlCompositor).createRegion();
    expect(() => surface.damage(0.5, 0, 0, 0)).toThrow(
      "Argument 1 of wl_surface.damage must be a whole number",
    );
    expect(() => other.surface.setInputRegion(region)).toThrow("of the same connection");
    expect(() => surface.offset(0, 0)).toThrow(
      "wl_surface.offset needs version 5, and this object has 4.",
    );
    region.destroy();
    expect(() => surface.setInputRegion(region)).toThrow("must be a live object");
    await connection.roundtrip();
  });

  test("a message that is too long is refused, and an event that is too new is dropped", async () => {
    const { server: display, join, errors } = openServer();
    const seats = [];
    display.addGlobal(server.WlSeat, { bind: (seat) => seats.push(seat) });
    const connection = await join();
    const names = [];
    for (const version of [1, 2])
      connection
        .bind(client.WlSeat, { version })
        .listen({ name: (it) => names.push(`${it} ${version}`) });
    await connection.roundtrip();
    expect(() => seats[1].sendName("x".repeat(5000))).toThrow("a Wayland message holds 4096");
    expect(() => seats[1].sendName("a\0b")).toThrow("without a NUL");
    for (const seat of seats) seat.sendName("seat");
    await connection.roundtrip();
    expect({ names, errors }).toEqual({ names: ["seat 2"], errors: [] });
  });

  test("a sent fd stays the sender's, and a received one is closed unless it is taken", async () => {
    const { server: display, join } = openServer();
    const kept = [];
    const createPool = (_, file, size) => size > 0 && kept.push(size === 1 ? file.take() : file);
    display.addGlobal(server.WlShm, { bind: (it) => it.handle({ createPool }) });
    const connection = await join();
    const shm = connection.bind(client.WlShm);
    const fd = openSync(tempFile("content"), "r");
    const before = openFds();
    for (const size of [0, 1, 2]) shm.createPool(fd, size);
    await connection.roundtrip();
    expect(openFds() - before).toBe(1);
    expect(readFileSync(kept[0], "utf8")).toBe("content");
    expect(fstatSync(fd).isFile()).toBe(true);
    expect(() => kept[1].fd).toThrow("its handler has returned");
    for (const open of [fd, kept[0]]) closeSync(open);
    expect(() => shm.createPool(fd, 1)).toThrow("must be an open fd");
  });
});

describe("faults", () => {
  test.each([
    [
      "throws",
      () => {
        throw new Error("a secret bug");
      },
    ],
    ["rejects", () => Promise.reject(new Error("a secret bug"))],
  ])(
    "a handler that %s ends its client alone, and does not reveal the error",
    async (_, commit) => {
      const { surfaceOf, errors } = withSurfaces({ commit });
      const [faulty, bystander] = [await surfaceOf(), await surfaceOf()];
      faulty.surface.commit();
      const error = await faulty.connection.closed.catch((it) => it);
      expect(error).toMatchObject({
        code: "PROTOCOL_ERROR",
        interfaceName: "wl_display",
        errorCode: 3,
      });
      expect(error.message).not.toContain("secret");
      expect(errors.map(String)).toEqual(["Error: a secret bug"]);
      await bystander.connection.roundtrip();
    },
  );

  test("a ProtocolError reaches the client, and nothing after it is handled", async () => {
    const commits = [];
    const { surfaceOf, surfaces, errors } = withSurfaces((surface) => ({
      setBufferScale() {
        throw new ProtocolError(surface, server.WlSurfaceError.invalidSize, "100% wrong");
      },
      commit: () => commits.push(1),
    }));
    const { connection, surface } = await surfaceOf();
    surface.setBufferScale(0);
    surface.commit();
    await expect(connection.roundtrip()).rejects.toMatchObject({
      interfaceName: "wl_surface",
      errorCode: 2,
      message: expect.stringContaining("100% wrong"),
    });
    expect(commits).toEqual([]);
    expect(errors).toEqual([]);
    expect(surfaces[0].alive).toBe(false);
    expect(surface.alive).toBe(false);
  });

  test("a client's own handler that throws ends its connection with that error", async () => {
    const { surfaceOf } = withSurfaces({ frame: (callback) => callback.sendDone(1) });
    const { connection, surface } = await surfaceOf();
    surface.frame().listen({ done: () => expect.unreachable("in a handler") });
    await expect(connection.closed).rejects.toThrow("in a handler");
  });

  test("a client that stops reading is disconnected, and the server never waits for it", async () => {
    const { server: display, socket, join, logger } = openServer();
    const seats = [];
    display.addGlobal(server.WlSeat, { bind: (seat) => seats.push(seat) });
    const stalled = createConnection(socket).pause();
    onTestFinished(() => void stalled.destroy());
    stalled.write(Buffer.concat([message(1, 1, 2), message(2, 0, 1, "wl_seat", 2, 3)]));
    await soon(() => expect(seats).toHaveLength(1));
    let sent = 0;
    for (; seats[0].client.alive && sent < 1e6; sent++) seats[0].sendName("sixteen letters.");
    expect(sent).toBeGreaterThan(5000);
    expect(sent).toBeLessThan(1e6);
    await (await join()).roundtrip();
    expect(seats[0].alive).toBe(false);
    expect(logger.lines.warn).toEqual([expect.stringContaining("has stopped reading")]);
  });

  test("a flood of objects ends its client at the limit", async () => {
    const { surfaceOf, surfaces } = withSurfaces();
    const { connection } = await surfaceOf();
    const compositor = connection.bind(client.WlCompositor);
    const flood = async () => {
      for (;;) {
        for (let count = 0; count < 1000; count++) compositor.createSurface();
        await connection.roundtrip();
      }
    };
    await expect(flood()).rejects.toThrow("more than 50000 objects");
    expect(surfaces.some((it) => it.alive)).toBe(false);
  });

  test("any bytes end only their sender, and leave no fd behind", async () => {
    const {
      socket,
      surfaceOf,
      errors,
      server: display,
    } = withSurfaces({ frame: (it) => it.sendDone(0) });
    const bystander = await surfaceOf();
    const before = openFds();
    const word = fc.oneof(fc.nat(8), fc.nat());
    const messages = fc.array(
      fc.oneof(
        fc
          .tuple(fc.nat(6), fc.nat(11), fc.array(word, { maxLength: 5 }))
          .map(([id, opcode, args]) => message(id, opcode, ...args)),
        fc.uint8Array(),
      ),
    );
    const start = [message(1, 1, 2), message(2, 0, 1, "wl_compositor", 4, 3), message(3, 0, 4)];
    await fc.assert(
      fc.asyncProperty(messages, async (rest) => {
        const raw = createConnection(socket)
          .on("error", () => undefined)
          .resume();
        raw.write(Buffer.concat([...start, ...rest]));
        await bystander.connection.roundtrip();
        await bystander.connection.roundtrip();
        raw.destroy();
      }),
      { numRuns: 300 },
    );
    await soon(() => {
      expect(display.clients).toHaveLength(1);
      expect(openFds()).toEqual(before);
      expect(errors).toEqual([]);
    });
  });

  test("either side can close from inside a handler", async () => {
    const { surfaceOf, server: display } = withSurfaces({
      commit: () => display.close(),
      frame: (it) => it.sendDone(0),
    });
    const [first, second] = [await surfaceOf(), await surfaceOf()];
    for (let count = 0; count < 2; count++)
      first.surface.frame().listen({ done: () => first.connection.close() });
    await first.connection.closed;
    second.surface.commit();
    second.surface.commit();
    await expect(second.connection.closed).rejects.toMatchObject({ code: "DISCONNECTED" });
  });
});

describe("sockets", () => {
  test("the socket is its user's alone, and one that is taken or missing is named", async () => {
    const { socket } = openServer();
    expect(statSync(socket).mode & 0o777).toBe(0o600);
    expect(() => openServer().server.listen(socket)).toThrow(
      `Cannot listen on ${socket}: another server has it.`,
    );
    await expect(connect({ socket: "/nonexistent/wayland" })).rejects.toThrow(
      "/nonexistent/wayland: no such file",
    );
  });

  test("a client that is not accepted gets nothing but the reason", async () => {
    const { join } = withSurfaces({}, { accept: () => false });
    await expect(join()).rejects.toThrow("this user may not connect");
  });

  test("closing both sides lets the process exit, and a terminated worker leaves nothing open", async () => {
    const code = `import { connect, WaylandServer } from "tsinput/wayland";
      const server = new WaylandServer();
      const connection = await connect({ fd: server.createClientFd() });`;
    expect((await program(`${code} connection.close(); server.close();`).ended()).status).toBe(0);
    const inWorker = code.replace(
      /import (.*) from (".*");/,
      `const $1 = await import("${process.cwd()}/dist/wayland.js");`,
    );
    new WaylandServer().close();
    const before = openFds();
    const worker = new Worker(
      `(async () => { ${inWorker} require("node:worker_threads").parentPort.postMessage(1); })()`,
      { eval: true },
    );
    await once(worker, "message");
    await worker.terminate();
    expect(openFds()).toBe(before);
  });
});

describe("extensions", () => {
  const offering = (name, type, versions = [type.spec.version], bind = (it) => it) => ({
    name,
    build: ({ display }) =>
      versions.forEach((version) => display.addGlobal(type, { version, bind })),
  });

  test("a server can offer several versions, and a client finds the best", async () => {
    const { server: display, join } = openServer();
    const bound = [];
    display.addExtension(
      offering("seats", server.WlSeat, [2, 6], (seat) => bound.push(seat.version)),
    );
    const connection = await join();
    expect(connection.versionOf(client.WlSeat)).toBe(6);
    expect(connection.versionOf("wl_shm")).toBe(0);
    connection.bind(client.WlSeat);
    connection.bind(client.WlSeat, { version: 3 });
    await connection.roundtrip();
    expect(bound).toEqual([6, 3]);
    expect(() => connection.bind(client.WlSeat, { minimum: 7 })).toThrow(
      "only at version 6, and 7 is needed",
    );
    expect(() => connection.bind(client.WlShm)).toThrow("does not offer wl_shm");
  });

  test("they turn on and off by name, and work runs outside requests and only while on", async () => {
    const { server: display, join, errors } = openServer();
    const log = [];
    let later;
    const build = ({ display: own, run }) => {
      later = run;
      own.addGlobal(server.WlSeat, {
        version: 1,
        bind: () => [run(() => log.push("ran")), log.push("bound")],
      });
      return () => log.push("off");
    };
    display.addExtension({ name: "seats", build }, { enabled: false });
    const connection = await join();
    connection.bindEach(client.WlSeat, () => () => log.push("withdrawn"));
    expect(namesOf(connection)).toEqual([]);
    expect([...display.extensions]).toEqual([["seats", false]]);
    display.setExtension("seats", true);
    later(() => expect.unreachable("in work"));
    await soon(() => expect(log).toEqual(["bound", "ran"]));

    later(() => log.push("too late"));
    display.setExtension("seats", false);
    // The client has not had global_remove yet, so binding must not be an error.
    connection.bind(client.WlSeat);
    await connection.roundtrip();
    expect(log.slice(2)).toEqual(["off", "withdrawn"]);
    expect(namesOf(connection)).toEqual([]);
    expect(errors).toHaveLength(1);
    expect(() => display.setExtension("seat", true)).toThrow('Did you mean "seats"?');
  });

  test("the filter decides for each client what it sees, also of what comes later, and what it binds", async () => {
    const seen = [];
    const filter = ({ pid, uid, spawned }, name) =>
      seen.push({ pid, uid, spawned }) && (spawned || name === "public");
    const { server: display, socket, join } = openServer({ filter });
    display.addExtension(offering("private", server.WlShm, [1], () => expect.unreachable()));
    display.addExtension(offering("public", server.WlSeat, [1]));
    const connection = await join();
    display.addExtension(offering("later", server.WlOutput, [1]));
    await connection.roundtrip();
    expect(namesOf(connection)).toEqual(["wl_seat 1"]);
    expect(seen[0]).toEqual({ pid: process.pid, uid: process.getuid(), spawned: false });
    display.setExtension("later", false);
    await connection.roundtrip();

    const guesser = createConnection(socket).resume();
    guesser.write(Buffer.concat([message(1, 1, 2), message(2, 0, 1, "wl_shm", 1, 3)]));
    await once(guesser, "close");

    const code =
      'import { connect } from "tsinput/wayland"; const it = await connect(); console.log(it.globals.map((one) => one.interface).join()); it.close();';
    const child = display.spawn(process.execPath, ["--input-type=module", "-e", code], {
      stdio: "pipe",
    });
    expect(String((await once(child.stdout, "data"))[0])).toBe("wl_shm,wl_seat\n");
    expect(seen.at(-1)).toEqual({ pid: child.pid, uid: process.getuid(), spawned: true });
  });
});
