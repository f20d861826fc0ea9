export type * from "./console.js";
export * from "./create-console.js";
export * from "./terminal-keys.js";
export * from "./describe-session.js";
export { inInputGroup } from "./direct.js";
export { Lease } from "./lease.js";
export * from "./watch-session.js";
export * from "./locked-hint.js";
export * from "./vt-guard.js";
