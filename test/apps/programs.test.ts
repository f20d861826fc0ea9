// Applications as Debian ships them: SDL's test programs, mpv, foot and GNOME's calculator.
import { describe, expect, test } from "vitest";
import { measure, useApp } from "./support.js";

describe.each([
  ["SDL 2", "/usr/libexec/installed-tests/SDL2/testwm2"],
  ["SDL 3", "/usr/libexec/installed-tests/SDL3/testwm"],
])("%s", (name, program) => {
  const sdl = useApp(() => [program, "--info", "event"], {
    env: { SDL_AUDIODRIVER: "dummy" },
  });
  const { printed } = sdl;
  const pressed = (key) => new RegExp(`key pressed .* keycode \\w+ = ${key}\\b`);

  test("typing", async () => {
    await printed(pressed("A"), () => sdl.app.keyboard.type("a"));
    // SDL 3's program does not ask for text.
    if (name === "SDL 2")
      await printed(/text input "ü"[^]*text input "日"/, () => sdl.app.keyboard.type("ü日"));
  });

  test("clicking and scrolling", async () => {
    await printed(/button 1 pressed at 400,300/, () => sdl.app.mouse.click(400, 300));
    await printed(/wheel scrolled 0 in x and -1 in y/, () => sdl.app.mouse.scroll(1));
  });

  test("touch", async () => {
    await printed(/Finger: up/, () => sdl.app.touchscreen.tap(400, 300));
  });

  test("the clipboard", async () => {
    await sdl.app.clipboard.write("pasted");
    // SDL gives the clipboard's owner only 14 ms to answer, which a loaded machine can miss.
    await sdl.app.waitFor(async () => {
      await sdl.app.keyboard.press("Ctrl+v");
      return sdl.app.output.includes("pasted");
    });
  });

  test("a lock and an unlock", async () => {
    const { app } = sdl;
    const output = await printed(pressed("Y"), async () => {
      await app.lock();
      await app.keyboard.type("x");
      await app.unlock();
      await app.keyboard.type("y");
    });
    expect(output).not.toMatch(pressed("X"));
  });

  test("scale 2", async () => {
    await sdl.app.setOutput({ scale: 2 });
    expect(measure(await sdl.app.screenshot())).toMatchObject({ width: 1280, height: 960 });
    await printed(/button 1 pressed at 500,400/, () => sdl.app.mouse.click(500, 400));
  });
});

describe("mpv", () => {
  const bindings = ["a", "b", "MBTN_LEFT", "WHEEL_DOWN"].map((key) => `${key} print-text <${key}>`);
  const mpv = useApp(() => [
    ...["mpv", "--no-config", "--vo=wlshm", "--ao=null", "--osc=no", "--quiet", "--pause"],
    ...["--input-default-bindings=no", "--input-builtin-dragging=no", "--native-touch=no"],
    `--input-conf=memory://${bindings.join("\n")}`,
    "av://lavfi:color=red:size=320x240",
  ]);
  const { printed } = mpv;
  const shows = (picture) =>
    expect
      .poll(async () => measure(await mpv.app.screenshot()), { timeout: 30_000 })
      .toEqual(picture);

  test("it shows its video", () => shows({ width: 320, height: 240, red: 320 * 240 }));

  test("typing, clicking, scrolling and touch", async () => {
    const { app } = mpv;
    await printed("<a>", () => app.keyboard.type("a"));
    await printed("<MBTN_LEFT>", () => app.mouse.click(100, 100));
    await printed("<WHEEL_DOWN>", () => app.mouse.scroll(1));
    await app.waitForSettled({ quiet: 500 });
    await printed("<MBTN_LEFT>", () => app.touchscreen.tap(200, 150));
  });

  test("a lock and an unlock", async () => {
    const { app } = mpv;
    const output = await printed("<b>", async () => {
      await app.lock();
      await app.keyboard.type("a");
      await shows({ width: 320, height: 240, red: 0 });
      await app.unlock();
      await app.keyboard.type("b");
    });
    expect(output).not.toContain("<a>");
  });

  test("scale 2", async () => {
    await mpv.app.setOutput({ scale: 2 });
    const isFilled = ({ width, height, red }) =>
      width === 2 * mpv.app.window.area.width && red === width * height;
    await mpv.app.waitFor(async () => isFilled(measure(await mpv.app.screenshot())));
  });
});

describe("foot", () => {
  // The shell shows each line that it reads as the title, after enough lines to scroll back through.
  const script = `seq 200; printf '\\033[Hword\\033[999H'; while read -r line; do printf '\\033]0;%s\\a' "$line"; done`;
  const foot = useApp(() => ["foot", "sh", "-c", script]);

  test("typing", async () => {
    await foot.app.keyboard.type("Grüße, 日本語 😀\n");
    await foot.app.waitForTitle("Grüße, 日本語 😀");
  });

  test("the clipboard, in both directions, and a double click", async () => {
    const { app } = foot;
    await app.clipboard.write("pasted\n");
    await app.keyboard.press("Ctrl+Shift+v");
    await app.waitForTitle("pasted");
    await app.mouse.doubleClick(8, 40);
    await app.keyboard.press("Ctrl+Shift+c");
    await app.waitFor(async () => /^\d+$/.test(await app.clipboard.read()));
  });

  test("scrolling with a wheel and a finger", async () => {
    const { app } = foot;
    await app.waitForSettled();
    await app.mouse.scroll(-3);
    await app.waitForChange();
    await app.waitForSettled();
    await app.touchscreen.dragTo([200, 100], [200, 300]);
    await app.waitForChange();
  });

  test("a lock and an unlock", async () => {
    const { app } = foot;
    await app.lock();
    await app.keyboard.type("secret");
    await app.unlock();
    await app.keyboard.type("after\n");
    await app.waitForTitle("after");
  });

  test("scale 2", async () => {
    const { app } = foot;
    await app.setOutput({ scale: 2 });
    await app.waitForChange();
    expect(measure(await app.screenshot()).width).toBe(2 * app.window.area.width);
  });
});

describe("GNOME's calculator", () => {
  // The setting keeps it from fetching exchange rates.
  const script = `printf '[org/gnome/calculator]\\nrefresh-interval=0\\n' >>~/.config/glib-2.0/settings/keyfile`;
  const calculator = useApp(() => ["sh", "-c", `${script}; exec gnome-calculator`], {
    env: { GSK_RENDERER: "cairo" },
  });

  test("computes what is typed", async () => {
    const { app } = calculator;
    await app.keyboard.type("6*7\n");
    await app.touchpad.pinch(2);
    await app.waitFor(async () => {
      await app.keyboard.press("Ctrl+a");
      await app.keyboard.press("Ctrl+c");
      return (await app.clipboard.read()) === "42";
    });
  });
});
