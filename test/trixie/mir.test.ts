// Needs Mir 2.20, so `npm run test:mir` runs it in a Debian 13 root. That root has no devices:
// test/mir-live/ has live input from a real kernel and logind.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openRig } from "../../src/testing/index.js";
import { createService, WaylandServer } from "../../src/wayland.js";
import { TsinputConsoleV1 } from "../../src/wayland/protocols/tsinput-console-v1.server.js";
import { CLI, memoryLogger, scratch, scripted, spyOn, start } from "../support/helpers.js";
import { App } from "../support/wayland-app.js";
import { join, soon } from "../support/wayland.js";

const [WIDTH, HEIGHT] = [800, 600];
const HEADLESS = [
  ...["--console-provider=none", "--platform-display-libs=mir:virtual"],
  `--virtual-output=${WIDTH}x${HEIGHT}`,
];
const KIOSK = ["miral-kiosk", "--show-splash=false", ...HEADLESS];
const [LEFT, RIGHT] = [272, 273];
const cache = mkdtempSync(path.join(tmpdir(), "tsinput-cache-"));
const build = () =>
  spawnSync(process.execPath, [CLI, "mir", "--build"], {
    env: { ...process.env, XDG_CACHE_HOME: cache },
    encoding: "utf8",
  });
let firstBuild;
beforeAll(() => {
  firstBuild = build();
  if (firstBuild.status !== 0) throw new Error(firstBuild.stderr);
}, 300_000);
afterAll(() => rmSync(cache, { recursive: true }));

/** Starts a command that runs Mir, in a process group that ends with the test. */
function launch([program, ...args], variables = {}) {
  const folder = scratch();
  const env = {
    ...process.env,
    ...{ HOME: folder, XDG_RUNTIME_DIR: folder, XDG_CACHE_HOME: cache },
    ...variables,
  };
  const mir = start(program, args, { env, detached: true });
  onTestFinished(() => void spawnSync("sh", ["-c", `kill -9 -${mir.child.pid}`]));
  const count = (text) => (mir.stdout + mir.stderr).split(text).length - 1;
  const socket = path.join(folder, "wayland-0");
  return Object.assign(mir, {
    folder,
    socket,
    count,
    logged: (text, times = 1) => mir.until(() => count(text) >= times),
    /** Opens a window that fills the output, and waits until it has the keyboard. */
    async openApp() {
      await soon(() => expect(existsSync(socket), mir.stdout + mir.stderr).toBe(true));
      const app = new App(await soon(() => join(socket)));
      await app.window({ width: WIDTH, height: HEIGHT, prepare: (it) => it.setFullscreen(null) });
      await soon(async () => expect(await app.focus()).toBeDefined());
      return app;
    },
  });
}

const tsinputMir = (flags, command = KIOSK, variables = {}) =>
  launch([process.execPath, CLI, "mir", ...flags, "--", ...command], variables);

async function serveRig(socket, access = { keys: true, settings: true }) {
  const logger = memoryLogger();
  const service = createService({ access: () => access, logger });
  const server = new WaylandServer({ logger });
  server.addExtension(service);
  const rig = await openRig({ sink: service, logger });
  onTestFinished(() => (server.close(), rig.close()));
  server.listen(socket);
  return { rig, server, service };
}

async function open(command = KIOSK, access?) {
  const socket = path.join(scratch(), "rig");
  const served = await serveRig(socket, access);
  const mir = tsinputMir(["--socket", socket], command);
  await mir.logged("Connected to the service");
  return { ...served, socket, mir, app: await mir.openApp() };
}

const hasKeys = (app, keys) => soon(async () => expect(await app.keys()).toBe(keys));
const buttonsOf = (app) => app.heard("pointer.button").map(([, , code, state]) => [code, state]);
const hasButtons = (app, buttons) => soon(() => expect(buttonsOf(app)).toEqual(buttons));
const clicked = (code) => [1, 0].map((state) => [code, state]);
const near = (value) => expect.closeTo(value, -0.5);
const cursorOf = (app) =>
  app.log.findLast(({ name }) => /^pointer\.(enter|motion)$/.test(name))?.args.slice(-2);
const childrenOf = (pid) =>
  spawnSync("pgrep", ["-P", pid], { encoding: "utf8" }).stdout.match(/\d+/g)?.map(Number) ?? [];

test("the module is built on first use, and only then", () => {
  expect(firstBuild).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Building the module for Mir 2\.20\.\d+, once\.\n$/),
  });
  expect(build()).toMatchObject({ status: 0, stderr: "", stdout: firstBuild.stdout });
});

test("Mir loads the module by its own flags, and wev gets a rig's text", async () => {
  const socket = path.join(scratch(), "rig");
  const flags = ["--platform-path", firstBuild.stdout.trim(), "--platform-input-lib=tsinput:input"];
  const mir = launch([...KIOSK, ...flags], { TSINPUT_MIR_SOCKET: socket });
  // The module waits for a service that starts after Mir.
  await mir.logged("The service cannot be reached");
  const keyboard = (await serveRig(socket)).rig.keyboard();
  await mir.logged("Added ");
  await soon(() => join(mir.socket));
  const wev = start("stdbuf", ["-oL", "wev"], {
    env: { ...process.env, WAYLAND_DISPLAY: mir.socket, XDG_RUNTIME_DIR: mir.folder },
  });
  await wev.until(() => /wl_keyboard\] enter/.test(wev.stdout));
  keyboard.type("Hi, Mir!");
  await wev.until(() => wev.stdout.includes("utf8: '!'"));
  expect([...wev.stdout.matchAll(/utf8: '(.)'/g)].map((it) => it[1]).join("")).toBe("Hi, Mir!");
});

test("a mouse moves, clicks and scrolls", async () => {
  const { rig, app } = await open([...KIOSK, "--mouse-cursor-acceleration=none"]);
  const mouse = rig.mouse();
  await soon(() => expect(rig.input.device(mouse.id).settings().accelProfile).toBe("flat"));
  mouse.move(120, 45);
  await soon(() => expect(cursorOf(app)).toEqual([near(120), near(45)]));
  mouse.click().click("right").click("middle").click("side");
  await hasButtons(app, [272, 273, 274, 275].flatMap(clicked));
  mouse.scroll(1).scroll(0, -2);
  const total = (axis) =>
    app.heard("pointer.axisValue120").reduce((sum, [it, v120]) => sum + (it === axis && v120), 0);
  await soon(() => expect({ down: total(0), right: total(1) }).toEqual({ down: 120, right: -240 }));
});

test("a touchpad's scroll has its source and its stop", async () => {
  const { rig, app } = await open();
  rig.touchpad().move(10, 10).scroll("down").swipe("left");
  await soon(() => expect(app.heard("pointer.axisStop")).not.toEqual([]));
  expect(new Set(app.heard("pointer.axisSource").flat())).toEqual(new Set([1]));
});

test("touches land where they were scripted, with ids that two screens do not share", async () => {
  const { rig, app } = await open();
  const [first, second] = [rig.touchscreen(), rig.touchscreen()];
  first.touch([0.25, 0.5], [0.75, 0.25]);
  second.touch([0.5, 0.75]);
  first.touch([0.3, 0.5], [0.75, 0.25]).touch();
  second.touch();
  await soon(() => expect(app.heard("touch.up").map((it) => it[2])).toEqual([0, 1, 2]));
  expect(app.heard("touch.down").map((it) => it.slice(3))).toEqual([
    [0, near(200), near(300)],
    [1, near(600), near(150)],
    [2, near(400), near(450)],
  ]);
  expect(app.heard("touch.motion").map((it) => it.slice(1))).toContainEqual([
    0,
    near(240),
    near(300),
  ]);
});

const hasSettings = (rig, { id }, settings) =>
  soon(() => expect(rig.input.device(id).settings()).toMatchObject(settings));

test("Mir's touchpad settings reach libinput", async () => {
  const { rig, app } = await open([
    ...[...KIOSK, "--touchpad-tap-to-click=true", "--touchpad-scroll-mode=edge"],
    ...["--touchpad-click-mode=clickfinger", "--touchpad-middle-mouse-button-emulation=true"],
    ...["--touchpad-cursor-acceleration=none", "--touchpad-cursor-acceleration-bias=0.5"],
    "--touchpad-disable-while-typing=false",
  ]);
  const touchpad = rig.touchpad();
  await hasSettings(rig, touchpad, {
    ...{ tap: true, scrollMethod: "edge", clickMethod: "clickfinger", middleEmulation: true },
    ...{ accelProfile: "flat", accelSpeed: 0.5, disableWhileTyping: false },
  });
  touchpad.move(10, 10).tap();
  await hasButtons(app, clicked(LEFT));
});

test("Mir's mouse settings reach libinput, and its scroll speed is applied", async () => {
  const { rig, app } = await open([
    ...[...KIOSK, "--mouse-handedness=left", "--mouse-cursor-acceleration-bias=-0.25"],
    "--mouse-scroll-speed=-2",
  ]);
  const mouse = rig.mouse();
  await hasSettings(rig, mouse, { leftHanded: true, accelSpeed: -0.25 });
  mouse.move(50, 50).click().scroll(1);
  await hasButtons(app, clicked(RIGHT));
  await soon(() => expect(app.heard("pointer.axis").map((it) => it[2])).toEqual([-30]));
  expect(app.heard("pointer.axisValue120")).toEqual([[0, -120]]);
});

test("Caps Lock lights the keyboard's LED", async () => {
  const { rig } = await open();
  const keyboard = rig.keyboard();
  const setLeds = spyOn(rig.input.device(keyboard.id), "setLeds");
  keyboard.tap("capslock");
  await soon(() =>
    expect(setLeds).toHaveBeenLastCalledWith(
      expect.objectContaining({ capsLock: true, numLock: false }),
    ),
  );
});

/** Holds a key, a button and a touch. The result waits for their releases. */
async function holdEverything(rig, app) {
  app.log.length = 0;
  const devices = [
    rig.keyboard().press("leftshift", "a"),
    rig.mouse().move(50, 50).press("left"),
    rig.touchscreen().touch([0.5, 0.5]),
  ];
  await soon(() => expect(app.heard("touch.down")).toHaveLength(1));
  await hasKeys(app, "+42 +30");
  async function released() {
    await soon(async () => expect(await app.keys()).toMatch(/^\+42 \+30 (-30 -42|-42 -30)$/));
    await hasButtons(app, clicked(LEFT));
    await soon(() => expect(app.heard("touch.up")).toHaveLength(1));
    expect(app.heard("keyboard.modifiers").at(-1)[1], "the modifiers that are down").toBe(0);
    app.log.length = 0;
  }
  return { devices, released };
}

test("unplugging a device, or pausing the rig's session, releases what is held", async () => {
  const { rig, app } = await open();
  const unplugged = await holdEverything(rig, app);
  for (const device of unplugged.devices) device.unplug();
  await unplugged.released();

  const paused = await holdEverything(rig, app);
  rig.pauseSession();
  await paused.released();
  paused.devices[0].release("leftshift", "a").tap("x");
  rig.resumeSession();
  paused.devices[0].tap("b");
  await hasKeys(app, "+48 -48");
});

test("when the service dies everything is released, and its successor gets Mir's settings", async () => {
  const { rig, server, socket, mir, app } = await open([
    ...KIOSK,
    "--mouse-cursor-acceleration-bias=0.5",
  ]);
  const { released } = await holdEverything(rig, app);
  // The service's own releases are made after it has cut the connection, and so never arrive.
  server.close();
  await released();

  const next = (await serveRig(socket)).rig;
  await mir.logged("Connected to the service", 2);
  const mouse = next.mouse();
  next.keyboard().tap("b");
  await hasKeys(app, "+48 -48");
  await soon(() => expect(next.input.device(mouse.id).settings().accelSpeed).toBe(0.5));
});

test("a key is released when its service is killed", async () => {
  const socket = path.join(scratch(), "service");
  const recording = scripted(["keyboard"], (send) => {
    send(0, { KEY_A: 1 });
    send(600_000, { KEY_A: 0 });
  });
  const mir = tsinputMir(["--socket", socket]);
  const app = await mir.openApp();
  const service = start(process.execPath, [
    CLI,
    "serve",
    recording,
    "--socket",
    socket,
    "--allow=keys,settings",
  ]);
  await hasKeys(app, "+30");
  service.child.kill("SIGKILL");
  await hasKeys(app, "+30 -30");
});

test("a recording drives a client, and Mir runs on after its end", async () => {
  const [rig, file] = [await openRig(), path.join(scratch(), "scripted.yml")];
  rig.keyboard().type("ab");
  rig.touchscreen().tap(0.5, 0.25);
  rig.save(file);
  await rig.close();
  // The command is stopped until the window is open, so that the test does not race the delay.
  const stopParent = ["sh", "-c", 'kill -STOP $PPID; exec "$@"', "sh"];
  const mir = tsinputMir(["--replay", file, "--delay", "0.5"], [...stopParent, ...KIOSK]);
  const app = await mir.openApp();
  mir.child.kill("SIGCONT");
  await mir.logged("Removed ", 2);
  await hasKeys(app, "+30 -30 +48 -48");
  expect(app.heard("touch.down").map((it) => it.slice(4))).toEqual([[near(400), near(150)]]);

  mir.child.kill("SIGTERM");
  expect(await mir.ended()).toMatchObject({ status: 0 });
  expect(readdirSync(mir.folder).filter((it) => it.startsWith("tsinput"))).toEqual([]);
});

test("a recorded absolute pointer covers the output", async () => {
  const recording = scripted(["absolute"], (send) => send(0, { ABS_X: 250, ABS_Y: 500 }));
  const socket = path.join(scratch(), "service");
  const app = await tsinputMir(["--socket", socket]).openApp();
  start(process.execPath, [CLI, "serve", recording, "--socket", socket]);
  await soon(() => expect(cursorOf(app)).toEqual([near(200), near(300)]));
});

test("Mir's lock screen gets the keys, and the application behind it none", async () => {
  const { rig, mir, app } = await open([
    ...["miral-shell", ...HEADLESS, "--add-wayland-extensions=ext_session_lock_manager_v1"],
  ]);
  const keyboard = rig.keyboard();
  const locker = new App(await join(mir.socket));
  await locker.sync();
  await locker.locked();
  await soon(async () => expect(await locker.focus()).toBeDefined());
  keyboard.type("pw");
  await hasKeys(locker, "+25 -25 +17 -17");
  expect(await app.keys()).toBe("");
});

test("masked keys and devices that Mir cannot use are left out, and the log says so", async () => {
  const { rig, mir, app } = await open(KIOSK, {});
  rig.keyboard({ name: "Evil\x1b[2J" }).type("secret");
  rig.pen();
  rig.mouse().move(5, 5).click();
  await hasButtons(app, clicked(LEFT));
  expect(await app.keys()).toBe("");
  await mir.logged("The service masks keys");
  await mir.logged("is left out, because Mir takes only");
  await mir.logged("Added Evil?[2J.");
  expect(mir.count("\x1b[2J")).toBe(0);
});

test("a service at a path is lent no device", async () => {
  const socket = path.join(scratch(), "rig");
  const { rig, server } = await serveRig(socket);
  let bound = false;
  server.addGlobal(TsinputConsoleV1, { version: 1, bind: () => (bound = true) });
  const mir = tsinputMir(["--socket", socket]);
  const app = await mir.openApp();
  await mir.logged("Connected to the service");
  rig.keyboard().tap("a");
  await hasKeys(app, "+30 -30");
  expect(bound).toBe(false);
});

test("live, the service is Mir's child, has no address, is restarted, and ends with Mir", async () => {
  const mir = tsinputMir([]);
  await mir.logged("whose platform is evdev");
  await soon(() => join(mir.socket));
  const [server] = childrenOf(mir.child.pid);
  const [service] = childrenOf(server);
  const fds = spawnSync("ls", ["-l", `/proc/${service}/fd`], { encoding: "utf8" }).stdout;
  const sockets = readFileSync("/proc/net/unix", "utf8")
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fds.includes(`socket:[${fields[6]}]`));
  expect(sockets).not.toEqual([]);
  expect(
    sockets.flatMap((fields) => fields[7] ?? []),
    "their addresses",
  ).toEqual([]);

  process.kill(service, "SIGKILL");
  await mir.logged("whose platform is evdev", 2);
  const successors = childrenOf(server);
  expect(successors).toHaveLength(1);
  expect(successors).not.toContain(service);

  // The output stays open for as long as the service, which has inherited it, is running.
  process.kill(server, "SIGKILL");
  expect(await mir.ended()).toMatchObject({ status: 137 });
});

test.each(["/nonexistent/tsinput", "false"])(
  "live, Mir ends and says why if the service %s never starts",
  async (service) => {
    const mir = await tsinputMir([], ["env", `TSINPUT_MIR_SERVICE=${service}`, ...KIOSK]).ended();
    expect(mir.status).toBe(1);
    expect(mir.stderr).toContain("tsinput's service does not start.");
  },
);
