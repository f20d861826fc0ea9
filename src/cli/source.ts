// The flags that say which devices a command reads, live or recorded, and how it opens them.
import {
  CONSOLE_KINDS,
  createConsole,
  setConsolePurpose,
  type Console,
  type ConsoleKind,
} from "../console/index.js";
import { serviceIsRunning, type Options } from "../platform/index.js";
import { createLogger, TsinputError, type Logger } from "../system/index.js";

export interface SourceFlags {
  readonly device?: string[];
  readonly udev?: string;
  readonly console?: ConsoleKind;
  readonly verbose?: boolean;
}

export interface PlatformFlags {
  readonly platform?: string;
  readonly option?: string[];
}

export interface RecordingFlags {
  readonly description?: string;
  readonly ignoreInitialState?: boolean;
  readonly quirk?: string[];
  readonly udevProperty?: string[];
}

/** Returns the replay platform's options. `overridden` are the devices that get the overrides. */
export function recordingOptions(flags: RecordingFlags, overridden?: string[]): Options {
  return {
    description: flags.description,
    "initial-state": flags.ignoreInitialState === true ? "ignore" : undefined,
    quirk: flags.quirk,
    "udev-property": flags.udevProperty,
    "override-device": overridden,
  };
}

/** Throws if a flag is given that only a recording can take. */
export function refuseRecordingFlags({ quirk, udevProperty }: RecordingFlags): void {
  if ((quirk ?? udevProperty) === undefined) return;
  throw new TsinputError("INVALID_ARGUMENT", "--quirk and --udev-property are for a recording.");
}

export const needsDevices = (flags: SourceFlags & PlatformFlags & { grab?: boolean }): boolean =>
  (flags.console ?? flags.udev ?? flags.grab ?? flags.option) !== undefined;

/** Chooses the platform. A running service is used unless a flag needs the devices themselves. */
export function platformFor(
  flags: SourceFlags & PlatformFlags & { grab?: boolean },
): string | undefined {
  if (flags.platform !== undefined || flags.option?.some((it) => it.startsWith("recording=")))
    return flags.platform;
  return !needsDevices(flags) && serviceIsRunning() ? "remote" : "evdev";
}

export const loggerFor = ({ verbose }: Pick<SourceFlags, "verbose">): Logger =>
  createLogger(verbose === true ? "debug" : undefined);

/** Returns the devices named on the command line, or undefined for all devices of the seat. */
export function namedDevices(
  operands: readonly string[],
  flags: SourceFlags,
): string[] | undefined {
  const paths = [...(flags.device ?? []), ...operands];
  if (paths.length === 0) return undefined;
  if (flags.udev !== undefined)
    throw new TsinputError("INVALID_ARGUMENT", "Give devices or --udev, not both.");
  return paths;
}

/**
 * Runs `use` with a console, and closes it. Opening devices directly is tried first, because only
 * that leaves the terminal alone.
 */
export async function withConsole<T>(
  flags: SourceFlags,
  log: Logger,
  use: (console: Console) => Promise<T>,
): Promise<T> {
  const console = createConsole(
    flags.console ?? ["direct", ...CONSOLE_KINDS.filter((kind) => kind !== "direct")],
    log,
  );
  setConsolePurpose(console, "terminal");
  try {
    return await use(console);
  } finally {
    await console.close();
  }
}
