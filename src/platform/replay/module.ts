// The entry points of the replay platform: recordings, through the system's libinput.
import type {
  ModuleDescription,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  ProbeResult,
} from "../contract.js";
import { requireSimulatedKernel } from "../libinput/addon.js";
import { addPluginOptions } from "../libinput/plugins.js";
import { VERSION } from "../common/version.js";
import type * as Inspection from "./inspect.js";
import type { ScriptedPlatform } from "./scripted-platform.js";

export function describe(): ModuleDescription {
  return { name: "replay", version: VERSION };
}

function addOverrideOptions(options: OptionRegistry): void {
  options.add({
    name: "quirk",
    type: "strings",
    description: "give the recorded devices these quirks, each as NAME=VALUE",
  });
  options.add({
    name: "udev-property",
    type: "strings",
    description: "give them these udev properties, each as NAME=VALUE",
  });
  options.add({
    name: "virtual",
    type: "boolean",
    description: "show them to libinput as made through uinput, or as not",
  });
  options.add({
    name: "override-device",
    type: "strings",
    description: "give those only to the devices with these nodes or name patterns",
  });
}

export function addOptions(options: OptionRegistry): void {
  options.add({
    name: "recording",
    type: "string",
    description: 'the file to replay, or "-" for standard input',
  });
  options.add({
    name: "description",
    type: "string",
    description: "the file that describes the device, if another",
  });
  options.add({
    name: "speed",
    type: "number",
    default: Infinity,
    description: "1 is real time; Infinity is no waiting",
  });
  options.add({
    name: "initial-state",
    type: "string",
    default: "header",
    description:
      "where devices start: at the file's header, at its explicit initial-state, or ignore",
  });
  addOverrideOptions(options);
  addPluginOptions(options);
}

export function probe(options: Options): ProbeResult {
  if (options.recording === undefined)
    return { priority: "unsupported", reason: "no recording was given" };
  requireSimulatedKernel();
  return { priority: "best", reason: "a recording was given" };
}

export async function create(context: PlatformContext): Promise<Platform> {
  const { createReplay } = await import("./platform.js");
  return createReplay(context);
}

/** Loads the functions that examine a recording and libinput's quirks without a replay. */
export const loadInspection = (): Promise<typeof Inspection> => import("./inspect.js");

/** Creates the platform behind `tsinput/testing`. Its code is loaded only when this is called. */
export async function createScriptedPlatform(context: PlatformContext): Promise<ScriptedPlatform> {
  requireSimulatedKernel();
  return new (await import("./scripted-platform.js")).ScriptedPlatform(context);
}
