export * from "./default-builder.js";
export type * from "./device-info.js";
export type * from "./device-settings.js";
export type * from "./event-builder.js";
export type * from "./event-types.js";
export * from "./format/index.js";
export type * from "./input-sink.js";
export * from "./seat-events.js";
export * from "./secret-keys.js";
