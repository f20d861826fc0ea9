// tsinput/compositor. Whatever is named here must keep working in every later release.
export { defaultFilter, PRIVILEGED_EXTENSIONS } from "./clients/access.js";
export type { Compositor, CompositorInput, CompositorOptions } from "./compositor.js";
export type { Screenshot } from "./render/screen.js";
export type { OutputOptions, OutputState } from "./scene/output.js";
export {
  kioskPolicy,
  type LayerSurface,
  type Window,
  type WindowPolicy,
  type WindowRequest,
} from "./shell/policy.js";
export { startCompositor } from "./server/start.js";
