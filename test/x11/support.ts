// Private X servers, and the programs and clients that the tests drive them with.
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { createServer } from "node:net";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { openInput } from "../../src/index.js";
import { connectX11 } from "../../src/x11/index.js";
import { memoryLogger, scratch, start, tempFile } from "../support/helpers.js";
import { soon } from "../support/wayland.js";

export const OWN_TITLE = "the input of this window";
/** No server has this display, and tsinput looks for it only among the local sockets. */
export const NO_DISPLAY = `:${1_000_000 + process.pid}`;

export const socketOf = (display: string) => `/tmp/.X11-unix/X${display.slice(1)}`;

/** Returns what this process has open, such as "socket:[1234]". A count would miss a swap. */
export const socketsAndFiles = () =>
  readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`);
    } catch {
      // The listing's own fd has been closed.
      return [];
    }
  });

/** Writes an Xauthority file whose one cookie is for every display. */
export function authorityFile(cookie: string) {
  const fields = ["", "", "MIT-MAGIC-COOKIE-1", cookie];
  const entry = fields.map((it) => `\0${String.fromCharCode(it.length)}${it}`).join("");
  return tempFile(Buffer.from(`\xff\xff${entry}`, "latin1"));
}

/** Returns ways to act on the server that has written its display number to `server`'s output. */
export async function controlServer(server) {
  await soon(() => expect(server.stdout, server.stderr).toMatch(/^\d+\n/));
  const display = `:${server.stdout.trim()}`;
  const env = { ...process.env, DISPLAY: display };
  const run = async (program, ...args) => {
    const done = await start(program, args.map(String), { env }).ended();
    expect(done.status, `${program} ${args.join(" ")}: ${done.stderr}`).toBe(0);
    return done.stdout.trim();
  };
  const xdotool = (words: string) => run("xdotool", ...words.split(" "));
  const findWindow = (title) =>
    soon(async () => Number(await run("xdotool", "search", "--onlyvisible", "--name", title)));
  /** Connects another client, which has a window of 50 by 50 at 700,500. */
  const otherClient = async () => {
    const connection = await connectX11({ display });
    onTestFinished(() => connection.close());
    const { client, screen } = connection;
    const window = client.AllocID();
    client.CreateWindow(window, screen.root, 700, 500, 50, 50);
    client.MapWindow(window);
    await connection.roundtrip();
    const send = (name, ...args) => connection.request((done) => client[name](...args, done));
    return { connection, client, window, root: screen.root, send };
  };
  return { display, env, run, xdotool, findWindow, otherClient };
}

/** Starts Xvfb with a screen of 800 by 600 and no window manager. */
export async function startXvfb(...flags: string[]) {
  const folder = scratch();
  const server = start("Xvfb", [
    ...["-displayfd", "1", "-nolisten", "tcp", "-fbdir", folder],
    ...(flags.includes("-terminate") ? [] : ["-noreset"]),
    ...["-screen", "0", "800x600x24", ...flags],
  ]);
  // Only this signal lets it remove its socket.
  onTestFinished(async () => void (server.child.kill("SIGTERM") && (await server.ended())));
  /** Reads the screen, with the server's cursor, from the XWD file that is its memory. */
  const screen = () => {
    const file = readFileSync(path.join(folder, "Xvfb_screen0"));
    const [header, stride, colours] = [0, 48, 76].map((offset) => file.readUInt32BE(offset));
    const pixel = (x, y) =>
      file.readUInt32LE(header + 12 * colours + y * stride + 4 * x) & 0xffffff;
    const coloursIn = (left, top, width, height) => {
      const found = new Set<number>();
      for (let y = top; y < top + height; y++)
        for (let x = left; x < left + width; x++) found.add(pixel(x, y));
      return [...found].sort((a, b) => a - b);
    };
    return { pixel, coloursIn };
  };
  return { ...(await controlServer(server)), child: server.child, screen };
}

/** Starts openbox, and waits until it manages windows. */
export async function startWindowManager({ env }) {
  const home = scratch();
  const openbox = start("openbox", ["--sm-disable", "--startup", "echo ready"], {
    env: { ...env, HOME: home, XDG_CONFIG_HOME: home, XDG_CACHE_HOME: home },
  });
  await openbox.until(() => openbox.stdout.includes("ready"));
}

/** Listens on a loopback port, and returns the display's name. */
export async function listenAsDisplay(onConnection) {
  const server = createServer((socket) => onConnection(socket.on("error", () => undefined)));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port - 6000}`;
}

const FORWARDER = `const net = require("node:net");
const server = net.createServer({ noDelay: true }, (socket) => {
  const local = net.connect(process.argv[1]).on("error", () => socket.end());
  socket.on("error", () => local.end()).pipe(local).pipe(socket);
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port));`;

/** Forwards a display as `ssh -X` does. It takes a process, since reading the keymap blocks ours. */
export async function forwardOverTcp(display: string) {
  const forwarder = start(process.execPath, ["-e", FORWARDER, socketOf(display)]);
  await forwarder.until(() => forwarder.stdout.endsWith("\n"));
  return `127.0.0.1:${Number(forwarder.stdout) - 6000}`;
}

const PRESSES = { key: "", "pointer-button": "button " };

/** Opens the x11 platform with its own window, which is 640 by 400 at the screen's corner. */
export async function openWindowInput({ display, findWindow }) {
  const [events, states, logger] = [[], [], memoryLogger()];
  const input = await openInput({
    platform: "x11",
    options: { display },
    logger,
    sink: {
      handleEvent: (event) => events.push(event),
      keyboardState: (_device, state) => states.push(state),
      boundingRectangle: () => ({ x: 0, y: 0, width: 640, height: 400 }),
    },
  });
  onTestFinished(() => input.close());
  const ofType = (type) => events.filter((it) => it.type === type);
  /** Returns the keys and buttons so far, such as "+30 -30 button +272". */
  const presses = () =>
    events
      .filter(({ type }) => type in PRESSES)
      .map(({ type, pressed, code }) => `${PRESSES[type]}${pressed ? "+" : "-"}${code}`)
      .join(" ");
  return {
    ...{ input, events, states, logger, ofType, presses },
    window: await findWindow(OWN_TITLE),
    latest: (part) => states.findLast((it) => part in it)?.[part],
    expectPresses: (wanted) => soon(() => expect(presses()).toBe(wanted)),
    /** Returns each scroll's vertical and horizontal v120. */
    scrolls: () => ofType("scroll").map((it) => [it.vertical?.v120 ?? 0, it.horizontal?.v120 ?? 0]),
  };
}
