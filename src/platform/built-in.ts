import * as evdev from "./evdev/module.js";
import * as remote from "./remote/module.js";
import * as replay from "./replay/module.js";
import * as wayland from "./wayland/module.js";
import * as x11 from "./x11/module.js";

/** The platform modules that come with tsinput. At equal priority, the earlier one wins. */
export const BUILT_IN = [evdev, replay, remote, wayland, x11];
