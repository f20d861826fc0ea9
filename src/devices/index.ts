export * from "./device-hub.js";
export type * from "./input-device.js";
export * from "./input-state-tracker.js";
export * from "./placement.js";
export * from "./turned-axes.js";
export * from "./describe-device.js";
