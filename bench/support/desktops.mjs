// Starts our compositor or Debian's sway, headless, with one output of 1920 by 1080 at 60 Hz.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, existsSync, mkdtempSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { inScratch, plainEnv, scratch } from "./rig.mjs";

export const CLI = "dist/cli/main.cjs";
const NOBODY = 65534;

export async function startDesktop(which, renderer = "pixman") {
  const folder = mkdtempSync(inScratch(which));
  const socket = `${folder}/wayland-1`;
  const env = {
    ...plainEnv,
    HOME: folder,
    XDG_RUNTIME_DIR: folder,
    DBUS_SYSTEM_BUS_ADDRESS: "unix:path=/nonexistent/bus",
  };
  let child;
  if (which === "sway") {
    // sway refuses to run as root.
    const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    chmodSync(scratch, 0o755);
    if (user.uid) chownSync(folder, NOBODY, NOBODY);
    writeFileSync(
      `${folder}/config`,
      "output * mode 1920x1080\ndefault_border none\nswaybg_command -\nxwayland disable\n",
    );
    const backend = {
      WLR_BACKENDS: "headless",
      WLR_RENDERER: "pixman",
      WLR_LIBINPUT_NO_DEVICES: "1",
    };
    child = spawn("sway", ["--config", `${folder}/config`], {
      ...user,
      env: { ...env, ...backend },
      stdio: "ignore",
    });
  } else {
    const args = [
      CLI,
      "compositor",
      "--display",
      "headless",
      "--renderer",
      renderer,
      "--output",
      "1920x1080",
      "--socket",
      socket,
    ];
    child = spawn(process.execPath, args, { env, stdio: ["ignore", "ignore", "inherit"] });
  }
  const ended = once(child, "exit");
  while (!existsSync(socket) && child.exitCode === null) await setTimeout(20);
  return {
    pid: child.pid,
    folder,
    env: { ...env, WAYLAND_DISPLAY: socket },
    stop: () => (child.kill(), ended),
  };
}
