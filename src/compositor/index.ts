/**
 * Runs a Wayland compositor inside a program. Start with {@link startCompositor}. A
 * {@link WindowPolicy} places its windows, and {@link Compositor.addExtension} adds a protocol.
 *
 * @module tsinput/compositor
 */

// Everything exported here must keep working in every later release.
export { defaultFilter, PRIVILEGED_EXTENSIONS } from "./clients/access.js";
export type {
  Compositor,
  CompositorInput,
  CompositorOptions,
  RunningPlatform,
  X11Display,
} from "./compositor.js";
export type { Screenshot } from "./render/output-renderer.js";
export type {
  Edge,
  LayerHandle,
  LayerLayout,
  LayerProperties,
  LayerRole,
  RoleHandle,
  SurfaceRole,
  WindowConfiguration,
  WindowHandle,
  WindowProperties,
  WindowRole,
} from "./roles/contract.js";
export type { OutputOptions, OutputState } from "./scene/output.js";
export {
  kioskPolicy,
  type LayerSurface,
  type Window,
  type WindowPolicy,
  type WindowRequest,
} from "./shell/policy.js";
export type { DisplayName } from "./display/built-in.js";
export type {
  DisplayContext,
  DisplayMode,
  DisplayModule,
  DisplayPlatform,
  Frame,
  Framebuffer,
  FramebufferLayout,
  Monitor,
  MonitorIdentity,
  Scanout,
} from "./display/contract.js";
export type { RendererName } from "./render/built-in.js";
export type {
  Boxes,
  Dmabuf,
  DmabufFormat,
  DmabufImporter,
  DrawCommand,
  FillCommand,
  PixelBuffer,
  RenderCommand,
  RendererContext,
  RendererModule,
  RenderingPlatform,
  Texture,
} from "./render/contract.js";
export type { CompositorSink } from "./server/sink.js";
export type { Size } from "./util/geometry.js";
export { startCompositor } from "./server/start.js";
