// These have an index of their own, so that a replay does not load them.
export { keepFrames } from "./keep-frames.js";
export { maskKeys } from "./mask.js";
export { merge, startOf } from "./merge.js";
export { trim } from "./trim.js";
export * from "./write-recording.js";
