// Runs another program on simulated devices, through the preloaded library in native/preload.
export type { Feed, Step } from "./feed.js";
export { startProgram, wlrootsDefaults, type ExitStatus } from "./program.js";
export { loadPlayback } from "./playback.js";
export { preparePlug, type PreparedDevice } from "../replay/plug.js";
export { simulatedComputer } from "../replay/quirks.js";
export { NO_DMI } from "../replay/constants.js";
