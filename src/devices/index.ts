export * from "./device-hub.js";
export type * from "./input-device.js";
export * from "./input-state-tracker.js";
export * from "./position-mapper.js";
export * from "./transform-axes.js";
export * from "./describe-device.js";
