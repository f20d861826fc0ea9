import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { PRIVILEGED_EXTENSIONS, startCompositor } from "../../src/compositor/index.js";
import { surfaceOf } from "../../src/compositor/scene/surface.js";
import { descendantsOf } from "../../src/system/index.js";
import { openDesktop } from "../support/compositor.js";
import { openFds, scratch, start, tempFile, tsinput } from "../support/helpers.js";
import { BLUE, RED } from "../support/wayland-app.js";
import { openXDesktop, until, withXWindow } from "./support.js";

const servers = () =>
  descendantsOf(process.pid).filter((pid) => {
    const { stdout } = spawnSync("cat", [`/proc/${pid}/comm`], { encoding: "utf8" });
    return stdout === "Xwayland\n";
  });

function filesOf({ display, authority }) {
  const number = display.slice(1);
  return { lock: `/tmp/.X${number}-lock`, socket: `/tmp/.X11-unix/X${number}`, authority };
}

/** Another test's compositor may take or release a display at any moment. */
function ownerOf(lock) {
  try {
    return Number(readFileSync(lock, "latin1"));
  } catch {
    return undefined;
  }
}

function stubPath(value) {
  vi.stubEnv("PATH", value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test("Xwayland starts with the first connection, and closing leaves nothing behind", async () => {
  await (await withXWindow()).close();
  const before = openFds();
  const { compositor, run, close, logger } = await openXDesktop();
  const files = filesOf(compositor.x11);
  expect(readFileSync(files.lock, "latin1")).toBe(`${String(process.pid).padStart(10)}\n`);
  expect(servers()).toEqual([]);

  const root = await run("xprop", ["-root", "_NET_SUPPORTED"]).ended();
  expect(root.stdout).toContain("_NET_WM_STATE_FULLSCREEN");
  expect(servers()).toHaveLength(1);
  root.child.stdin.destroy();
  await close();
  expect(servers()).toEqual([]);
  expect(existsSync(files.authority)).toBe(false);
  expect(ownerOf(files.lock)).not.toBe(process.pid);
  expect(logger.lines.error).toEqual([]);
  await expect.poll(openFds).toBeLessThanOrEqual(before);
});

test("only a client with the cookie gets in, and only the user can read it", async () => {
  const { compositor, folder } = await openXDesktop();
  const { display, authority } = compositor.x11;
  expect(statSync(authority).mode & 0o777).toBe(0o600);
  expect(statSync(path.dirname(authority)).mode & 0o777).toBe(0o700);
  const wrong = readFileSync(authority);
  wrong[wrong.length - 1] ^= 1;
  const connect = (XAUTHORITY) =>
    start("xprop", ["-root"], {
      env: { PATH: process.env.PATH, HOME: folder, DISPLAY: display, XAUTHORITY },
    }).ended();
  expect((await connect("/nonexistent")).stderr).toContain("Authorization required");
  expect((await connect(tempFile(wrong))).stderr).toContain("Invalid MIT-MAGIC-COOKIE-1");
  expect((await connect(authority)).status).toBe(0);
});

test("the cookie is still needed after its file has been removed", async () => {
  const { compositor, run } = await openXDesktop();
  const copy = tempFile(readFileSync(compositor.x11.authority));
  rmSync(compositor.x11.authority);
  expect((await run("xprop", ["-root"]).ended()).stderr).toContain("Authorization required");
  const withCopy = run("env", [`XAUTHORITY=${copy}`, "xprop", "-root"]);
  expect((await withCopy.ended()).status).toBe(0);
});

test("a crash ends only the X windows, and the next connection starts a new server", async () => {
  const { client, window, compositor, join, joinX, show, logger, keyboard, pixel } =
    await withXWindow();
  await client.map({ overrideRedirect: 1 });
  await client.sync();
  const app = await join();
  await app.window({ colour: BLUE });
  window.focus();
  process.kill(window.client.pid, "SIGKILL");
  await expect.poll(() => logger.lines.error.join()).toContain("Xwayland has ended with SIGKILL");
  expect(compositor.windows).toHaveLength(1);
  expect(await pixel(200, 150)).toBe(BLUE);
  keyboard.tap("a");
  expect(await app.keys()).toBe("+30 -30");
  expect(servers()).toEqual([]);

  const next = await show(await joinX());
  expect(next.window.client.pid).not.toBe(window.client.pid);
});

test("a server that cannot start fails its clients, and says why", async () => {
  const script = tempFile("#!/bin/sh\necho 'no \x1b[31mscreens' >&2\nexit 3\n", "Xwayland");
  chmodSync(script, 0o755);
  stubPath(`${path.dirname(script)}:${process.env.PATH}`);
  const { run, logger } = await openXDesktop();
  expect((await run("xprop", ["-root"]).ended()).stderr).toContain("unable to open display");
  expect(logger.lines.error[0]).toMatch(/^Xwayland has ended with status 3\. It last printed: no /);
  expect(logger.lines.error[0]).not.toContain("\x1b");
});

test("without the program, the start fails", async () => {
  stubPath(scratch());
  await expect(startCompositor({ display: "headless", xwayland: true })).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: "The X server Xwayland cannot be started: there is no such program.",
  });
});

test("without the option there is no display", async () => {
  const { compositor, run } = await openDesktop();
  expect(compositor.x11).toBeUndefined();
  const shell = run("sh", ["-c", "echo ${DISPLAY-none}"], { env: { DISPLAY: "inherited" } });
  expect((await shell.ended()).stdout).toBe("none\n");
});

test("Xwayland gets no privileged extension under any filter, and nobody else gets its shell", async () => {
  const asked = [];
  const filter = (client, name) => asked.push({ client, name }) > 0;
  const { window, join } = await withXWindow({}, { filter });
  const granted = (client) => asked.filter((it) => it.client === client).map((it) => it.name);
  expect(window.client.spawned).toBe(false);
  expect(granted(window.client)).toContain("xwayland_shell_v1");
  expect(granted(window.client).filter((it) => PRIVILEGED_EXTENSIONS.includes(it))).toEqual([]);
  await join();
  expect(granted(asked.at(-1).client)).toContain("zwlr_screencopy_manager_v1");
  expect(granted(asked.at(-1).client)).not.toContain("xwayland_shell_v1");
});

describe("a window is paired with its surface", () => {
  /** Only xwayland_shell_v1 gives the surface a role. */
  async function roleOfWindow({ joinX, show, pixel }) {
    const { window } = await show(await joinX());
    expect(await pixel(200, 150)).toBe(RED);
    return surfaceOf(window.surface).roleName;
  }
  const { stderr } = spawnSync("Xwayland", ["-version"], { encoding: "utf8" });
  const version = Number(/Version (\d+)/.exec(stderr)[1]);
  const hasShell = version >= 23;

  test(`by ${hasShell ? "xwayland_shell_v1" : "WL_SURFACE_ID"} on Xwayland ${version}`, async () => {
    expect(await roleOfWindow(await openXDesktop())).toBe(hasShell ? "xwayland" : undefined);
  });

  test("by WL_SURFACE_ID if xwayland_shell_v1 is turned off", async () => {
    const desktop = await openXDesktop();
    desktop.compositor.setExtension("xwayland_shell_v1", false);
    expect(await roleOfWindow(desktop)).toBeUndefined();
  });
});

test("the command prints the display, and a later one takes over the files of one that was killed", async () => {
  const listening = async () => {
    const socket = path.join(scratch(), "socket");
    const running = tsinput(
      "compositor",
      "--display",
      "headless",
      "--socket",
      socket,
      "--xwayland",
    );
    const [, display, authority] = await running.until(() =>
      /^WAYLAND_DISPLAY=.*\nDISPLAY=(:\d+)\nXAUTHORITY=(.*)\n$/.exec(running.stdout),
    );
    onTestFinished(() => rmSync(path.dirname(authority), { recursive: true, force: true }));
    return { running, display, authority };
  };
  const first = await listening();
  const env = { PATH: process.env.PATH, DISPLAY: first.display, XAUTHORITY: first.authority };
  const spy = start("xprop", ["-root", "-spy"], { env });
  await spy.until(() => spy.stdout.includes("_NET_SUPPORTED"));
  first.running.child.kill("SIGKILL");
  await spy.ended();

  const { lock } = filesOf(first);
  const isTakenOver = () => ownerOf(lock) !== first.running.child.pid;
  // Lower numbers may have become free meanwhile.
  await until(async () => isTakenOver() || void (await openXDesktop()));
});
