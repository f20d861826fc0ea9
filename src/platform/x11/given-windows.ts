import type { PlatformModule } from "../contract.js";
import { describe } from "./module.js";
import { X11Platform, type X11Options } from "./platform.js";

/** Returns a platform that reads the input of a program's own windows, on their connection. */
export function x11Platform(options: X11Options): PlatformModule {
  return {
    describe,
    addOptions: () => undefined,
    probe: () => ({ priority: "best", reason: "a connection was given" }),
    create: (context) => new X11Platform(context, options),
  };
}
