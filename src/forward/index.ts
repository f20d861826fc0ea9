export { createForwarder, createSeatFor, type ForwarderOptions } from "./forwarder.js";
export { Pacer } from "./pacer.js";
export { openTarget } from "./probe.js";
export type { SeatTarget, TargetName, TargetOptions } from "./target.js";
export type { UinputDevice } from "./uinput/device.js";
export { checkUinputSpeed, playRecording } from "./uinput/play-recording.js";
export { OUTPUT_NAMES, openUinputSeatTarget } from "./uinput/seat-target.js";
export { UinputTarget } from "./uinput/target.js";
export { untilAborted } from "./until-aborted.js";
