export * from "./device-list.js";
export { diagnose } from "./doctor/diagnose.js";
export { diagnosisText, problemCount } from "./doctor/finding.js";
export type * from "./presenter.js";
export { Recorder } from "./record/recorder.js";
export { Picture } from "./svg/picture.js";
export { TerminalView } from "./view/terminal-view.js";
export { Golden } from "./golden.js";
export { checkCommand, runCommand } from "./run-command.js";
