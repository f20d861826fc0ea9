// Needs libei and mutter, so `npm run test:libei` runs it in a Debian 13 root.
import { once } from "node:events";
import { createServer } from "node:net";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openForwardingRig, openRig } from "../../src/testing/index.js";
import { createService } from "../../src/wayland.js";
import { recorded } from "../support/forwarding.js";
import {
  fixture,
  memoryLogger,
  openFds,
  scratch,
  scripted,
  tempFile,
  tsinput,
} from "../support/helpers.js";
import { openServer, soon } from "../support/wayland.js";
import { CAP, EisServer, PausingEisServer } from "./support/eis-server.js";
import { startMutter, startPortal, startWev } from "./support/gnome.js";

const KEYS = /key: (\d+); state: (\d)/g;

async function forwardingRig(options = {}) {
  const logger = memoryLogger();
  const rig = await openForwardingRig({ logger, ...options });
  onTestFinished(() => rig.close().catch(() => undefined));
  return { rig, warnings: logger.lines.warn };
}

/** Returns a rig behind a service, and the flags with which `forward` takes it for live input. */
async function liveSource() {
  const { server, socket, logger } = openServer();
  const service = createService({ access: () => ({ keys: true }), logger });
  server.addExtension(service);
  const rig = await openRig({ sink: service });
  onTestFinished(() => rig.close());
  return { rig, source: ["--platform", "remote", "--option", `socket=${socket}`] };
}

describe("on mutter", () => {
  test("probing finds it, and wev gets keys, motion, buttons, scrolling and touches", async () => {
    await startMutter();
    const { wev, all } = await startWev();
    const file = await recorded((rig) => {
      rig.keyboard().type("Hi");
      rig.mouse().move(-5000, -5000).move(40, 30).click("right");
      rig.mouse().scroll(0.5).scroll(0.5).scroll(0, -2);
      rig.touchpad().scroll("down").swipe("left");
      rig.touchscreen().touch([0.25, 0.5]).touch([0.5, 0.5], [0.75, 0.25]).touch();
      rig.pen().draw([0.1, 0.1], [0.2, 0.2]);
      rig.keyboard({ name: "Last" }).press("f1");
    });
    const config = tempFile('[keyboard]\nlayout = "de"\n[[device]]\naccel-profile = "flat"\n');
    const flags = ["--config", config, "--delay", "1", "--speed", "5", "--verbose"];
    const { status, stderr } = await tsinput("forward", file, ...flags).ended();
    expect(stderr).toContain("The target is mutter.");
    expect(status).toBe(0);
    await wev.until(() => all(/key: (67); state: 0/g).length > 0);

    expect(all(KEYS).join()).toBe("50 1,43 1,43 0,50 0,31 1,31 0,67 1,67 0");
    expect(all(/utf8: '(.+)'/g).join("")).toBe("Hi");
    expect(all(/wl_pointer] motion.*x, y: ([\d.]+), ([\d.]+)/g).at(-1)).toBe("40.000000 30.000000");
    expect(all(/button: (\d+) .*state: (\d)/g)).toEqual(["273 1", "273 0"]);
    expect(all(/axis: \d \((\w+)\), discrete: (-?\d+)/g).slice(0, 3)).toEqual([
      "vertical 1",
      "horizontal -1",
      "horizontal -1",
    ]);
    expect(all(/wl_touch] (down|motion).*x, y: (\d+)\.\d+, (\d+)/g)).toEqual([
      "down 160 240",
      "motion 320 240",
      "down 480 120",
    ]);
    expect(all(/wl_touch] (up)/g)).toHaveLength(2);
    for (const lost of ["a keymap", "swipes", "a tablet's tools"])
      expect(stderr).toContain(`cannot carry ${lost}`);
  });

  test("an absolute pointer is mapped onto the monitor", async () => {
    await startMutter();
    const { wev, all } = await startWev();
    const file = scripted(["absolute"], (send) => {
      send(0, { ABS_X: 250, ABS_Y: 750 });
      send(50, { BTN_LEFT: 1 });
      send(50, { BTN_LEFT: 0 });
    });
    expect(await tsinput("forward", file, "--delay", "1").ended()).toMatchObject({ status: 0 });
    await wev.until(() => all(/button: (272) .*state: 0/g).length > 0);
    expect(all(/x, y: (\d+)\.\d+, (\d+)/g).at(-1)).toBe("160 360");
  });

  test.each(["SIGTERM", "SIGKILL"] as const)("%s leaves no key or button down", async (signal) => {
    await startMutter();
    const { wev, all } = await startWev();
    // This keeps the seat's capabilities, so that wev keeps its keyboard and pointer.
    await forwardingRig();
    const file = await recorded((rig) => {
      rig.mouse().move(50, 50).press("left");
      rig.keyboard().press("a").wait(3_600_000).release("a");
    });
    const running = tsinput("forward", file, "--target", "libei");
    await wev.until(() => all(KEYS).includes("38 1"));
    running.child.kill(signal);
    await wev.until(() => all(/(?:key|button): (38|272)\b.*state: 0/g).length === 2);
    expect((await running.ended()).status).toBe(signal);
  });

  test("a rig types into it, and learns when it has gone", async () => {
    const mutter = await startMutter();
    const { wev, all } = await startWev();
    const { rig } = await forwardingRig();
    expect(rig.target).toBe("mutter");
    await wev.until(() => /wl_keyboard] enter/.test(wev.stdout));
    const keyboard = rig.keyboard().type("Rig");
    await rig.flush();
    await wev.until(() => all(/utf8: '(.+)'/g).join("") === "Rig");
    keyboard.wait(60_000).tap("a");
    mutter.child.kill("SIGKILL");
    await expect(rig.flush()).rejects.toMatchObject({ code: "DISCONNECTED" });
  });
});

describe("through GNOME's portal", () => {
  /** Starts to forward, and resolves once the dialog has the focus. */
  async function askUser() {
    await startMutter();
    const { wev, all } = await startWev();
    const { rig } = await forwardingRig({ target: "mutter" });
    const backEnd = await startPortal();
    const file = await recorded((it) => it.keyboard().type("yes"));
    const running = tsinput("forward", file, "--target", "portal", "--delay", "2", "--verbose");
    await backEnd.until(() => /wl_keyboard#\d+\.enter/.test(backEnd.stderr));
    const keyboard = rig.keyboard();
    // The dialog does not say when it is ready for its mnemonics, so the user tries again.
    const answer = async (...mnemonics: string[]) => {
      const check = () => expect(running.stderr).toMatch(/The target is|^tsinput: /m);
      for (let answered = false; !answered;) {
        for (const letter of mnemonics) keyboard.tap("leftalt", letter).wait(300);
        await rig.flush();
        answered = await vi.waitFor(check, 5000).then(
          () => true,
          () => false,
        );
      }
    };
    return { wev, all, running, answer };
  }

  test("keys arrive once the user has allowed it", async () => {
    const { wev, all, running, answer } = await askUser();
    await answer("i", "s");
    expect(await running.ended()).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("Waiting for you to allow"),
    });
    await wev.until(() =>
      all(/utf8: '(.+)'/g)
        .join("")
        .endsWith("yes"),
    );
  });

  test("the user's refusal ends the command", async () => {
    const { running, answer } = await askUser();
    await answer("c");
    expect(await running.ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("tsinput: The request to control the desktop was declined."),
    });
  });

  test("a signal ends the wait for the dialog", async () => {
    const { running } = await askUser();
    running.child.kill("SIGINT");
    expect((await running.ended()).status).toBe("SIGINT");
  });
});

describe("on an EIS socket", () => {
  const rigOn = (server, options = {}) =>
    forwardingRig({ eisSocket: server.socket, delay: 0, speed: Infinity, ...options });

  test("LIBEI_SOCKET is found, and a long recording at full speed loses nothing", async () => {
    const server = new EisServer();
    vi.stubEnv("XDG_RUNTIME_DIR", path.dirname(server.socket));
    vi.stubEnv("LIBEI_SOCKET", "eis");
    onTestFinished(() => void vi.unstubAllEnvs());
    const file = await recorded((rig) => {
      const mouse = rig.mouse();
      for (let count = 0; count < 20_000; count++) mouse.move(count % 2 ? 1 : -1, 0);
    });
    const ended = await tsinput("forward", file, "--speed", "Infinity", "--delay", "0").ended();
    expect(ended).toMatchObject({ status: 0, stderr: "" });
    expect(server.input).toHaveLength(20_000);
  });

  test("a touchpad scrolls by distance and then stops, and a wheel by whole notches", async () => {
    const server = new EisServer();
    const { rig } = await rigOn(server);
    rig.touchpad().scroll("down");
    rig.mouse().scroll(0.5).scroll(0.5).scroll(0, -1);
    await rig.close();
    expect(server.input.join(";")).toMatch(/^(scroll 0,[1-9]\d*;)+stop;wheel 0,120;wheel -120,0$/);
  });

  test("a pause makes a script wait, and what was held is released on resuming", async () => {
    const server = await new PausingEisServer().listen();
    const { rig, warnings } = await rigOn({ socket: server.relay });
    const keyboard = rig.keyboard().press("a");
    rig.mouse().press("left");
    await soon(() => expect(server.input).toHaveLength(2));
    await server.pause();
    await rig.flush();
    keyboard.release("a").tap("b");
    await soon(() => expect(warnings.join()).toContain("input waits"));
    expect(server.input).toEqual(["+30", "+272"]);
    server.resume();
    await rig.close();
    await soon(() => expect(server.input).toEqual(["+30", "+272", "-30", "-272", "+48", "-48"]));
  });

  test("what is typed live during a pause is never sent", async () => {
    const server = await new PausingEisServer().listen();
    const { rig, source } = await liveSource();
    const running = tsinput("forward", "--eis-socket", server.relay, ...source, "--verbose");
    await running.until(() => running.stderr.includes("Forwarding."));
    const keyboard = rig.keyboard().tap("a");
    await soon(() => expect(server.input).toEqual(["+30", "-30"]));
    await server.pause();
    await running.until(() => running.stderr.includes("A device is paused"));
    keyboard.press("b");
    await running.until(() => running.stderr.includes("input is dropped"));
    server.resume();
    await running.until(() => running.stderr.split("A device is resumed").length > 2);
    keyboard.release("b").tap("c");
    await soon(() => expect(server.input).toEqual(["+30", "-30", "+46", "-46"]));
  });

  test("a device that is replaced gets the later input, and no release of the earlier", async () => {
    const server = new EisServer();
    const { rig } = await rigOn(server);
    const keyboard = rig.keyboard().press("a");
    const screen = rig.touchscreen().touch([0.5, 0.5]);
    await rig.flush();
    server.remove();
    await rig.flush();
    screen.touch([0.6, 0.6]).touch();
    keyboard.release("a").tap("b");
    setImmediate(() => server.add());
    await rig.close();
    expect(server.input).toEqual(["+30", "down 500,500", "+48", "-48"]);
  });

  test("input that no device can take is dropped with a warning, and the rest arrives", async () => {
    const server = new EisServer([CAP.keyboard]);
    const before = openFds();
    const { rig, warnings } = await rigOn(server);
    rig.mouse().click();
    rig.keyboard().tap("a");
    await rig.close();
    expect(server.input).toEqual(["+30", "-30"]);
    expect(warnings).toEqual([expect.stringContaining("cannot carry buttons")]);
    await soon(() => expect(openFds()).toBe(before));
  });

  test("a touch between two monitors moves to the nearer one, and stays down", async () => {
    const monitors = [
      [0, 0, 1000, 1000],
      [1000, 0, 1000, 500],
    ];
    const server = new EisServer([CAP.touch], monitors);
    const { rig } = await rigOn(server);
    rig.touchscreen().touch([0.25, 0.75]).touch([0.9, 0.75]).touch();
    await rig.close();
    expect(server.input).toEqual([
      "down 500,750",
      expect.stringMatching(/^motion (1799|1800),500/),
      "up",
    ]);
  });

  test("a server that refuses the client is a clear error", async () => {
    const server = Object.assign(new EisServer(), { accepts: false });
    await expect(rigOn(server)).rejects.toThrow("The EIS server has refused the connection.");
  });

  const GREETING = new Uint8Array(Uint32Array.of(0, 0, 20, 0, 1).buffer);
  test.each([
    ["hangs up at once", (peer) => peer.end(), "has refused the connection"],
    [
      "hangs up in the handshake",
      (peer) => peer.on("data", () => peer.end()).write(GREETING),
      "has refused",
    ],
    ["speaks another protocol", (peer) => peer.write("220 ready\r\n"), "does not speak the EI"],
  ])("a server that %s is a clear error", async (_, behave, message) => {
    const socket = path.join(scratch(), "other");
    const server = createServer((peer) => behave(peer.on("error", () => undefined))).listen(socket);
    onTestFinished(() => void server.close());
    await once(server, "listening");
    expect(
      await tsinput("forward", fixture("keyboard"), "--eis-socket", socket).ended(),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
