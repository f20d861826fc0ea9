export * from "./contract.js";
export type * from "./input.js";
export type { Candidate } from "./loader.js";
export * from "./open-input.js";
export { describeRefusal } from "./refusals.js";
export { VERSION } from "./version.js";
export { createScriptedMachine } from "./replay/module.js";
export type { ScriptedMachine } from "./replay/scripted-machine.js";
export { serviceIsRunning } from "./remote/module.js";
