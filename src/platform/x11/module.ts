// The entry points of the x11 platform, which opens a window and reads that window's input.
import { existsSync } from "node:fs";
import { system } from "../../system/index.js";
import { VERSION } from "../common/version.js";
import type {
  ModuleDescription,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  ProbeResult,
} from "../contract.js";

const displayOf = ({ display }: Options): string =>
  (display as string | undefined) ?? process.env.DISPLAY ?? "";

export function describe(): ModuleDescription {
  return { name: "x11", version: VERSION };
}

export function addOptions(options: OptionRegistry): void {
  options.add({ name: "display", type: "string", description: "the X display, if not DISPLAY" });
}

/** Returns the socket of a local display if it is missing, both as a file and as an abstract one. */
function missingSocket(display: string): string | undefined {
  const [, number] = /^(?:unix)?:(\d+)/.exec(display) ?? [];
  const path = `/tmp/.X11-unix/X${number ?? ""}`;
  // Connecting to every socket would start the Xwayland of a desktop that runs it on demand.
  if (number === undefined || existsSync(path)) return undefined;
  try {
    system().close(system().connect(`\0${path}`));
    return undefined;
  } catch {
    return path;
  }
}

export function probe(options: Options): ProbeResult {
  const display = displayOf(options);
  if (display === "") return { priority: "unsupported", reason: "DISPLAY is not set" };
  const missing = missingSocket(display);
  return missing === undefined
    ? { priority: "experimental", reason: "it gets only the input of a window of its own" }
    : { priority: "unsupported", reason: `nothing listens on ${missing}` };
}

export async function create(context: PlatformContext): Promise<Platform> {
  const { createWindowPlatform } = await import("./own-window.js");
  return createWindowPlatform(context, displayOf(context.options));
}
