// What a user without access to the input devices can do.
import { listEventDevices } from "../system/index.js";
import type { Console } from "./console.js";

/** Returns the platforms that could read a window on this process's desktop, best first. */
export function windowPlatforms(): string[] {
  const { WAYLAND_DISPLAY, DISPLAY } = process.env;
  return [...(WAYLAND_DISPLAY ? ["wayland"] : []), ...(DISPLAY ? ["x11"] : [])];
}

/** Returns whether an open console can only wait for a first device, which it may not open then. */
export function hasNoAccessibleDevice({ info, passedOver }: Console): boolean {
  const isLastResort = info?.kind === "direct" && passedOver.some(({ kind }) => kind === "direct");
  return isLastResort && listEventDevices().length === 0;
}

export function accessAdvice(): string {
  const [platform] = windowPlatforms();
  const inWindow = `\nWithout access, \`tsinput monitor --platform ${platform ?? ""}\` shows the input of a window of its own.`;
  return `To get access, do one of these:
  - Log in on a text console (Ctrl+Alt+F3) and run it there. That needs no privilege.
  - Run it with sudo.
  - Run \`sudo usermod -aG input $USER\` and log in again. Every program of yours can then read your keys.${platform ? inWindow : ""}`;
}
