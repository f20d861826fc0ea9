import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { PRIVILEGED_EXTENSIONS } from "../../src/compositor/index.js";
import { openRig } from "../../src/testing/index.js";
import { ofType, typesOf } from "../seat/support.js";
import { openDesktop } from "../support/compositor.js";
import { CLI, scratch, start, tempFile, tsinput } from "../support/helpers.js";
import { App, RED } from "../support/wayland-app.js";
import { join, soon } from "../support/wayland.js";

function compositor(...args) {
  const socket = path.join(scratch(), "socket");
  return Object.assign(
    tsinput("compositor", "--display", "headless", "--socket", socket, ...args),
    { socket },
  );
}

async function listening(...args) {
  const running = compositor(...args);
  await running.until(() => running.stdout.startsWith(`WAYLAND_DISPLAY=${running.socket}\n`));
  return running;
}

test("a recording drives the command's window, a binding runs its program, and the command's status is the compositor's", async () => {
  const rig = await openRig();
  rig.keyboard().tap("f5").type("7\n");
  const [recording, marker] = ["typed.yml", "marker"].map((it) => path.join(scratch(), it));
  rig.save(recording);
  await rig.close();
  const config = tempFile(
    `[[binding]]\non = "F5"\nrun = ["sh", "-c", "echo $WAYLAND_DISPLAY >${marker}"]\n`,
  );
  const running = compositor(
    "--kiosk",
    "--config",
    config,
    "--replay",
    recording,
    "--",
    "foot",
    "sh",
    "-c",
    "read status; exit $status",
  );
  expect((await running.ended()).status).toBe(7);
  expect(existsSync(running.socket)).toBe(false);
  await soon(() => expect(readFileSync(marker, "utf8")).toBe(`${running.socket}\n`));
});

test("outputs come, change and go through standard input, and SIGTERM ends it cleanly", async () => {
  const running = await listening("--control", "--output", "640x480,name=A");
  const app = new App(await join(running.socket));
  running.child.stdin.write(
    "output 100x100,scale=2\noutput name=A,transform=90\nremove A\nremove A\noutput scale=0\n",
  );
  await running.until(() => running.stdout.split("\n").length > 6);
  expect(running.stdout.split("\n").slice(1, -1)).toEqual([
    ...["ok HEADLESS-2", "ok", "ok", 'error There is no output "A". There are: HEADLESS-2.'],
    "error An output's scale must be a number from 0.25 to 8, not 0.",
  ]);
  await soon(() => expect([...app.outputs.keys()]).toEqual(["HEADLESS-2"]));
  running.child.kill("SIGTERM");
  expect((await running.ended()).status).toBe("SIGTERM");
  expect(existsSync(running.socket)).toBe(false);
  expect(running.stderr).toBe("");
});

test("a command that ends while locked leaves it locked, and its status comes after the unlock", async () => {
  const marker = path.join(scratch(), "ended");
  const running = compositor("--locked", "--", "sh", "-c", `echo $$ >${marker}; exit 5`);
  await soon(() => expect(readFileSync(marker, "utf8")).toMatch(/\d\n/));
  await soon(() => expect(existsSync(`/proc/${readFileSync(marker, "utf8").trim()}`)).toBe(false));
  const locker = new App(await join(running.socket));
  await locker.sync();
  const { object } = await locker.locked();
  expect(running.status).toBeUndefined();
  object.unlockAndDestroy();
  expect(await running.ended()).toMatchObject({ status: 5 });
});

test.each(["", "setsid -f"])(
  "with --restrict all, the locker `%s tsinput lock -f` can take the lock",
  async (wrapper) => {
    const locker = `${wrapper} ${process.execPath} ${CLI} lock -f --ready-fd 1`;
    const running = await listening("--restrict", "all", "--locked", "--locker", locker);
    await running.until(() => running.stdout.endsWith("\n\n"));
    const { globals } = await join(running.socket);
    expect(globals.map((it) => it.interface)).not.toContain("ext_session_lock_manager_v1");
    running.child.kill("SIGTERM");
    await running.ended();
  },
);

test("with no runtime folder the socket gets a private one, which goes with it", async () => {
  const script = 'stat -c "%a %n" "${WAYLAND_DISPLAY%/*}" && grim - >/dev/null';
  const args = [
    "-u",
    "XDG_RUNTIME_DIR",
    process.execPath,
    CLI,
    "compositor",
    "--display",
    "headless",
  ];
  const { status, stdout } = await start("env", [...args, "--", "sh", "-c", script]).ended();
  const [mode, folder] = stdout.trim().split(" ");
  expect(status).toBe(0);
  expect(mode).toBe("700");
  expect(existsSync(folder)).toBe(false);
});

test("privileged extensions are the user's by default, and can be kept to what the compositor starts", async () => {
  const offered = async (...args) => {
    const { globals } = await join((await listening(...args)).socket);
    return PRIVILEGED_EXTENSIONS.filter((name) => globals.some((it) => it.interface === name));
  };
  expect(await offered()).toEqual(PRIVILEGED_EXTENSIONS);
  expect(await offered("--restrict", "all")).toEqual([]);
  expect(await offered("--disable", "tsinput_v1")).toEqual(PRIVILEGED_EXTENSIONS.slice(0, -1));
  const shot = await compositor(
    "--restrict",
    "all",
    "--",
    "grim",
    path.join(scratch(), "shot.png"),
  ).ended();
  expect(shot.status).toBe(0);
});

test.each([
  [["--output", "800x600,scael=2"], 'Did you mean "scale"?'],
  [["--output", "99999x1"], "width must be a whole number from 1 to 16384, not 99999"],
  [["--restrict", "tsinput_v2"], 'Did you mean "tsinput_v1"?'],
  [["--replay", "/nonexistent.yml"], "/nonexistent.yml: no such file"],
  [["--display", "wayland"], "The wayland display cannot run: WAYLAND_DISPLAY is not set."],
  [["--display", "headles"], 'Did you mean "headless"?'],
  [["--display", "./none.mjs"], '"./none.mjs" is not a display, since it cannot be loaded'],
  [["--display-option", "size=2"], 'The headless display has no option "size".'],
  [["--locker", "A=1 no-such-locker -i ~/a.png"], "The locker no-such-locker cannot be started"],
  [["--keyboard", "./no-keys"], "The on-screen keyboard ./no-keys cannot be started"],
  [["--", "no-such-program"], "no-such-program cannot be started: there is no such program."],
])("%j is refused with its cause", async (args, cause) => {
  const { status, stderr } = await compositor(...args).ended();
  expect(status).toBeGreaterThan(0);
  expect(stderr).toContain(cause);
});

test("in a running desktop it is a window, which passes pictures out and input in, and follows its size", async () => {
  const {
    compositor: host,
    run,
    rig,
    pointAt,
    pixel,
    folder,
  } = await openDesktop({ layout: "de" });
  const touchscreen = rig.touchscreen();
  const nested = run(process.execPath, [
    CLI,
    "compositor",
    "--socket",
    "inner",
    "--output",
    "200x200",
  ]);
  await nested.until(() => nested.stdout);
  const app = new App(await join(path.join(folder, "inner")));
  await app.window({ prepare: (it) => it.setMaximized() });
  await soon(async () => expect(await pixel(290, 240)).toBe(RED));
  pointAt(130, 90).click();
  touchscreen.tap(0.5, 0.5);
  rig.keyboard({ layout: "de" }).type("z");
  await app.until("keyboard.key", 2);
  expect(app.heard("pointer.button").length).toBe(2);
  expect(app.heard("touch.down")[0].slice(4).map(Math.round)).toEqual([100, 100]);
  expect(await app.keys()).toBe("+21 -21");
  expect([...app.heard("pointer.enter"), ...app.heard("pointer.motion")].at(-1).slice(-2)).toEqual([
    30, 40,
  ]);
  host.windows[0].setMaximized(true);
  await soon(() => expect(app.heard("window.configure").at(-1).slice(0, 2)).toEqual([400, 300]));
  host.windows[0].close();
  expect((await nested.ended()).status).toBe(0);
  expect(nested.stderr).toBe("");
});

test("the wayland platform carries gestures and touches", async () => {
  const { compositor: host, run, rig, pointAt } = await openDesktop();
  const touchscreen = rig.touchscreen();
  const monitor = run(process.execPath, [
    CLI,
    "monitor",
    "--platform",
    "wayland",
    "--format",
    "json",
  ]);
  await monitor.until(() => ofType(monitor.events, "device-added").length === 3);
  await soon(() => expect(host.windows).toHaveLength(1));
  pointAt(200, 150);
  // By this event, all of its requests have been sent.
  await monitor.until(() => typesOf(monitor.events).includes("pointer-motion-absolute"));
  await host.screenshot();
  rig.touchpad().swipe("left").pinch(2);
  touchscreen.drag([0.1, 0.1], [0.5, 0.5]);
  await monitor.until(() => typesOf(monitor.events).includes("touch-up"));
  expect(typesOf(monitor.events)).toEqual(
    expect.arrayContaining([
      "swipe-begin",
      "swipe-update",
      "swipe-end",
      "pinch-update",
      "touch-down",
      "touch-motion",
    ]),
  );
});
