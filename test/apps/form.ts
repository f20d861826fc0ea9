// The tests of one form, which programs/ has in each toolkit and for browsers. It prints what happens to it in angle brackets.
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { measure, useApp } from "./support.js";

export const source = (name: string) => path.resolve("test/apps/programs", name);
const [ENTRY, BUTTON, CHOICE, LIST] = [
  [170, 40],
  [390, 40],
  [510, 40],
  [170, 180],
] as const;
const [SOURCE, TARGET, CANVAS] = [
  [390, 120],
  [510, 120],
  [460, 280],
] as const;
const MARKER_PIXELS = 100 * 50;

export function testForm(command: () => string[], { hasLongPress = true } = {}) {
  const form = useApp(command, {
    output: { width: 800, height: 600 },
    env: { GSK_RENDERER: "cairo" },
  });
  const { printed } = form;
  const red = async () => measure(await form.app.screenshot()).red;
  /** Runs `actions` in the entry, presses Enter, and gives the entry's text. */
  async function entered(actions) {
    await form.app.mouse.click(...ENTRY);
    const output = await printed(/<text .*>/, async () => {
      await actions();
      await form.app.keyboard.press("Enter");
    });
    return decodeURI(/<text (.*?)>/.exec(output)[1]);
  }
  beforeAll(async () => {
    await form.app.waitForOutput("<ready>");
    await form.app.waitFor(async () => (await red()) === MARKER_PIXELS);
  });

  test("typing", async () => {
    const text = "Grüße, 日本語 😀 end";
    expect(await entered(() => form.app.keyboard.type(text))).toBe(text);
  });

  test("typing 800 characters", async () => {
    const text = "Sphinx of black quartz, judge my vow 42!".repeat(20);
    expect(await entered(() => form.app.keyboard.type(text))).toBe(text);
  });

  test("clicking, once and twice", async () => {
    const { mouse } = form.app;
    await printed("<clicked>", () => mouse.click(...BUTTON));
    const apart = await printed(/<press 1>[^]*<press \d>/, async () => {
      await mouse.click(...CANVAS);
      await mouse.click(...CANVAS);
    });
    expect(apart).not.toContain("<press 2>");
    await printed("<press 2>", () => mouse.doubleClick(...CANVAS));
  });

  test("scrolling with a wheel and a touchpad", async () => {
    await form.app.mouse.moveTo(...LIST);
    await printed("<scrolled>", () => form.app.mouse.scroll(3));
    await form.app.waitForSettled();
    await printed("<scrolled>", () => form.app.touchpad.scroll("down"));
    await form.app.waitForSettled();
  });

  test("a touchpad's pinch", async () => {
    await form.app.mouse.moveTo(...CANVAS);
    await printed("<zoomed>", () => form.app.touchpad.pinch(2));
  });

  test("touch", async () => {
    await printed("<clicked>", () => form.app.touchscreen.tap(...BUTTON));
    if (hasLongPress)
      await printed("<long press>", () => form.app.touchscreen.longPress(...CANVAS));
  });

  test("a pen's stroke", async () => {
    const stroke = () =>
      form.app.pen.draw([
        [360, 200],
        [560, 360],
      ]);
    await printed(/(<pen>[^]*){10}/, stroke);
  });

  test("a menu", async () => {
    const { app } = form;
    await app.mouse.moveTo(...CHOICE);
    const closed = await app.screenshot();
    await app.mouse.click(...CHOICE);
    await app.waitFor(async () => !(await app.screenshot()).equals(closed));
    await printed("<chose second>", async () => {
      await app.keyboard.press("Down");
      await app.keyboard.press("Enter");
    });
  });

  test("drag and drop", async () => {
    await printed("<dropped cargo>", () => form.app.mouse.dragTo(SOURCE, TARGET));
  });

  test("the clipboard, in both directions", async () => {
    const { app } = form;
    await app.clipboard.write("pasted ü");
    const text = await entered(async () => {
      await app.keyboard.press("Ctrl+v");
      await app.waitForChange();
      await app.keyboard.type("!");
      await app.keyboard.press("Ctrl+a");
      await app.keyboard.press("Ctrl+c");
    });
    expect(text).toBe("pasted ü!");
    await app.waitFor(async () => (await app.clipboard.read()) === text);
  });

  test("a lock hides it and keeps keys from it, until the unlock", async () => {
    const { app } = form;
    const text = await entered(async () => {
      await app.keyboard.type("a");
      await app.lock();
      await app.keyboard.type("secret\n");
      expect(await red(), "red pixels while locked").toBe(0);
      await app.unlock();
      await app.waitForSettled();
      await app.keyboard.type("b");
    });
    expect(text).toBe("ab");
    expect(await red(), "red pixels after the unlock").toBe(MARKER_PIXELS);
  });

  test("scale 2", async () => {
    const { app } = form;
    const before = measure(await app.screenshot());
    await app.setOutput({ scale: 2 });
    const doubled = { width: 2 * before.width, height: 2 * before.height, red: 4 * MARKER_PIXELS };
    await expect
      .poll(async () => measure(await app.screenshot()), { timeout: 30_000 })
      .toEqual(doubled);
    await printed("<clicked>", () => app.mouse.click(...BUTTON));
  });
}
