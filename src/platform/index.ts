export type * from "./contract.js";
export type * from "./input/input.js";
export { PRIORITIES, type Candidate, type ModuleSource } from "./loader/select-platform.js";
export * from "./input/open-input.js";
export { describeRefusal } from "./common/refusals.js";
export { VERSION } from "./common/version.js";
export { createScriptedPlatform } from "./replay/module.js";
export type { ScriptedPlatform } from "./replay/scripted-platform.js";
export { serviceIsRunning } from "./remote/module.js";
