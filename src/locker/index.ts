export { recoverFlags, SWAYLOCK_FLAGS, type GivenFlag } from "./flags.js";
export { readSettings } from "./settings.js";

/** Every command reads the flags, and only one needs the rest. */
export const loadLocker = (): Promise<typeof import("./locker.js")> => import("./locker.js");
