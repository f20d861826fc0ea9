import type { DisplayModule } from "./contract.js";
import * as headless from "./headless.js";
import * as kms from "./kms.js";
import * as wayland from "./wayland.js";
import * as x11 from "./x11.js";

/** The name of a built-in display: a window of a running desktop, a graphics card, or memory. */
export type DisplayName = "wayland" | "x11" | "kms" | "headless";

/** The displays that come with tsinput. At equal priority, the earlier one wins. */
export const BUILT_IN_DISPLAYS: readonly DisplayModule[] = [wayland, x11, kms, headless];
