import { registerMatchers } from "./image-matchers.js";
import type { App, LaunchOptions } from "./types.js";

/**
 * Starts an application in a private headless compositor, and resolves when its first window has
 * been drawn. `command` is a program and its arguments, with no shell. The caller closes it.
 *
 * @throws APP_EXITED if it ends first, and TIMEOUT if it shows no window. Both quote its output.
 * @example
 * ```ts
 * await using app = await launch(["gnome-calculator"]);
 * await app.keyboard.type("6*7\n");
 * await expect(await app.screenshot()).toMatchImage("answer.png");
 * ```
 */
export async function launch(
  command: readonly string[],
  options: LaunchOptions = {},
): Promise<App> {
  registerMatchers();
  // A user of the rig alone must not need the compositor or libwayland.
  return (await import("./running-app.js")).startApp(command, options);
}
