// The entry points of the wayland platform as a user names it: it opens a window, and takes its input.
import type {
  ModuleDescription,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  PlatformModule,
  ProbeResult,
} from "../contract.js";
import { VERSION } from "../version.js";
import type { HostOptions } from "./platform.js";

export function describe(): ModuleDescription {
  return { name: "wayland", version: VERSION };
}

export function addOptions(options: OptionRegistry): void {
  options.add({
    name: "display",
    type: "string",
    description: "the compositor's socket, if not WAYLAND_DISPLAY",
  });
}

export function probe({ display }: Options): ProbeResult {
  return (display ?? (process.env.WAYLAND_DISPLAY || process.env.WAYLAND_SOCKET))
    ? { priority: "experimental", reason: "it gets only the input of a window of its own" }
    : { priority: "unsupported", reason: "WAYLAND_DISPLAY is not set" };
}

export async function create(context: PlatformContext): Promise<Platform> {
  return (await import("./own-window.js")).createWindowPlatform(context);
}

/** The same for a program that has surfaces of its own. Give it to `openInput` as the `platform`. */
export function waylandPlatform(options: HostOptions): PlatformModule {
  return {
    describe,
    addOptions: () => undefined,
    probe: () => ({ priority: "best", reason: "a connection was given" }),
    create: async (context) => new (await import("./platform.js")).HostPlatform(context, options),
  };
}
