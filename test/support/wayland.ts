import { chmodSync, chownSync, existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { connect, WaylandServer } from "../../src/wayland.js";
import { memoryLogger, scratch, start, tempFile } from "./helpers.js";

export const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** A server on a socket of its own. `errors` has what its handlers threw. */
export function openServer(options = {}) {
  const [errors, logger] = [[], memoryLogger()];
  const server = new WaylandServer({ logger, onError: (it) => errors.push(it), ...options });
  onTestFinished(() => server.close());
  const socket = server.listen(path.join(scratch(), "socket"));
  return { server, socket, errors, logger, join: () => join(socket) };
}

export async function join(socket: string) {
  const connection = await connect({ socket });
  onTestFinished(() => connection.close());
  return connection;
}

/** A message on the wire, from 32-bit words and strings. */
export function message(object: number, opcode: number, ...args: (number | string)[]) {
  const parts = args.map((arg) => {
    if (typeof arg === "number") return Buffer.from(Uint32Array.of(arg).buffer);
    const text = Buffer.alloc(4 + ((arg.length + 4) & ~3));
    text.writeUInt32LE(arg.length + 1);
    text.write(arg, 4);
    return text;
  });
  const body = Buffer.concat(parts);
  return Buffer.concat([
    Buffer.from(Uint32Array.of(object, ((8 + body.length) << 16) | opcode).buffer),
    body,
  ]);
}

const NOBODY = 65534;

/** Debian's sway, headless, with one window filling its output. It will not run as root. */
export async function startSway() {
  const folder = scratch();
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const config = tempFile(
    "default_border none\nswaybg_command -\nxwayland disable\n",
    "config",
    folder,
  );
  chmodSync(config, 0o644);
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    XDG_RUNTIME_DIR: folder,
    WAYLAND_DISPLAY: undefined,
    DBUS_SYSTEM_BUS_ADDRESS: process.env.DBUS_SYSTEM_BUS_ADDRESS,
  };
  const backend = {
    WLR_BACKENDS: "headless",
    WLR_RENDERER: "pixman",
    WLR_LIBINPUT_NO_DEVICES: "1",
  };
  const sway = start("sway", ["--config", config], {
    ...user,
    env: { ...env, ...backend },
  });
  const socket = path.join(folder, "wayland-1");
  const ipc = () => readdirSync(folder).find((it) => it.startsWith("sway-ipc"));
  await soon(() => {
    if (!existsSync(socket) || !ipc()) throw new Error(`sway has not started: ${sway.stderr}`);
  });
  const ask = async (...args) =>
    (await start("swaymsg", ["-s", path.join(folder, ipc()), ...args]).ended()).stdout;
  const focused = (name) =>
    soon(async () => {
      if (!(await ask(`[app_id="${name}"] focus`)).includes("true"))
        throw new Error(`${name} has no window: ${sway.stderr}`);
    });
  return {
    socket,
    focused,
    process: sway,
    run: (program, ...args) =>
      start(program, args, { ...user, env: { ...env, WAYLAND_DISPLAY: socket } }),
  };
}
