// `launch`, on a client that reports its events and on foot.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { decodePng } from "../../src/testing/app/png.js";
import { assertImage, launch } from "../../src/testing/index.js";
import { program, scratch, tempFile } from "../support/helpers.js";

const ECHO = [process.execPath, path.resolve("test/support/echo-client.mjs")];
const [RED, GREEN, BLUE] = [0xff0000, 0x00ff00, 0x0000ff];

async function launched(command = ECHO, options = {}) {
  const app = await launch(command, options);
  onTestFinished(() => app.close());
  const events = (name) =>
    app.output
      .split("\n")
      .slice(0, -1)
      .filter((it) => it.includes(`"${name}"`))
      .map((it) => JSON.parse(it));
  /** Waits for `count` events of a name, and gives all of them. */
  const heard = (name, count = 1) =>
    app.waitFor(() => events(name).length >= count && events(name));
  return { app, events, heard };
}

function picture(png) {
  const { width, height, data } = decodePng(png);
  return { width, height, at: (x, y) => data.readUIntBE(4 * (y * width + x), 3) };
}

const isRunning = (pid) =>
  existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

describe("starting and ending", () => {
  test.each([
    [
      ["sh", "-c", "echo no display >&2; exit 4"],
      "APP_EXITED",
      /sh ended with status 4 during the wait for a window. It printed:\nno display/,
    ],
    [["sh", "-c", "kill -SEGV $$"], "APP_EXITED", /ended with SIGSEGV.*It printed nothing/],
    [
      ["no-such-program"],
      "APP_EXITED",
      /^no-such-program cannot be started: there is no such program/,
    ],
    [[], "INVALID_ARGUMENT", /program and its arguments/],
    ["foot", "INVALID_ARGUMENT", /program and its arguments/],
  ])("%j fails with its cause", async (command, code, message) => {
    // Under test:asan, the sanitizer would catch the program's signal.
    await expect(launch(command, { env: { LD_PRELOAD: undefined } })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test("a timeout quotes the output, and leaves no process or file", async () => {
    const script = 'trap "" TERM; setsid sleep 600 & echo "$! $$ $HOME"; exec sleep 600';
    const error = await launch(["sh", "-c", script], { timeout: 1500 }).catch((it) => it);
    expect(error).toMatchObject({
      code: "TIMEOUT",
      message: expect.stringContaining("1500 ms for a window"),
    });
    const [daemon, shell, home] = error.message.split("\n")[1].split(" ");
    expect(isRunning(daemon), "the daemon").toBe(false);
    expect(isRunning(shell), "the command").toBe(false);
    expect(existsSync(home), "its home").toBe(false);
  });
});

describe("the application's life", () => {
  test("a launcher may end before the window comes", async () => {
    const { app } = await launched(["sh", "-c", '"$@" &', "sh", ...ECHO]);
    expect(app.window.title).toBe("Echo");
  });

  test("an action may end it, and the next one then fails", async () => {
    const { app } = await launched();
    await app.keyboard.press("Escape");
    expect(await app.waitForExit()).toBe(3);
    await expect(app.mouse.click(1, 1)).rejects.toMatchObject({ code: "APP_EXITED" });
    await app.close();
    await expect(app.screenshot()).rejects.toMatchObject({ code: "CLOSED" });
  });

  test("`await using` closes it, and two run side by side", async () => {
    let pids;
    {
      await using first = await launch(ECHO);
      await using second = await launch(ECHO);
      pids = [first.pid, second.pid];
      await first.keyboard.type("a");
      await first.waitForOutput('keyboard.key"');
      expect(second.output).not.toContain('keyboard.key"');
    }
    expect(pids.filter(isRunning)).toEqual([]);
  });

  test("a test that throws without closing leaves no process", async () => {
    const code = `import { launch } from "tsinput/testing";
      const app = await launch(["sh", "-c", 'sleep 600 & echo $!; exec "$@"', "sh", ...${JSON.stringify(ECHO)}]);
      console.log(parseInt(app.output));
      throw new Error("failed");`;
    const { stdout, status } = await program(code).ended();
    expect(status).toBe(1);
    await expect.poll(() => isRunning(Number(stdout))).toBe(false);
  });

  test("a user of the rig alone loads no Wayland library", async () => {
    const code = `import { readFileSync } from "node:fs";
      import { openRig } from "tsinput/testing";
      const rig = await openRig();
      rig.keyboard().type("a");
      console.log(readFileSync("/proc/self/maps", "utf8"));
      await rig.close();`;
    const { stdout } = await program(code).ended();
    expect(stdout).toContain("libinput.so");
    expect(stdout).not.toMatch(/libwayland|libpixman/);
  });
});

describe("the keyboard", () => {
  test.each(["us", "de", "ru"])("types any text into foot, with the layout %s", async (layout) => {
    const file = path.join(scratch(), "typed");
    const many = String.fromCodePoint(...Array.from({ length: 60 }, (_, index) => 0x4e00 + index));
    const text = `Grüße, y@z! é e\u0301 Привет ${many} 👩‍💻\t😀\n`;
    const command = ["foot", "sh", "-c", 'exec cat >"$0"', file];
    const { app } = await launched(command, { keyboard: { layout }, env: { LANG: "C.UTF-8" } });
    await app.keyboard.type(text);
    await app.waitFor(() => existsSync(file) && readFileSync(file, "utf8").endsWith("\n"));
    expect(readFileSync(file, "utf8")).toBe(text);
  });

  test("does not overflow a client that is slower than the typing", async () => {
    const { app, heard } = await launched([...ECHO, "slow"]);
    await app.keyboard.type("Ab".repeat(200), { delay: 0 });
    expect(await heard("keyboard.key", 1200)).toHaveLength(1200);
  });

  test("presses chords by their usual names, and refuses what is no key before pressing any", async () => {
    const { app, heard } = await launched(ECHO, { keyboard: { layout: "de" } });
    await expect(app.keyboard.press("Ctrl+Entr")).rejects.toThrow("KEY_ENTER");
    await expect(app.keyboard.type("a\x1b")).rejects.toThrow("is not text");
    await app.keyboard.press("Control+Z");
    await app.keyboard.press("ArrowLeft");
    await app.keyboard.press("Ctrl++");
    const keys = (await heard("keyboard.key", 10)).map(({ args: [, , code, state] }) =>
      state ? code : -code,
    );
    expect(keys).toEqual([29, 21, -21, -29, 105, -105, 29, 27, -27, -29]);
  });

  test("releases a key that is down when it is unplugged or the session locks", async () => {
    const { app, heard, events } = await launched();
    await app.keyboard.down("a");
    await app.keyboard.unplug();
    await app.keyboard.down("b");
    await app.lock();
    await app.keyboard.type("secret");
    expect(picture(await app.screenshot()).at(10, 10), "the locked picture").toBe(0);
    await app.unlock();
    await app.keyboard.type("c");
    await heard("keyboard.key", 6);
    expect(
      events("keyboard.key").map(({ args: [, , code, state] }) => (state ? code : -code)),
    ).toEqual([30, -30, 48, -48, 46, -46]);
  });
});

describe("pointing", () => {
  const OUTPUTS = [{}, { scale: 2 }, { scale: 1.5, transform: "90" }, { transform: "flipped-180" }];

  test.each(OUTPUTS)(
    "positions and pictures are the window's, on the output %j",
    async (output) => {
      const { app, heard } = await launched();
      await app.setOutput(output);
      await app.mouse.click(31, 47);
      await heard("pointer.button");
      expect((await heard("pointer.motion")).at(-1).args.slice(1), "the mouse").toEqual([31, 47]);
      await app.touchscreen.tap(200, 13);
      await app.pen.tap(70, 150);
      await heard("pen.up");
      expect((await heard("touch.down"))[0].args.slice(-2), "the finger").toEqual([200, 13]);
      expect((await heard("pen.motion")).at(-1).args.map(Math.round), "the pen").toEqual([70, 150]);

      const scale = output.scale ?? 1;
      const { width, height, at } = picture(await app.screenshot());
      expect({ width, height }).toEqual({ width: 300 * scale, height: 200 * scale });
      const corners = [at(2, 2), at(width - 3, 2), at(2, height - 3), at(72 * scale, 154 * scale)];
      expect(corners, "upright, and with no cursor").toEqual([RED, BLUE, BLUE, BLUE]);
    },
  );

  test("the only output can be unplugged, and another takes the window", async () => {
    const { app, heard } = await launched();
    await app.removeOutput();
    await expect(app.screenshot()).rejects.toThrow("No output shows a window");
    await app.addOutput({ scale: 2 });
    await app.mouse.click(5, 5);
    await heard("pointer.button");
    expect(picture(await app.screenshot()).width).toBe(600);
  });

  test("two clicks are apart in time, and a double click is not", async () => {
    const { app, heard } = await launched();
    await app.mouse.click(50, 50);
    await app.mouse.click(50, 50);
    await app.mouse.doubleClick(200, 100);
    const times = (await heard("pointer.button", 8))
      .filter(({ args }) => args[3] === 1)
      .map(({ args }) => args[1]);
    expect(times[1] - times[0], "two clicks").toBeGreaterThan(500);
    expect(times[3] - times[2], "a double click").toBeLessThan(200);
  });

  test("a long press lasts for the application too", async () => {
    const { app, heard } = await launched();
    await app.touchscreen.longPress(50, 50, { duration: 600 });
    const [[down], [up]] = [await heard("touch.down"), await heard("touch.up")];
    expect(up.at - down.at).toBeGreaterThan(590);
  });

  test("a drag passes through many positions with its button down", async () => {
    const { app, heard, events } = await launched();
    await app.mouse.dragTo([20, 20], [280, 180]);
    const [down, up] = await heard("pointer.button", 2);
    const during = events("pointer.motion").filter(({ at }) => at > down.at && at < up.at);
    expect(during.length).toBeGreaterThan(15);
    expect(during.at(-1).args.slice(1)).toEqual([280, 180]);
  });

  test("a pen's stroke has many points, and its pressure follows the script", async () => {
    const { app, heard, events } = await launched();
    await app.pen.draw([
      [20, 100, 0.2],
      [220, 100, 0.9],
    ]);
    await heard("pen.up");
    const pressures = events("pen.pressure")
      .map(({ args }) => args[0] / 65535)
      .filter((it) => it > 0);
    expect(events("pen.motion").length).toBeGreaterThan(45);
    expect(pressures[0]).toBeCloseTo(0.2, 1);
    expect(pressures.at(-1)).toBeCloseTo(0.9, 1);
  });

  test("touchpad gestures and several fingers arrive", async () => {
    const { app, heard } = await launched();
    await app.touchpad.pinch(2);
    await app.touchpad.swipe("left", { fingers: 4 });
    await app.touchscreen.pinch(150, 100, 2);
    expect((await heard("pinch.update")).at(-1).args[3]).toBeGreaterThan(1.5);
    expect((await heard("swipe.begin"))[0].args[2], "the swipe's fingers").toBe(4);
    expect((await heard("touch.down", 2)).map(({ args }) => args[3])).toEqual([100, 200]);
  });

  test("a touchpad's gesture goes to the front window, and not to a minimised one", async () => {
    const both = ["sh", "-c", '"$@" & exec "$@"', "sh", ...ECHO];
    const { app, heard } = await launched(both);
    await app.waitForWindow();
    const minimised = app.window;
    minimised.moveTo(0, 0);
    minimised.setMinimized(true);
    app.window.moveTo(900, 700);
    await app.touchpad.pinch(2);
    expect((await heard("pointer.enter")).at(-1).args.slice(1)).toEqual([150, 100]);
    expect(await heard("pinch.begin")).toHaveLength(1);
  });

  test("a position off the screen is refused, and nothing is left down", async () => {
    const { app, heard, events } = await launched();
    await expect(app.mouse.dragTo([1, 1], [5000, 1])).rejects.toThrow(
      "off the screen. The window is 300×200",
    );
    await expect(app.touchscreen.dragTo([1, 1], [NaN, 1])).rejects.toThrow("off the screen");
    await app.mouse.moveTo(5, 5);
    await heard("pointer.motion");
    expect([...events("pointer.button"), ...events("touch.down")]).toEqual([]);
  });
});

describe("waiting and pictures", () => {
  test("a change that an action has already caused counts, and no other does", async () => {
    const { app } = await launched();
    await app.mouse.moveTo(10, 10);
    await expect(app.waitForChange({ timeout: 200 })).rejects.toMatchObject({ code: "TIMEOUT" });
    await app.keyboard.type("a");
    await app.waitForChange();
    expect(picture(await app.screenshot()).at(290, 190)).toBe(GREEN);
  });

  test("an animation never settles, but can still have its picture taken", async () => {
    const { app } = await launched([...ECHO, "animated"], { size: { width: 40, height: 40 } });
    await expect(app.waitForSettled({ timeout: 500, quiet: 5000 })).rejects.toThrow(
      "the picture to settle",
    );
    expect(picture(await app.screenshot()).width).toBe(40);
  });

  test("a wait for a title says which there is", async () => {
    const { app } = await launched();
    expect(await app.waitForTitle(/^Ech/)).toBe("Echo");
    await expect(app.waitForTitle("Other", { timeout: 50 })).rejects.toThrow(
      '"Other" (there is "Echo")',
    );
  });

  test("a mismatch leaves the actual picture and the difference, which a match removes", async () => {
    const { app } = await launched();
    const file = path.join(scratch(), "new/echo.png");
    const [actual, diff] = ["actual", "diff"].map((kind) => file.replace(".png", `.${kind}.png`));
    const before = await app.screenshot();
    expect(() => expect(before).toMatchImage(file)).toThrow(
      "did not exist, so it has been written",
    );
    await app.keyboard.type("a");
    const after = await app.screenshot();
    expect(() => expect(after).toMatchImage(file)).toThrow("45000 of 60000 pixels differ");
    expect(readFileSync(actual)).toEqual(after);
    expect(picture(readFileSync(diff)).at(290, 190), "a pixel that differs").toBe(RED);
    expect(after).not.toMatchImage(file);
    expect(after).toMatchImage(file, { maxDifferentPixels: 45_000 });
    expect(before).toMatchImage(file);
    expect([actual, diff].filter(existsSync)).toEqual([]);

    const screen = await app.screenshot({ screen: true });
    expect(() => assertImage(screen, file)).toThrow("it is 1280×1024 pixels, not 300×200");
    expect(() => assertImage(screen, tempFile("text", "text.png"))).toThrow(
      "text.png is not a PNG",
    );
    assertImage(screen, file, { update: true });
    expect(readFileSync(file)).toEqual(screen);
  });
});

test("the clipboard is shared with the application, and closed while locked", async () => {
  const script =
    'wl-paste --no-newline | wc -c >"$0"; head -c 200000 /dev/zero | tr "\\0" x | wl-copy; exec cat';
  const file = path.join(scratch(), "size");
  const { app } = await launched(["foot", "sh", "-c", `read -r line; ${script}`, file]);
  expect(await app.clipboard.read(), "an empty clipboard").toBe("");
  await app.clipboard.write("ü".repeat(100_000));
  expect(await app.clipboard.read(), "our own text").toHaveLength(100_000);
  await app.keyboard.type("\n");
  await app.waitFor(async () => (await app.clipboard.read()) === "x".repeat(200_000));
  expect(readFileSync(file, "utf8").trim()).toBe("200000");
  await app.lock();
  await expect(app.clipboard.read()).rejects.toMatchObject({ code: "LOCKED" });
});
