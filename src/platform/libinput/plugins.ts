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

/** Loads libinput's Lua plugins if the options ask for them. Call it before adding any device. */
export function loadPlugins(context: bigint, options: Options): void {
  const folders = options["plugin-path"] as readonly string[] | undefined;
  if (!(options.plugins ?? folders)) return;
  if (!libinput.has(`${PLUGINS}load_plugins`))
    throw new TsinputError("UNSUPPORTED", "Plugins need libinput 1.30.");
  for (const folder of folders ?? []) libinput.void(`${PLUGINS}append_path`, context, folder);
  if (!folders) libinput.void(`${PLUGINS}append_default_paths`, context);
  if (libinput.int(`${PLUGINS}load_plugins`, context, 0) < 0) {
    throw new TsinputError("UNSUPPORTED", "This libinput was built without plugins.");
  }
}
