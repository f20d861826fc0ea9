import type { RendererModule } from "./contract.js";
import * as gl from "./gl/index.js";
import * as pixman from "./pixman.js";

/** The name of a built-in renderer. pixman draws on the CPU, and gl with OpenGL ES. */
export type RendererName = "pixman" | "gl";

/** The renderers that come with tsinput. At equal priority, the earlier one wins. */
export const BUILT_IN_RENDERERS: readonly RendererModule[] = [pixman, gl];
