import { execFileSync } from "node:child_process";
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { createConnection } from "node:net";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createSeat, openInput } from "../../src/index.js";
import { openRig } from "../../src/testing/index.js";
import { createService } from "../../src/wayland.js";
import { TsinputV1 } from "../../src/wayland/protocols/tsinput-v1.client.js";
import { ofType, presses, typesOf } from "../seat/support.js";
import { imbalances } from "../support/balance.js";
import {
  CLI,
  fixture,
  handPlatform,
  memoryLogger,
  openFds,
  program,
  replay,
  scratch,
  start,
  tempFile,
  tsinput,
} from "../support/helpers.js";
import { join, message, openServer, soon } from "../support/wayland.js";

async function watch(socket, options = {}) {
  const [events, locks, logger] = [[], [], memoryLogger()];
  const observer = { lockChanged: (locked) => locks.push(locked) };
  const input = await openInput({
    platform: "remote",
    options: { socket },
    onEvent: (it) => events.push(it),
    observer,
    logger,
    ...options,
  });
  onTestFinished(() => input.close());
  // This is a round trip, after which everything that was sent before has arrived.
  const settled = () => input.operation({ type: "none" }).catch(() => undefined);
  return { input, events, locks, logger, settled };
}

async function served(access = {}) {
  const opened = openServer();
  const service = createService({
    access: typeof access === "function" ? access : () => access,
    logger: opened.logger,
  });
  opened.server.addExtension(service);
  const rig = await openRig({ sink: service });
  onTestFinished(() => rig.close());
  return { ...opened, service, rig };
}

async function serve(...args) {
  const socket = path.join(scratch(), "socket");
  const running = tsinput("serve", "--socket", socket, "--verbose", ...args);
  await running.until(() => running.stderr.includes("Listening on"));
  return Object.assign(running, { socket });
}

describe("tsinput serve", () => {
  test.each(readdirSync("fixtures").filter((it) => it.endsWith(".yml")))(
    "%s gives the same events as in-process",
    async (name) => {
      const service = await serve(
        fixture(name),
        "--speed",
        "Infinity",
        "--allow",
        "keys",
        "--enable-tap",
      );
      const { input, events } = await watch(service.socket);
      await input.closed;
      expect(events).toEqual((await replay(fixture(name), { settings: { tap: true } })).all);
      expect((await service.ended()).status).toBe(0);
      expect(existsSync(service.socket)).toBe(false);
    },
  );

  test("monitor, list and a program find it by themselves, and keys are masked even if they ask", async () => {
    const { socket } = await serve(fixture("keyboard"), "--clients", "3", "--speed", "50");
    const env = { ...process.env, TSINPUT_SOCKET: socket };
    const run = (...args) => start(process.execPath, args, { env });
    const listed = await run(CLI, "list", "--format", "json").ended();
    expect(JSON.parse(listed.stdout)).toEqual(
      JSON.parse((await tsinput("list", fixture("keyboard"), "--format", "json").ended()).stdout),
    );
    const [monitor, example] = [
      run(CLI, "monitor", "--format", "json", "--show-keycodes"),
      run("examples/print-keys.mjs"),
    ];
    const keys = ofType((await monitor.ended()).events, "key");
    expect(keys.map((it) => `${it.pressed ? "+" : "-"}${it.name}`).join(" ")).toBe(
      "+*** +*** -*** -*** +*** -*** +KEY_VOLUMEUP -KEY_VOLUMEUP",
    );
    expect((await example.ended()).stdout).toBe("null\nnull\nnull\nKEY_VOLUMEUP\n");
  });

  test("a C client made with wayland-scanner reads it, with the keys that only its program is allowed", async () => {
    const folder = scratch();
    const [header, code, reader] = ["tsinput-v1.h", "tsinput-v1.c", "reader"].map((it) =>
      path.join(folder, it),
    );
    execFileSync("wayland-scanner", [
      "--strict",
      "client-header",
      "protocols/tsinput-v1.xml",
      header,
    ]);
    execFileSync("wayland-scanner", ["private-code", "protocols/tsinput-v1.xml", code]);
    execFileSync("gcc", [
      "-I",
      folder,
      "test/service/reader.c",
      code,
      "-lwayland-client",
      "-o",
      reader,
    ]);
    const { socket } = await serve(
      fixture("tour"),
      "--speed",
      "50",
      "--clients",
      "2",
      "--allow",
      `keys=${reader}`,
    );
    const other = await watch(socket);
    const { stdout, status } = await start(reader, [socket]).ended();
    expect(status).toBe(0);
    expect(stdout.split("\n")).toEqual([
      ...[
        "hello replay 1",
        "device Scripted Keyboard",
        "device Scripted Mouse",
        "device Scripted Touchpad",
        "ready",
      ],
      ...[
        "key 35 1",
        "key 35 0",
        "key 23 1",
        "key 23 0",
        "motion 1000268000 2 1",
        "motion 1000276000 5 1",
        "",
      ],
    ]);
    await other.input.closed;
    expect(new Set(ofType(other.events, "key").map((it) => it.code))).toEqual(new Set([-1]));
  });

  test("a client survives the service being killed and started again, with nothing stuck", async () => {
    const held = readFileSync(fixture("keyboard"), "utf8");
    const first = await serve(tempFile(held), "--speed", "0.001", "--allow", "keys");
    const { input, events, logger } = await watch(first.socket);
    await soon(() => expect(presses(events)).toBe("+LEFTSHIFT"));
    first.child.kill("SIGKILL");
    await soon(() => expect(typesOf(events).slice(-2)).toEqual(["key", "device-removed"]));
    tsinput("serve", fixture("mouse"), "--socket", first.socket, "--speed", "50");
    await input.closed;
    expect(presses(events)).toBe("+LEFTSHIFT -LEFTSHIFT +LEFT -LEFT");
    expect(imbalances(events)).toEqual([]);
    expect(logger.lines.warn).toEqual([
      expect.stringContaining("Waiting for the service to come back"),
    ]);
  });

  test("a long recording waits for a slow client", async () => {
    const [rig, file] = [await openRig({ onEvent() {} }), path.join(scratch(), "long.yml")];
    const mouse = rig.mouse();
    for (let count = 0; count < 130_000; count++) mouse.frame({ REL_X: 1 });
    rig.save(file);
    await rig.close();
    const { socket } = await serve(file, "--speed", "Infinity");
    let count = 0;
    // Each stall lets the service run far ahead.
    const onEvent = () =>
      ++count % 50_000 === 100 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
    await (
      await watch(socket, { onEvent })
    ).input.closed;
    expect(count).toBe(130_002);
  });

  test("SIGTERM removes its socket, and wrong flags are named", async () => {
    const service = await serve(fixture("mouse"));
    expect(
      (await tsinput("serve", fixture("mouse"), "--socket", service.socket).ended()).stderr,
    ).toContain("another server has it");
    service.child.kill("SIGTERM");
    expect((await service.ended()).status).toBe("SIGTERM");
    expect(existsSync(service.socket)).toBe(false);
    expect((await tsinput("serve", fixture("mouse"), "--allow", "key").ended()).stderr).toContain(
      'Did you mean "keys"?',
    );
    expect((await tsinput("serve", "--socket", service.socket).ended()).stderr).toContain(
      "--ignore-lock accepts that",
    );
  });

  test("the input library alone loads no libwayland", async () => {
    const code = `import { openInput } from "tsinput"; import fs from "node:fs";
      await (await openInput({ options: { recording: process.argv[1] }, onEvent() {} })).closed;
      console.log(fs.readFileSync("/proc/self/maps", "utf8").match(/libinput|wayland/g).at(-1), /wayland/.test(fs.readFileSync("/proc/self/maps", "utf8")));`;
    expect((await program(code, fixture("mouse")).ended()).stdout).toBe("libinput false\n");
  });
});

describe("the service", () => {
  test("hotplug follows, a late client gets only what begins after it, and positions are the client's", async () => {
    const { rig, socket } = await served();
    const mouse = rig.mouse().press("left");
    rig.switches().set("lid", true);
    const events = [];
    const sink = createSeat({
      outputs: [{ name: "A", width: 1000, height: 500, transform: "180" }],
      onEvent: (it) => events.push(it),
    });
    const { settled } = await watch(socket, { sink, onEvent: undefined });
    mouse.release("left").press("right").unplug();
    rig.touchscreen().touch([0.25, 0.5]);
    await settled();
    expect(typesOf(events).join(" ")).toBe(
      "device-added device-added switch pointer-button pointer-button device-removed device-added touch-down touch-frame",
    );
    expect(ofType(events, "touch-down")).toMatchObject([{ x: 750, y: 250 }]);
  });

  test("while locked, no client gets input or changes anything, whatever it is allowed", async () => {
    const { rig, socket, service } = await served({ keys: true, settings: true, operations: true });
    const [keyboard, mouse] = [rig.keyboard(), rig.mouse()];
    const early = await watch(socket);
    keyboard.press("a");
    service.setLocked(true);
    const late = await watch(socket);
    keyboard.release("a").type("secret").press("b");
    mouse.move(1, 1);
    await expect(early.input.operation({ type: "x" })).rejects.toThrow("the session is locked");
    expect(early.input.devices[1].applySettings({ leftHanded: true }).unsupported).toMatchObject([
      { reason: "the session is locked" },
    ]);
    expect(late.events).toEqual([]);
    expect(early.events).toHaveLength(4);
    service.setLocked(false);
    keyboard.release("b").tap("c");
    await Promise.all([early.settled(), late.settled()]);
    expect(presses(early.events)).toBe("+A -A +C -C");
    expect(presses(late.events)).toBe("+C -C");
    expect(early.locks).toEqual([true, false]);
    expect(late.locks).toEqual([true, false]);
  });

  test("settings reach the owner and the other clients, if the client is allowed", async () => {
    let count = 0;
    const { rig, socket } = await served(() => ({ settings: count++ === 0 }));
    const touchpad = rig.touchpad();
    const [allowed, other] = [await watch(socket), await watch(socket)];
    expect(other.input.devices[0].applySettings({ tap: true }).unsupported).toMatchObject([
      { reason: "the service does not allow this client settings" },
    ]);
    expect(
      allowed.input.devices[0].applySettings({ tap: true, accelSpeed: 3, rotation: 90 }),
    ).toMatchObject({
      applied: ["tap"],
      invalid: [{ name: "accelSpeed" }],
      unsupported: [{ name: "rotation" }],
    });
    await allowed.settled();
    touchpad.tap();
    await other.settled();
    expect(presses(other.events)).toBe("+LEFT -LEFT");
    expect(other.input.devices[0].settings()).toEqual(rig.input.devices[0].settings());
  });

  test("a client that bypasses the library is refused by the service itself", async () => {
    const { rig, socket } = await served();
    rig.touchpad();
    const connection = await join(socket);
    const answers = [];
    const device = (it) =>
      it.listen({ refused: (...args) => answers.push(args) }).set("tap", "true");
    const operation = connection
      .bind(TsinputV1)
      .listen({ device })
      .createOperation("evdev:device-fd");
    operation.listen({ failed: (code) => answers.push(code) }).run();
    await soon(() =>
      expect(answers).toEqual([
        "NO_ACCESS",
        ["tap", "the service does not allow this client settings"],
      ]),
    );
    expect(rig.input.devices[0].settings().tap).toBe(false);
    operation.run();
    await expect(connection.roundtrip()).rejects.toThrow("the operation has been run");
  });

  test("an operation carries a megabyte and fds both ways, and leaves none open", async () => {
    const { server, socket } = openServer();
    const service = createService({ access: () => ({ operations: true }) });
    server.addExtension(service);
    const reply = tempFile("from the owner");
    const operation = ({ type, data, fds }) => {
      if (type === "fail") throw Object.assign(new Error("as asked"), { code: "UNSUPPORTED" });
      return {
        type: readFileSync(fds[0], "utf8"),
        data: data.toReversed(),
        fds: [openSync(reply, "r")],
      };
    };
    const owner = await openInput({ platform: handPlatform({}, { operation }), sink: service });
    onTestFinished(() => owner.close());
    const { input } = await watch(socket);
    const [data, fd] = [
      Buffer.alloc(1024 * 1024, "abcdefg"),
      openSync(tempFile("from the client"), "r"),
    ];
    const before = openFds();
    const answer = await input.operation({ type: "echo", data, fds: [fd] });
    expect(answer.type).toBe("from the client");
    expect(Buffer.compare(answer.data, data.toReversed())).toBe(0);
    expect(readFileSync(answer.fds[0], "utf8")).toBe("from the owner");
    expect(openFds()).toBe(before + 1);
    for (const open of [fd, ...answer.fds]) closeSync(open);
    await expect(input.operation({ type: "fail" })).rejects.toMatchObject({
      code: "UNSUPPORTED",
      message: "as asked",
    });
    await expect(input.operation({ type: "echo", data: Buffer.alloc(2 ** 21) })).rejects.toThrow(
      "at most 1 MiB",
    );
  });

  test("a stalled client and a malformed one are ended, and another loses nothing", async () => {
    const { rig, socket, server, logger } = await served();
    const mouse = rig.mouse();
    const bind = Buffer.concat([message(1, 1, 2), message(2, 0, 1, "tsinput_v1", 1, 3)]);
    const [stalled, malformed] = [0, 1].map(() =>
      createConnection(socket)
        .on("error", () => undefined)
        .pause(),
    );
    onTestFinished(() => [stalled, malformed].forEach((it) => it.destroy()));
    stalled.write(bind);
    malformed.write(Buffer.concat([bind, message(3, 1, 4, 0xffffff00)]));
    const healthy = await watch(socket);
    await soon(() => expect(server.clients).toHaveLength(2));
    for (let burst = 0; burst < 12; burst++) {
      for (let count = 0; count < 10_000; count++) mouse.frame({ REL_X: 1 });
      await healthy.settled();
    }
    expect(healthy.events).toHaveLength(120_001);
    expect(server.clients).toHaveLength(1);
    expect(logger.lines.warn).toEqual([expect.stringContaining("100000 events behind")]);
  });

  test("an option that only evdev has keeps a program from choosing the service", async () => {
    const { socket } = await served();
    vi.stubEnv("TSINPUT_SOCKET", socket);
    onTestFinished(() => void vi.unstubAllEnvs());
    const modules = [
      handPlatform({ addOptions: (it) => it.add({ name: "own", type: "boolean" }) }),
    ];
    const input = await openInput({ modules, options: { own: true } });
    await input.close();
    expect(input.candidates.find((it) => it.name === "remote")).toMatchObject({
      priority: "best",
      chosen: false,
      reason: 'it has no option "own"',
    });
  });
});
