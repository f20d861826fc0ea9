// Runs real compositors on a rig's devices, with wev as the client that shows what arrives.
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { openRig } from "../../src/testing/index.js";
import { memoryLogger, scratch, start } from "./helpers.js";
import { soon } from "./wayland.js";

const NOBODY = 65534;
/** The programs must work without root, and sway refuses it. */
export const USER = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

export async function testRig() {
  const logger = memoryLogger();
  const rig = await openRig({ logger });
  onTestFinished(() => rig.close());
  return Object.assign(rig, { warnings: logger.lines.warn });
}

/** Compiles test/run/probe.c, and returns the program's path. */
export function buildProbe() {
  const probe = path.join(scratch(), "probe");
  execFileSync("cc", ["-o", probe, "test/run/probe.c", "-ludev", "-l:libseat.so.1"]);
  return probe;
}

/** Returns a home and runtime folder for USER, and the variables that name it. */
export function userHome() {
  const folder = scratch();
  if (USER.uid) chownSync(folder, NOBODY, NOBODY);
  return { folder, env: { HOME: folder, XDG_RUNTIME_DIR: folder, XDG_CONFIG_HOME: folder } };
}

/** Starts wev on the compositor that runs in `home`, and waits until it has the keyboard. */
export async function startWev({ folder, env }) {
  const socket = () => readdirSync(folder).find((name) => /^wayland-\d$/.test(name));
  await soon(() => expect(existsSync(path.join(folder, socket() ?? "none"))).toBe(true));
  const wev = start("stdbuf", ["-oL", "wev"], {
    ...USER,
    env: { PATH: process.env.PATH, ...env, WAYLAND_DISPLAY: socket() },
  });
  await wev.until(() => /wl_keyboard\] enter/.test(wev.stdout));
  return Object.assign(wev, {
    /** Returns each key so far, such as "+a" for a press and "-a" for a release. */
    keys: () =>
      [...wev.stdout.matchAll(/wl_keyboard\] key:.* state: (\d).*\n\s*sym: (\S+)/g)].map(
        ([, state, name]) => (state === "1" ? "+" : "-") + name,
      ),
  });
}

/** Checks keys, LEDs, a hot-plugged mouse and unplugging on a compositor whose window is in the middle. */
export async function checkCompositor(command: string, args: string[], home) {
  const rig = await testRig();
  const keyboard = rig.keyboard();
  const compositor = await rig.run(command, args, { ...USER, env: home.env, cwd: home.folder });
  const wev = await startWev(home);

  keyboard.type("Hi").tap("capslock");
  await wev.until(() => wev.keys().includes("-Caps_Lock"));
  expect(wev.keys().join(" ")).toBe("+Shift_L +H -H -Shift_L +i -i +Caps_Lock -Caps_Lock");
  await soon(() => expect(compositor.leds(keyboard)).toEqual(["LED_CAPSL"]));

  // The pointer goes from the top left corner towards the middle, until it is over the window.
  const mouse = rig.mouse().move(-3000, -3000).move(-3000, -3000).wait(500);
  const isOverWindow = () =>
    wev.stdout.match(/(?<=wl_pointer\] )(enter|leave)/g)?.at(-1) === "enter";
  await compositor.played();
  for (let step = 0; step < 200 && !isOverWindow(); step++) {
    mouse.move(10, 7).move(10, 7);
    await compositor.played();
  }
  mouse.move(20, 20).click("right");
  await wev.until(() => /button: 273 \(right\), state: 0/.test(wev.stdout));

  // A seat that loses its last keyboard has no way to send a release.
  const second = rig.keyboard({ name: "Second" }).press("leftalt");
  await wev.until(() => wev.keys().includes("+Alt_L"));
  second.unplug();
  await wev.until(() => wev.keys().includes("-Alt_L"));

  expect(rig.warnings).toEqual([]);
  expect(await compositor.stop()).not.toMatchObject({ signal: "SIGKILL" });
}
