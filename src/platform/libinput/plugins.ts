import { TsinputError } from "../../system/index.js";
import type { OptionRegistry, Options } from "../contract.js";
import { libinput } from "./addon.js";

const PLUGINS = "libinput_plugin_system_";

export function addPluginOptions(options: OptionRegistry): void {
  options.add({
    name: "plugins",
    type: "boolean",
    description: "load libinput's Lua plugins (libinput 1.30)",
  });
  options.add({
    name: "plugin-path",
    type: "strings",
    description: "load plugins from these folders, not the usual ones",
  });
}

/**
 * Loads libinput's Lua plugins if the options ask for them. Call it before adding any device.
 * Without an option, live input does as libinput was built to, and a `simulated` kernel gets none.
 */
export function loadPlugins(context: bigint, options: Options, simulated: boolean): void {
  const folders = options["plugin-path"] as readonly string[] | undefined;
  const wanted = options.plugins as boolean | undefined;
  const supported = libinput.has(`${PLUGINS}load_plugins`);
  if (wanted === false || (wanted === undefined && !folders)) {
    // libinput can be built to load plugins unasked. Loading them from no folder prevents that.
    if (supported && (wanted === false || simulated))
      libinput.int(`${PLUGINS}load_plugins`, context, 0);
    return;
  }
  if (!supported) throw new TsinputError("UNSUPPORTED", "Plugins need libinput 1.30.");
  for (const folder of folders ?? []) libinput.void(`${PLUGINS}append_path`, context, folder);
  if (!folders) libinput.void(`${PLUGINS}append_default_paths`, context);
  if (libinput.int(`${PLUGINS}load_plugins`, context, 0) < 0) {
    throw new TsinputError("UNSUPPORTED", "This libinput was built without plugins.");
  }
}
