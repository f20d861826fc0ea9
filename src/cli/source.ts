// The flags that say which live devices a command reads, and how it gets them.
import { CONSOLE_KINDS, createConsole, type Console, type ConsoleKind } from "../console/index.js";
import { serviceIsRunning } from "../platform/index.js";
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

/** A running service is used, unless a flag asks for what only the devices themselves can give. */
export function platformFor(
  flags: SourceFlags & PlatformFlags & { grab?: boolean },
): string | undefined {
  if (flags.platform !== undefined || flags.option?.some((it) => it.startsWith("recording=")))
    return flags.platform;
  const needsDevices = (flags.console ?? flags.udev ?? flags.grab ?? flags.option) !== undefined;
  return !needsDevices && serviceIsRunning() ? "remote" : "evdev";
}

export const loggerFor = ({ verbose }: Pick<SourceFlags, "verbose">): Logger =>
  createLogger(verbose === true ? "debug" : undefined);

/** Undefined when no device is named, which means all those of the seat. */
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

/** A direct open comes first, because it alone leaves the terminal as it is. */
export async function withConsole<T>(
  flags: SourceFlags,
  log: Logger,
  use: (console: Console) => Promise<T>,
): Promise<T> {
  const console = createConsole(
    flags.console ?? ["direct", ...CONSOLE_KINDS.filter((kind) => kind !== "direct")],
    log,
  );
  try {
    return await use(console);
  } finally {
    await console.close();
  }
}
