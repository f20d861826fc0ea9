// Xwayland keeps its own record of the keys that are down, so it must hear of every release.
import { expect, onTestFinished, test, vi } from "vitest";
import { WindowManager } from "../../src/compositor/xwayland/window-manager.js";
import { caughtUp, until, withXWindow } from "./support.js";

test("a key that closes its window does not stay down, even if the surface goes before the window", async () => {
  const desktop = await withXWindow();
  const { client, id, keyboard, compositor } = desktop;
  keyboard.press("leftctrl", "q");
  await expect.poll(() => client.keysDown()).toEqual([16, 29]);
  // The surface and the X window end on different sockets, and either may be read first.
  const forget = vi.spyOn(WindowManager.prototype, "forget").mockReturnValue();
  onTestFinished(() => forget.mockRestore());
  client.x.DestroyWindow(id);
  await until(() => compositor.windows.length === 0);
  keyboard.release("q", "leftctrl");
  await caughtUp(desktop);
  expect(await client.keysDown()).toEqual([]);
});
