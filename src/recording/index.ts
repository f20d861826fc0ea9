export type { FrameCursor } from "./event-log.js";
export * from "./limits.js";
export * from "./read-recording.js";
export * from "./recording.js";
export * from "./validate.js";
export * from "./device-state.js";
export type { Header } from "./write-yaml.js";
export * from "./writers.js";
export * from "./mask-event.js";
