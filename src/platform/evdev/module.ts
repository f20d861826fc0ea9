// The entry points of the evdev platform: the kernel's devices, through the system's libinput.
import type {
  ModuleDescription,
  OptionRegistry,
  Platform,
  PlatformContext,
  ProbeResult,
} from "../contract.js";
import { inputAddon } from "../libinput/addon.js";
import { addPluginOptions } from "../libinput/plugins.js";
import { VERSION } from "../common/version.js";

export function describe(): ModuleDescription {
  return { name: "evdev", version: VERSION };
}

export function addOptions(options: OptionRegistry): void {
  options.add({
    name: "seat",
    type: "string",
    description: "the seat to read, if not the session's",
  });
  options.add({
    name: "device",
    type: "strings",
    description: "read only these nodes, whatever their seat",
  });
  options.add({
    name: "ignore",
    type: "strings",
    description: "do not open the devices whose names match one of these shell patterns",
  });
  options.add({
    name: "ignore-phys",
    type: "strings",
    description: "do not open the devices whose physical paths match one of these shell patterns",
  });
  options.add({
    name: "grab",
    type: "boolean",
    description: "keep the events from every other reader",
  });
  options.add({
    name: "grab-only",
    type: "strings",
    description: "grab only the devices that have one of these capabilities",
  });
  options.add({
    name: "motion-delay",
    type: "number",
    description:
      "milliseconds that motion above 2 kHz may wait to be delivered with more (default 0)",
  });
  addPluginOptions(options);
}

export function probe(): ProbeResult {
  inputAddon();
  return { priority: "supported", reason: "libinput is installed" };
}

export async function create(context: PlatformContext): Promise<Platform> {
  const { EvdevPlatform } = await import("./platform.js");
  return new EvdevPlatform(context);
}
