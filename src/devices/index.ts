export * from "./device-hub.js";
export type * from "./input-device.js";
