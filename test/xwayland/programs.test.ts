// Real applications, through `launch`.
import path from "node:path";
import { PNG } from "pngjs";
import { describe, expect, onTestFinished, test } from "vitest";
import { launch } from "../../src/testing/index.js";

/** gtk-windows.py gives them these colours. */
const [MENU, TOOLTIP] = ["00ff00", "0000ff"];

async function open(command, options = {}) {
  const env = { LANG: "C.UTF-8", LC_ALL: undefined };
  const app = await launch(command, {
    xwayland: true,
    output: { width: 800, height: 600 },
    env,
    ...options,
  });
  onTestFinished(() => app.close());
  return app;
}

test("xterm takes text and a title, and closes", async () => {
  const script = 'read -r line; printf "\\033]0;got %s\\007" "$line"; read -r line';
  const app = await open(["xterm", "-fa", "DejaVu Sans Mono", "-e", "sh", "-c", script]);
  expect(app.window.appId).toBe("XTerm");
  await app.keyboard.type("Hello, X!\n");
  await app.waitForTitle("got Hello, X!");
  app.window.close();
  await app.waitForExit();
});

test("xev has the size that is asked for, and gets clicks at their place", async () => {
  const size = { width: 300, height: 200 };
  const app = await open(["xev", "-event", "keyboard", "-event", "button"], {
    size,
    keyboard: { layout: "de" },
  });
  expect(app.window.area).toMatchObject(size);
  const { x, y } = app.window.area;
  await app.mouse.click(250, 150);
  await app.waitForOutput(`(250,150), root:(${x + 250},${y + 150})`);
  await app.keyboard.type("ß");
  await app.waitForOutput("ssharp");
});

describe("GTK 3", () => {
  test("takes text, clicks, a touch, a menu and the clipboard, and nothing while locked", async () => {
    const app = await open(["/usr/bin/python3", path.resolve("test/apps/programs/gtk.py"), "3"]);
    await app.mouse.click(170, 40);
    await app.keyboard.type("Grüße 日本語\n");
    await app.waitForOutput("<text Grüße 日本語>");
    await app.touchscreen.tap(390, 40);
    await app.waitForOutput("<clicked>");

    await app.mouse.moveTo(510, 40);
    const closed = await app.screenshot();
    await app.mouse.click(510, 40);
    await app.waitFor(async () => !(await app.screenshot()).equals(closed));
    await app.keyboard.press("Down");
    await app.keyboard.press("Enter");
    await app.waitForOutput("<chose second>");

    await app.mouse.click(170, 40);
    await app.clipboard.write("pasted ü");
    await app.keyboard.press("Ctrl+v");
    await app.waitForSettled();
    await app.lock();
    await app.keyboard.type("secret\n");
    await app.unlock();
    await app.keyboard.press("Ctrl+a");
    await app.keyboard.press("End");
    await app.keyboard.type("!");
    await app.keyboard.press("Ctrl+a");
    await app.keyboard.press("Ctrl+c");
    await app.waitFor(async () => (await app.clipboard.read()) === "pasted ü!");
    expect(app.output).not.toContain("secret");
  });

  test("has a tooltip, a menu and a dialog, fills the screen, and closes", async () => {
    const app = await open(["/usr/bin/python3", path.resolve("test/xwayland/gtk-windows.py")]);
    const { window } = app;
    const isShown = async (colour) => {
      const { data } = PNG.sync.read(await app.screenshot({ screen: true }));
      return data.includes(Buffer.from(`${colour}ff`.repeat(8), "hex"));
    };
    const openMenu = async () => {
      await app.mouse.click(30, 12);
      await app.waitFor(() => isShown(MENU));
    };
    const choose = async (place) => {
      await openMenu();
      for (let count = 0; count <= place; count++) await app.keyboard.press("Down");
      await app.keyboard.press("Enter");
    };
    expect(window).toMatchObject({ title: "Windows", area: { width: 400, height: 240 } });
    await app.mouse.moveTo(200, 12);
    await app.waitFor(async () => !(await isShown(TOOLTIP)));
    await app.mouse.moveTo(200, 150);
    await app.waitFor(() => isShown(TOOLTIP));

    // The background and the title bar are the compositor's own.
    for (const outside of [
      [-50, 100],
      [200, -10],
    ]) {
      await openMenu();
      await app.mouse.click(...outside);
      await app.waitFor(async () => !(await isShown(MENU)));
    }

    await choose(0);
    const dialog = await app.waitForWindow("Question");
    expect(dialog.parent).toBe(window);
    expect(dialog.focused).toBe(true);
    await app.keyboard.press("Enter");
    await app.waitForOutput("<answered>");
    await app.waitFor(() => window.focused);

    await choose(1);
    await app.waitFor(() => window.maximized && window.area.width === 800);
    await app.waitForSettled();
    await choose(2);
    await app.waitFor(() => window.fullscreen && window.area.height === 600);
    window.close();
    expect(await app.waitForExit()).toBe(0);
  });
});
