// EGL and OpenGL ES, which are loaded on first use, and the constants of theirs that are needed.
import { SharedLibrary } from "../../../system/index.js";

export const egl = new SharedLibrary("libEGL.so.1", "eglGetProcAddress");
export const gles = new SharedLibrary("libGLESv2.so.2");

export const EGL = {
  NONE: 0x3038,
  EXTENSIONS: 0x3055,
  HEIGHT: 0x3056,
  WIDTH: 0x3057,
  CONTEXT_MAJOR_VERSION: 0x3098,
  IMAGE_PRESERVED: 0x30d2,
  RESET_NOTIFICATION_STRATEGY: 0x3138,
  PLATFORM_DEVICE: 0x313f,
  LOSE_CONTEXT_ON_RESET: 0x31bf,
  PLATFORM_GBM: 0x31d7,
  LINUX_DMA_BUF: 0x3270,
  LINUX_DRM_FOURCC: 0x3271,
} as const;

export const GL = {
  ONE: 1,
  ONE_MINUS_SRC_ALPHA: 0x0303,
  DITHER: 0x0bd0,
  TEXTURE_2D: 0x0de1,
  RENDERER: 0x1f01,
  EXTENSIONS: 0x1f03,
  TEXTURE_WRAP_S: 0x2802,
  TEXTURE_WRAP_T: 0x2803,
  RGBA8: 0x8058,
  CLAMP_TO_EDGE: 0x812f,
  FRAGMENT_SHADER: 0x8b30,
  VERTEX_SHADER: 0x8b31,
  LINK_STATUS: 0x8b82,
  FRAMEBUFFER_COMPLETE: 0x8cd5,
  COLOR_ATTACHMENT0: 0x8ce0,
  FRAMEBUFFER: 0x8d40,
} as const;

export const hex = (code: number): string => `0x${code.toString(16)}`;

/** Returns an error for an EGL call that has just failed. */
export const eglError = (call: string): Error =>
  new Error(`${call} fails with the EGL error ${hex(egl.int("eglGetError"))}.`);

/** Calls a function whose last argument receives one integer, and returns that. */
export function glResult(name: string, ...args: number[]): number {
  const result = new Int32Array(1);
  gles.void(name, ...args, result);
  return result[0] ?? 0;
}
