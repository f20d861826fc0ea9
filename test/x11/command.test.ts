// `tsinput monitor` and `tsinput doctor` in an X session, and servers that cannot be used.
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { inInputGroup } from "../../src/console/index.js";
import { openInput } from "../../src/index.js";
import { CLI, scratch, start } from "../support/helpers.js";
import { useReadableCommand } from "../support/readable-command.js";
import { USER } from "../support/run.js";
import { authorityFile, listenAsDisplay, NO_DISPLAY, OWN_TITLE, startXvfb } from "./support.js";

const [node, command] = useReadableCommand();
const monitor = (env, ...args) =>
  start(process.execPath, [CLI, "monitor", "--platform", "x11", ...args], {
    env: { ...process.env, ...env },
  });

/** Returns a module that makes udev list these devices, and not the computer's own. */
function udevListing(devices) {
  const code = `const { dlopen } = process;
process.dlopen = (module, file, flags) => {
  dlopen(module, file, flags);
  if (file.endsWith("/udev.node")) module.exports.listDevices = () => ${JSON.stringify(devices)};
};`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

const UNREADABLE = {
  sysname: "event0",
  node: "/nonexistent/event0",
  properties: {},
  parentProperties: {},
};
const computers = [
  ["who may open no device", [UNREADABLE], "No access to the input devices."],
  // A member of the input group could open the first device that comes.
  ...(USER.uid !== undefined || !inInputGroup()
    ? [["with no device", [], "No input devices"]]
    : []),
];

describe.each(computers)("for a user %s", (_, devices, refusal) => {
  const asUser = (DISPLAY, ...args) =>
    start(node, ["--import", udevListing(devices), command, ...args], {
      ...USER,
      env: { ...process.env, DISPLAY },
    });

  test("monitor reads a window, says so, masks the keys and ends when the window goes", async () => {
    const { display, xdotool, findWindow } = await startXvfb();
    const running = asUser(display, "monitor", "--format", "json");
    await running.until(() => running.stderr.includes("only the input of its own x11 window"));
    await xdotool("mousemove 320 100 key a key Left");
    const keys = () => running.events.filter(({ type }) => type === "key").map(({ code }) => code);
    await running.until(() => keys().length === 4);
    expect(keys()).toEqual([-1, -1, 105, 105]);
    await xdotool(`windowclose ${await findWindow(OWN_TITLE)}`);
    expect((await running.ended()).status).toBe(0);
  });

  test("a flag that needs the devices gets no window, only the advice", async () => {
    const { display } = await startXvfb();
    const named = await asUser(display, "monitor", "--console", "logind").ended();
    expect(named.status).toBe(1);
    expect(named.stderr).toContain("`tsinput monitor --platform x11` shows the input of a window");
  });

  test("a stale DISPLAY changes nothing", async () => {
    const firstLine = async (display) => {
      const running = asUser(display, "monitor");
      await running.until(() => running.stderr.includes("\n"));
      return running.stderr.split("\n")[0].replace(/"time":[^,]*,("pid":\d+,)?/, "");
    };
    const hangsUp = await listenAsDisplay((socket) => socket.destroy());
    const withoutDisplay = await firstLine("");
    expect(withoutDisplay).toContain(refusal);
    for (const stale of [NO_DISPLAY, hangsUp]) expect(await firstLine(stale)).toBe(withoutDisplay);
  });

  test("doctor says that monitor would read a window", async () => {
    const { stdout } = await asUser(NO_DISPLAY, "doctor").ended();
    expect(stdout).toMatch(/ok +libxkbcommon-x11/);
    expect(stdout).toMatch(/note +x11 +without the devices, `tsinput monitor` reads a window/);
  });
});

test("--show-keycodes gives the text of the server's layout", async () => {
  const { env, run, xdotool } = await startXvfb();
  await run("setxkbmap", "fr");
  const running = monitor(env, "--format", "json", "--show-keycodes");
  await running.until(() => running.stdout.includes("X11 pointer"));
  await xdotool("mousemove 9 9 key 24");
  const key = await running.until(() => running.events.find(({ type }) => type === "key"));
  expect(key).toMatchObject({ code: 16, text: "a" });
});

test.each([
  [NO_DISPLAY, `nothing listens on /tmp/.X11-unix/X${NO_DISPLAY.slice(1)}`],
  ["nonsense", "Cannot connect to the X display nonsense"],
  ["", "x11: DISPLAY is not set"],
])("the display %j is refused", async (DISPLAY, reason) => {
  const result = await monitor({ DISPLAY }).ended();
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
});

test("a server takes its cookie, and its reason for refusing another is shown", async () => {
  const [right, wrong] = ["0123456789abcdef", "fedcba9876543210"].map(authorityFile);
  const { display: DISPLAY } = await startXvfb("-auth", right);
  const admitted = monitor({ DISPLAY, XAUTHORITY: right });
  await admitted.until(() => admitted.stdout.includes("X11 pointer"));
  expect(admitted.stderr).toBe("");
  for (const [XAUTHORITY, reason] of [
    [wrong, "Invalid MIT-MAGIC-COOKIE-1 key"],
    [path.join(scratch(), "missing"), "Authorization required"],
  ]) {
    const result = await monitor({ DISPLAY, XAUTHORITY }).ended();
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
  }
});

test("a server without XInput is refused", async () => {
  // Xvfb cannot turn XInput off. The `x11` package has a small server that lacks it.
  const server = createRequire(import.meta.url)("x11/lib/xserver").createServer();
  const display = await listenAsDisplay((socket) => server.addClientStream(socket));
  await expect(openInput({ platform: "x11", options: { display } })).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: `The X display ${display} lacks the extension XInput 2.2.`,
  });
});
