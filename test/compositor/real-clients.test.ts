// Debian's own programs, unmodified.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { BACKGROUND, openDesktop } from "../support/compositor.js";
import { scratch, tempFile } from "../support/helpers.js";
import { pamWith } from "../support/pam.js";
import { soon } from "../support/wayland.js";

const outputs = [{ name: "A", width: 800, height: 600, refresh: 200 }];
const TERMINAL = 0x102030;

async function open(options = {}) {
  const desktop = await openDesktop({ outputs, ...options });
  const { compositor, run, folder, pixel } = desktop;
  const shows = (x, y, colour) =>
    soon(async () => expect((await pixel(x, y)).toString(16)).toBe(colour.toString(16)));
  /** A terminal whose lines end up in a file. */
  async function terminal() {
    const file = tempFile("", "typed", folder);
    run("foot", [
      "-o",
      "colors.background=102030",
      "-w",
      "500x300",
      "-T",
      "shell",
      "sh",
      "-c",
      `stty -icanon; exec cat >${file}`,
    ]);
    await soon(() => expect(compositor.windows.map((it) => it.focused)).toEqual([true]));
    await shows(400, 300, TERMINAL);
    return (text) => soon(() => expect(readFileSync(file, "utf8")).toBe(text));
  }
  return { ...desktop, shows, terminal };
}

test("swaybg and waybar draw, waybar's task list closes foot, and grim sees what is shown", async () => {
  const { run, shows, compositor, terminal, pointAt, folder } = await open();
  run("swaybg", ["-c", "#336699"]);
  const bar = {
    layer: "top",
    height: 30,
    "modules-left": ["wlr/taskbar"],
    "wlr/taskbar": { format: "{title}", "on-click": "close" },
  };
  const style =
    "* { background: #aa5500; border: none; } #taskbar button { background: #00aa55; border-radius: 0; min-width: 100px; }";
  // Newer ones do not start without a session bus.
  const env = { DBUS_SESSION_BUS_ADDRESS: `unix:path=${folder}/bus` };
  const bus = run("dbus-daemon", [
    "--session",
    "--print-address",
    `--address=${env.DBUS_SESSION_BUS_ADDRESS}`,
  ]);
  await bus.until(() => bus.stdout);
  run("waybar", ["-c", tempFile(JSON.stringify(bar)), "-s", tempFile(style)], { env });
  await shows(790, 590, 0x336699);
  await shows(790, 5, 0xaa5500);
  expect(compositor.outputs[0].usable.y).toBeGreaterThanOrEqual(30);
  await terminal();
  await shows(5, 15, 0x00aa55);

  const file = path.join(folder, "shot.ppm");
  expect((await run("grim", ["-t", "ppm", file]).ended()).status).toBe(0);
  const bytes = readFileSync(file).subarray(-3 * 800 * 600);
  const copied = (x, y) => bytes.readUIntBE(3 * (800 * y + x), 3);
  expect(copied(790, 5), "the bar").toBe(0xaa5500);
  expect(copied(790, 590), "the wallpaper").toBe(0x336699);
  expect(copied(400, 300), "the terminal").toBe(TERMINAL);
  pointAt(30, 15).click();
  await soon(() => expect(compositor.windows).toEqual([]));
});

test("foot gets a German keyboard's text, wtype's, and what wl-copy has copied", async () => {
  const { run, rig, terminal, compositor } = await open({ layout: "de" });
  const typed = await terminal();
  const keyboard = rig.keyboard({ layout: "de" }).type("Zü\n");
  await typed("Zü\n");
  await run("wtype", ["日本é\n"]).ended();
  await typed("Zü\n日本é\n");
  for (const flags of [[], ["--primary"]]) {
    run("wl-copy", [...flags, "--foreground", `copied${flags}`]);
    await soon(async () =>
      expect((await run("wl-paste", ["-n", ...flags]).ended()).stdout).toBe(`copied${flags}`),
    );
  }
  await soon(() => expect(compositor.windows.map((it) => it.focused)).toEqual([true]));
  keyboard.press("leftctrl", "leftshift").tap("v").release("leftctrl", "leftshift");
  await typed("Zü\n日本é\ncopied");
});

test("wev hears the pointer, the wheel, touches and keys", async () => {
  const { run, rig, compositor, pointAt } = await open();
  const touchscreen = rig.touchscreen();
  const wev = run("stdbuf", ["-oL", "wev"]);
  await wev.until(() => /wl_keyboard\] enter/.test(wev.stdout));
  const { x, y } = compositor.windows[0].area;
  pointAt(x + 30, y + 40)
    .click("right")
    .scroll(1);
  touchscreen.tap(0.5, 0.5);
  rig.keyboard().type("Q");
  await wev.until(() => wev.stdout.includes("utf8: 'Q'"));
  for (const text of [
    "x, y: 30.000000, 40.000000",
    "button: 273 (right), state: 1",
    "discrete: 1",
    "wl_touch] down",
  ])
    expect(wev.stdout).toContain(text);
});

test("fuzzel takes the keyboard from foot, and gives it back", async () => {
  const { run, rig, terminal, shows } = await open();
  const [typed, keyboard] = [await terminal(), rig.keyboard()];
  const fuzzel = run("fuzzel", ["--dmenu", "--background=224466ff"]);
  fuzzel.child.stdin.end("alpha\nbeta\n");
  await shows(400, 400, 0x224466);
  keyboard.type("bet\n");
  expect((await fuzzel.ended()).stdout).toBe("beta\n");
  await shows(400, 300, TERMINAL);
  keyboard.type("back\n");
  await typed("back\n");
});

test("swaylock locks, stays locked for a wrong password, and unlocks for the right one", async () => {
  const { run, rig, terminal, shows, compositor, folder } = await open();
  const [typed, keyboard] = [await terminal(), rig.keyboard()];
  const env = pamWith(folder, (accepts) => ({ swaylock: `auth required ${accepts("sesame")}` }));
  const swaylock = run("swaylock", ["-c", "445566", "--inside-wrong-color", "ff00ff"], { env });
  await shows(400, 300, 0x445566);
  // It crashes on a key that it reads together with `locked`, so it is first made to draw once more.
  await compositor.screenshot();
  compositor.configureOutput("A", { width: 802 });
  await shows(801, 0, 0x445566);
  keyboard.type("wrong\n");
  await shows(400, 275, 0xff00ff);
  expect(compositor.locked).toBe(true);
  keyboard.type("sesame\n");
  expect((await swaylock.ended()).status).toBe(0);
  await shows(400, 300, TERMINAL);
  keyboard.type("after\n");
  await typed("after\n");
});

test("swayidle starts swaylock", async () => {
  const { run, shows, folder } = await open();
  const env = pamWith(folder, (accepts) => ({ swaylock: `auth required ${accepts("sesame")}` }));
  run("swayidle", ["timeout", "1", "swaylock -c 445566"], { env });
  await shows(400, 300, 0x445566);
});

test.each([
  ["the compositor has started it", true],
  ["the user has", false],
])("wvkbd types by touch, and at the lock screen only if %s", async (_, trusted) => {
  const command = ["env", `XDG_RUNTIME_DIR=${scratch()}`, "wvkbd-mobintl", "-L", "200"];
  const { run, rig, terminal, compositor, join, pixel } = await open(
    trusted ? { onScreenKeyboard: command } : {},
  );
  const touchscreen = rig.touchscreen();
  if (!trusted) run(command[0], command.slice(1));
  await soon(async () => expect(await pixel(400, 580)).not.toBe(BACKGROUND));
  const typed = await terminal();
  // This is Q in wvkbd 0.12, and W in 0.15.
  const [letter, code] = /0\.1[0-2]\b/.test((await run(command[2], ["--version"]).ended()).stdout)
    ? ["q", 16]
    : ["w", 17];
  const [LETTER, ENTER] = [
    [0.1, 0.77],
    [0.95, 0.97],
  ];
  touchscreen.tap(...LETTER).tap(...ENTER);
  await typed(`${letter}\n`);
  const locker = await join();
  await locker.locked();
  touchscreen.tap(...LETTER);
  await locker.until(trusted ? "keyboard.key" : "touch.up", trusted ? 2 : 1);
  expect(await locker.keys()).toEqual(trusted ? `+${code} -${code}` : "");
  expect((await pixel(400, 580)) === 0x00ff00, "the locker covers the keyboard").toBe(!trusted);
  expect(compositor.locked).toBe(true);
});
