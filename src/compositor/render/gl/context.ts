// An OpenGL ES 3.0 context with no window: on a DRM node through GBM, or else in software.
import { constants } from "node:fs";
import { system, TsinputError } from "../../../system/index.js";
import { createGbmDevice, gbm } from "../../util/gbm.js";
import { EGL, egl, eglError, GL, gles, hex } from "./libraries.js";

const SOFTWARE = /llvmpipe|softpipe|swrast|swiftshader|software/i;
const MAX_DEVICES = 64;
const ADVICE = "On Debian, install libegl1, libgles2 and libgl1-mesa-dri.";

const wordsOf = (text: string | null): ReadonlySet<string> => new Set(text?.split(" "));

const clientExtensions = (): ReadonlySet<string> =>
  wordsOf(egl.text("eglQueryString", 0n, EGL.EXTENSIONS));

/**
 * Mesa's surfaceless platform would choose for itself. It opens a virtual machine's card and becomes
 * its DRM master, which keeps every display from using that card.
 */
function softwareDevice(): bigint {
  const [devices, count] = [new BigUint64Array(MAX_DEVICES), new Int32Array(1)];
  egl.void("eglQueryDevicesEXT", MAX_DEVICES, devices, count);
  for (const device of devices.subarray(0, count[0])) {
    const extensions = wordsOf(egl.text("eglQueryDeviceStringEXT", device, EGL.EXTENSIONS));
    if (extensions.has("EGL_MESA_device_software")) return device;
  }
  throw new TsinputError("UNSUPPORTED", `EGL has no software driver. ${ADVICE}`);
}

export class GlContext {
  readonly display: bigint;
  /** These are the extensions of both EGL and GL. */
  readonly extensions: ReadonlySet<string>;
  /** This is the driver's own name for the GPU. */
  readonly name: string;
  private readonly handle: bigint;
  private isLost = false;
  /** These undo the steps of the constructor, from the last. */
  private readonly undo: (() => void)[] = [];

  /** Without a DRM node it draws in software. */
  constructor(readonly node?: string) {
    if (!egl.load() || !gles.load())
      throw new TsinputError("UNSUPPORTED", `libEGL.so.1 or libGLESv2.so.2 is missing. ${ADVICE}`);
    if (!clientExtensions().has("EGL_EXT_platform_base"))
      throw new TsinputError("UNSUPPORTED", `EGL has no driver. ${ADVICE}`);
    try {
      this.display = this.openDisplay();
      const ofEgl = wordsOf(egl.text("eglQueryString", this.display, EGL.EXTENSIONS));
      this.handle = this.createContext(ofEgl.has("EGL_EXT_create_context_robustness"));
      this.makeCurrent();
      this.extensions = new Set([...ofEgl, ...wordsOf(gles.text("glGetString", GL.EXTENSIONS))]);
      this.name = gles.text("glGetString", GL.RENDERER) ?? "";
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get isSoftware(): boolean {
    return SOFTWARE.test(this.name);
  }

  /** Several compositors can share a thread, so every use of GL begins with this. */
  makeCurrent(): void {
    if (!egl.directInt("eglMakeCurrent", this.display, 0n, 0n, this.handle))
      throw eglError("eglMakeCurrent");
  }

  /** Throws if the GPU has been reset, or if a call since the last check has failed. */
  check(): void {
    const isRobust = this.extensions.has("GL_EXT_robustness");
    // A driver may report a reset only once, though the context stays lost.
    this.isLost ||= isRobust && egl.directInt("glGetGraphicsResetStatusEXT") !== 0;
    if (this.isLost) throw new Error("The GPU has been reset.");
    const error = gles.directInt("glGetError");
    if (error !== 0) throw new Error(`A call has failed with the GL error ${hex(error)}.`);
  }

  close(): void {
    while (this.undo.length > 0) this.undo.pop()?.();
  }

  private openDisplay(): bigint {
    const { node, undo } = this;
    let device = 0n;
    if (node !== undefined) {
      const fd = system().open(node, constants.O_RDWR);
      undo.push(() => system().close(fd));
      device = createGbmDevice(fd);
      undo.push(() => gbm.void("gbm_device_destroy", device));
    }
    const display = device
      ? egl.pointer("eglGetPlatformDisplayEXT", EGL.PLATFORM_GBM, device, 0n)
      : egl.pointer("eglGetPlatformDisplayEXT", EGL.PLATFORM_DEVICE, softwareDevice(), 0n);
    if (!display || !egl.int("eglInitialize", display, 0n, 0n)) throw eglError("eglInitialize");
    // The whole process shares the software display, so that one is never terminated.
    if (device) undo.push(() => egl.void("eglTerminate", display));
    return display;
  }

  private createContext(isRobust: boolean): bigint {
    const { display } = this;
    const onReset = isRobust ? [EGL.RESET_NOTIFICATION_STRATEGY, EGL.LOSE_CONTEXT_ON_RESET] : [];
    const attributes = Int32Array.of(EGL.CONTEXT_MAJOR_VERSION, 3, ...onReset, EGL.NONE);
    const handle = egl.pointer("eglCreateContext", display, 0n, 0n, attributes);
    if (!handle) throw eglError("eglCreateContext for OpenGL ES 3.0");
    this.undo.push(() => {
      egl.void("eglMakeCurrent", display, 0n, 0n, 0n);
      egl.void("eglDestroyContext", display, handle);
    });
    return handle;
  }
}
