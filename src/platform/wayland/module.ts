// The entry points of the wayland platform, which opens a window and reads that window's input.
import type {
  ModuleDescription,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  PlatformModule,
  ProbeResult,
} from "../contract.js";
import { VERSION } from "../common/version.js";
import type { HostOptions } from "./host.js";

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

/**
 * Returns a platform that reads the input of a program's own surfaces. The connection stays the
 * caller's, and the input ends when it closes.
 *
 * @example
 * ```ts
 * const platform = waylandPlatform({ connection, locate: () => ({ width: 640, height: 400 }) });
 * const input = await openInput({ platform, onEvent: console.log });
 * ```
 */
export function waylandPlatform(options: HostOptions): PlatformModule {
  return {
    describe,
    addOptions: () => undefined,
    probe: () => ({ priority: "best", reason: "a connection was given" }),
    create: async (context) => new (await import("./platform.js")).HostPlatform(context, options),
  };
}
