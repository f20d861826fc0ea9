// Checks a compositor's options, and starts it.
import { refuseDebuggerSignal } from "../../system/index.js";
import { checkCommand } from "../../tools/index.js";
import type { Compositor, CompositorOptions } from "../compositor.js";
import type { Core } from "../frontend/core.js";
import { pixman } from "../render/addon.js";
import { checkOutput } from "../scene/output.js";
import { checkBlankAfter } from "./blanking.js";
import { RunningCompositor } from "./running-compositor.js";

/**
 * Starts a compositor, and resolves when clients can connect. The caller closes it. Rejects with
 * INVALID_ARGUMENT for a bad option, BAD_CONFIG for a bad configuration, NO_PLATFORM if the display
 * cannot run, NO_ACCESS without access to the devices, and SOCKET_UNAVAILABLE if it cannot listen.
 *
 * @example
 * const compositor = await startCompositor({ display: "headless", policy: kioskPolicy });
 * compositor.spawn("foot");
 * const { width, pixels } = await compositor.screenshot();
 * await compositor.close();
 */
export async function startCompositor(options: CompositorOptions = {}): Promise<Compositor> {
  return (await startWithCore(options)).compositor;
}

export async function startWithCore(
  options: CompositorOptions,
): Promise<{ compositor: Compositor; core: Core }> {
  for (const output of options.outputs ?? []) checkOutput(output);
  checkBlankAfter(options.blankAfter);
  checkCommand("locker", options.locker);
  checkCommand("on-screen keyboard", options.onScreenKeyboard);
  checkCommand("application", options.application);
  if (options.xwayland === true) checkCommand("X server", ["Xwayland"]);
  refuseDebuggerSignal();
  pixman();
  const compositor = new RunningCompositor(options);
  try {
    await compositor.start();
    return { compositor, core: compositor.core };
  } catch (error) {
    await compositor.close();
    throw error;
  }
}
