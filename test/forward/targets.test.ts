// How a target is chosen, and the forwarding rig. test/trixie has libei, and test/system has uinput.
import { chmodSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { NotchCounter } from "../../src/forward/axes.js";
import { nearestPoint, scaleToRegions } from "../../src/forward/libei/regions.js";
import { openForwardingRig } from "../../src/testing/index.js";
import { wevMatches } from "../support/forwarding.js";
import { fixture, memoryLogger, scratch, start, tempFile, tsinput } from "../support/helpers.js";
import { useReadableCommand } from "../support/readable-command.js";
import { openServer, startSway } from "../support/wayland.js";

const [node, command] = useReadableCommand();
const forward = (...args) => tsinput("forward", fixture("keyboard"), ...args).ended();

function setEnv(name: string, value: string) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test("with no target on offer, the error gives the reason for each", async () => {
  setEnv("WAYLAND_DISPLAY", openServer().socket);
  const { status, stderr } = await forward();
  expect(status).toBe(1);
  expect(stderr.split("\n")).toEqual([
    "tsinput: No target can take the input.",
    "  wayland: The Wayland server does not offer wl_seat.",
    "  mutter: The session bus cannot be reached: no such file.",
    "  portal: The session bus cannot be reached: no such file.",
    expect.stringMatching(/^ {2}uinput: \/nonexistent\/uinput is missing.*modprobe uinput/),
    "",
  ]);
});

test("a session bus without either service is passed over", async () => {
  const config =
    tempFile(`<busconfig><listen>unix:dir=${scratch()}</listen><policy context="default">
    <allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`);
  const bus = start("dbus-daemon", [`--config-file=${config}`, "--nofork", "--print-address"]);
  await bus.until(() => bus.stdout.includes("\n"));
  setEnv("DBUS_SESSION_BUS_ADDRESS", bus.stdout.trim());
  await expect(openForwardingRig({ target: "libei" })).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: expect.stringMatching(/mutter: .* not on the session bus.*\n.*portal: .* not on the/),
  });
});

test("input that is meant for a named socket goes nowhere else", async () => {
  setEnv("XDG_RUNTIME_DIR", scratch());
  setEnv("LIBEI_SOCKET", "/nonexistent/eis");
  expect((await forward()).stderr).not.toMatch(/mutter|portal|uinput/);
  setEnv("WAYLAND_DISPLAY", "/nonexistent/wayland");
  expect((await forward()).stderr).toBe(
    "tsinput: Cannot connect to /nonexistent/wayland: no such file.\n",
  );
});

test.each([
  [["--target", "x11"], "Allowed choices are wayland, libei, mutter, portal, uinput"],
  [["--target", "uinput", "--display", "a"], "The target uinput takes no Wayland display."],
  [["--target", "portal", "--eis-socket", "a"], "The target portal takes no EIS socket."],
  [["--display", "a", "--eis-socket", "b"], "not both"],
])("the flags %j are refused", async (flags, message) => {
  expect(await forward(...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [{ target: "constructor" }, "is no target"],
  [{ speed: 0 }, "speed must be above 0"],
  [{ delay: NaN }, "delay must be from 0"],
])("a rig refuses the options %j", async (options, message) => {
  await expect(openForwardingRig(options as never)).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(message),
  });
});

test("a uinput path that is read-only, or an ordinary file, is a clear error", async () => {
  const folder = scratch();
  chmodSync(folder, 0o755);
  const file = path.join(folder, "uinput");
  setEnv("TSINPUT_UINPUT", tempFile("", "uinput", folder));
  expect((await forward("--target", "uinput")).stderr).toBe(
    `tsinput: ${file} is not the kernel's uinput device.\n`,
  );
  chmodSync(file, 0o444);
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  const refused = await start(node, [command, "forward", "--target", "uinput"], user).ended();
  expect(refused).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`${file} is not writable. Run as root, or`),
  });
});

async function rigOnSway(options = {}) {
  const sway = await startSway();
  const wev = sway.run("stdbuf", "-oL", "wev");
  await sway.focused("wev");
  setEnv("WAYLAND_DISPLAY", sway.socket);
  setEnv("LIBEI_SOCKET", "/nonexistent/eis");
  const rig = await openForwardingRig({ logger: memoryLogger(), ...options });
  onTestFinished(() => rig.close().catch(() => undefined));
  await wev.until(() => /wl_keyboard] enter/.test(wev.stdout));
  return { sway, wev, rig, all: wevMatches(wev) };
}

test("a rig prefers wlroots' protocols, keeps its clock's pauses, and releases on closing", async () => {
  const { wev, rig, all } = await rigOnSway({ config: { keyboard: { layout: "de" } } });
  expect(rig.target).toBe("wayland");
  rig.keyboard({ layout: "de" }).type("ü").wait(300).press("a");
  await rig.close();
  await wev.until(() => all(/key: (38); state: 0/g).length > 0);
  expect(all(/utf8: '(.+)'/g).join("")).toBe("üa");
  const [first, second] = all(/time: (\d+); key: \d+; state: 1/g).map(Number);
  expect(second - first).toBeGreaterThan(300);
});

test("aborting a rig releases what the desktop holds, and drops the rest", async () => {
  const stop = new AbortController();
  const { wev, rig, all } = await rigOnSway({ signal: stop.signal });
  rig.mouse().move(9, 9).press("left");
  rig.keyboard().press("a").wait(60_000).tap("b");
  await wev.until(() => all(/key: (38); state: 1/g).length > 0);
  stop.abort(new Error("enough"));
  await wev.until(() => all(/(?:key|button): (38|272)\b.*state: 0/g).length === 2);
  await expect(rig.close()).rejects.toThrow("enough");
  expect(all(/key: (\d+); state: 1/g)).toEqual(["38"]);
});

test("a rig's flush rejects when the desktop has gone", async () => {
  const { sway, rig } = await rigOnSway();
  rig.keyboard().wait(60_000).tap("a");
  sway.process.child.kill("SIGKILL");
  await expect(rig.flush()).rejects.toMatchObject({ code: "DISCONNECTED" });
});

test("every position lands inside a region, also as the 32-bit floats that libei sends", () => {
  const [offset, size] = [fc.nat(16_000), fc.integer({ min: 1, max: 16_000 })];
  const regions = fc.array(fc.record({ x: offset, y: offset, width: size, height: size }), {
    minLength: 1,
    maxLength: 4,
  });
  const fraction = fc.double({ min: -1, max: 2, noNaN: true });
  fc.assert(
    fc.property(regions, fraction, fraction, (all, across, down) => {
      const point = nearestPoint(scaleToRegions({ x: across, y: down }, all), all);
      const [x, y] = [Math.fround(point.x), Math.fround(point.y)];
      return all.some(
        (it) => x >= it.x && x < it.x + it.width && y >= it.y && y < it.y + it.height,
      );
    }),
  );
});

test("a wheel's turns in one direction add up to their whole notches", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(400)), fc.constantFrom(1, -1), (turns, sign) => {
      const counter = new NotchCounter();
      const notches = turns.reduce((sum, turn) => sum + counter.add(sign * turn), 0);
      return notches === sign * Math.floor(turns.reduce((a, b) => a + b, 0) / 120);
    }),
  );
});
