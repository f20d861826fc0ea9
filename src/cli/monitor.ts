import { CONSOLE_KINDS, createConsole, type Console, type ConsoleKind } from "../console/index.js";
import type { InputEvent } from "../events/index.js";
import type { Input } from "../platform/index.js";
import { eventDeviceAt, KEY, resolvesTo, TsinputError, type Logger } from "../system/index.js";
import { parseOptions } from "./arguments.js";
import { loggerFor, printEvents, type OutputFlags } from "./print-events.js";
import type { SettingFlags } from "./setting-flags.js";

export interface SourceFlags {
  readonly device?: string[];
  readonly udev?: string;
  readonly console?: ConsoleKind;
}

export interface MonitorFlags extends OutputFlags, SourceFlags {
  readonly grab?: boolean;
  readonly platform?: string;
  readonly option?: string[];
}

/** A direct open comes first, because it alone leaves the terminal as it is. */
export function consoleForTools(flags: SourceFlags, log: Logger): Console {
  return createConsole(
    flags.console ?? ["direct", ...CONSOLE_KINDS.filter((kind) => kind !== "direct")],
    log,
  );
}

/** A grabbed keyboard no longer reaches the terminal. */
function interruptOnControlC(): (event: InputEvent) => void {
  const down = new Set<number>();
  return (event) => {
    if (event.type !== "key") return;
    down[event.pressed ? "add" : "delete"](event.code);
    if (down.has(KEY.C) && (down.has(KEY.LEFTCTRL) || down.has(KEY.RIGHTCTRL)))
      process.kill(process.pid, "SIGINT");
  };
}

function greet({ console, devices }: Input, log: Logger): void {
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

export async function monitor(
  operands: string[],
  flags: MonitorFlags,
  settings: SettingFlags,
): Promise<void> {
  const log = loggerFor(flags);
  const named = [...(flags.device ?? []), ...operands];
  const paths = named.length > 0 ? named : undefined;
  if (paths && flags.udev !== undefined)
    throw new TsinputError("INVALID_ARGUMENT", "Give devices or --udev, not both.");
  const options = parseOptions(flags.option);
  const console = consoleForTools(flags, log);
  try {
    const nodes = paths?.map((path) => eventDeviceAt(path).node);
    // Where taking the console turns its keyboard off, the whole seat is read to provide Ctrl+C.
    const isLive = (flags.platform ?? "evdev") === "evdev" && options.recording === undefined;
    const { keyboardOff = false } = isLive ? await console.open({ seat: flags.udev, nodes }) : {};
    await printEvents({
      open: {
        platform: flags.platform,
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
      guardsKeyboards: keyboardOff || flags.grab === true,
      onEvent: flags.grab === true ? interruptOnControlC() : undefined,
      onOpen: (input) => greet(input, log),
    });
  } finally {
    await console.close();
  }
}
