export { recoverFlags, SWAYLOCK_FLAGS, THEME_FLAGS, type GivenFlag } from "./flags.js";
export { readSettings } from "./settings.js";

/** Loads the locker itself. Every command reads the flags above, but only `lock` needs this. */
export const loadLocker = (): Promise<typeof import("./locker.js")> => import("./locker.js");
