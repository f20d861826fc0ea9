// `tsinput monitor`: prints the events of the live devices.
import { hasNoAccessibleDevice, windowPlatforms } from "../console/index.js";
import type { InputEvent } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { codeOf, eventDeviceAt, KEY, messageOf, resolvesTo, type Logger } from "../system/index.js";
import { parseOptions } from "./arguments.js";
import { showInput, type OutputFlags } from "./show-input.js";
import {
  loggerFor,
  namedDevices,
  needsDevices,
  platformFor,
  withConsole,
  type PlatformFlags,
  type SourceFlags,
} from "./source.js";
import type { SettingFlags } from "./setting-flags.js";

export interface MonitorFlags extends OutputFlags, SourceFlags, PlatformFlags {
  readonly grab?: boolean;
}

/** Raises SIGINT on Ctrl+C, since a grabbed keyboard no longer reaches the terminal. */
function interruptOnControlC(): (event: InputEvent) => void {
  const down = new Set<number>();
  return (event) => {
    if (event.type !== "key") return;
    down[event.pressed ? "add" : "delete"](event.code);
    if (down.has(KEY.C) && (down.has(KEY.LEFTCTRL) || down.has(KEY.RIGHTCTRL)))
      process.kill(process.pid, "SIGINT");
  };
}

function printStartNotices({ console, devices, platform }: Input, log: Logger): void {
  if (platform === "remote" && process.stderr.isTTY)
    process.stderr.write("Reading through the service, which decides whether keys are masked.\n");
  if (console.info?.keyboardOff === true && process.stderr.isTTY) {
    process.stderr.write(
      `Reading through ${console.info.kind}. Ctrl+C ends; Ctrl+Alt+Fn switches VT.\n`,
    );
  }
  if (devices.length === 0)
    log.warn(
      `No input devices${console.info ? ` on ${console.info.seat}` : ""} yet. Waiting for one.`,
    );
}

interface MonitorOptions {
  readonly flags: MonitorFlags;
  readonly settings: SettingFlags;
  readonly log: Logger;
}

/**
 * Shows the devices' events. If it could only wait for a device that it may not open, it first calls
 * `showInstead`, and ends if that has shown something.
 */
async function showDevices(
  paths: string[] | undefined,
  { flags, settings, log }: MonitorOptions,
  showInstead: () => Promise<boolean>,
): Promise<void> {
  const platform = platformFor(flags);
  const options = parseOptions(flags.option);
  await withConsole(flags, log, async (console) => {
    // If opening the console turns off the VT's keyboard, the whole seat is read to provide Ctrl+C.
    const isLive = platform === "evdev";
    const nodes = isLive ? paths?.map((path) => eventDeviceAt(path).node) : undefined;
    const { keyboardOff = false } = isLive ? await console.open({ seat: flags.udev, nodes }) : {};
    if (hasNoAccessibleDevice(console) && (await showInstead())) return;
    await showInput({
      open: {
        platform,
        options: {
          seat: flags.udev,
          device: keyboardOff ? undefined : paths,
          grab: flags.grab,
          ...options,
        },
        console,
      },
      flags,
      settings,
      log,
      shows: paths && (({ node }) => paths.some((path) => resolvesTo(path, node ?? ""))),
      keepsKeyboards: keyboardOff || flags.grab === true,
      onEvent: flags.grab === true ? interruptOnControlC() : undefined,
      onOpen: (input) => printStartNotices(input, log),
    });
  });
}

/** Shows the input of a window on the user's desktop. Returns false if no window can be opened. */
async function showWindow(options: MonitorOptions): Promise<boolean> {
  for (const platform of windowPlatforms()) {
    const notice = `No access to the devices, so this shows only the input of its own ${platform} window. \`tsinput doctor\` says how to get access.`;
    let isOpen = false as boolean;
    const onOpen = (): void => {
      isOpen = true;
      options.log.warn(notice);
    };
    try {
      await showInput({ ...options, open: { platform }, onOpen });
      return true;
    } catch (error) {
      if (isOpen) throw error;
      options.log.info(`Not reading a window: ${messageOf(error)}`);
    }
  }
  return false;
}

export async function monitor(
  operands: string[],
  flags: MonitorFlags,
  settings: SettingFlags,
): Promise<void> {
  const options = { flags, settings, log: loggerFor(flags) };
  const paths = namedDevices(operands, flags);
  const isChosen = (paths ?? flags.platform) !== undefined || needsDevices(flags);
  const showInstead = async (): Promise<boolean> => !isChosen && (await showWindow(options));
  try {
    await showDevices(paths, options, showInstead);
  } catch (error) {
    if (codeOf(error) !== "NO_ACCESS" || !(await showInstead())) throw error;
  }
}
