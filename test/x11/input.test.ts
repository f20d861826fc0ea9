// The x11 platform on Xvfb, driven by xdotool. Keys are given as X keycodes, which are 8 above the kernel's.
import { describe, expect, test } from "vitest";
import { openInput } from "../../src/index.js";
import { createSeat } from "../../src/seat/index.js";
import { SharedLibrary } from "../../src/system/index.js";
import { spyOn, start } from "../support/helpers.js";
import { soon } from "../support/wayland.js";
import {
  forwardOverTcp,
  openWindowInput,
  socketsAndFiles,
  startWindowManager,
  startXvfb,
} from "./support.js";

const [SHIFT, CAPS_LOCK] = [1, 2];
const [CURRENT_TIME, ASYNC] = [0, 1];

/** The window has the focus, and the pointer is in it. */
async function focusedWindow() {
  const server = await startXvfb();
  const opened = await openWindowInput(server);
  await server.xdotool(`mousemove 100 100 windowfocus --sync ${opened.window}`);
  return { ...server, ...opened };
}

describe("keys", () => {
  test("arrive with the kernel's codes, on the monotonic clock, and without the server's repeats", async () => {
    const { xdotool, run, input, expectPresses, ofType } = await focusedWindow();
    await run("xset", "r", "rate", 20, 100);
    const before = input.now();
    await xdotool("keydown 38 sleep 0.2 keyup 38 key Escape");
    await expectPresses("+30 -30 +1 -1");
    const [press, release] = ofType("key");
    expect(press.time).toBeGreaterThan(before - 10_000);
    expect(release.time - press.time).toBeGreaterThan(150_000);
    expect(input.devices.map(({ info }) => info.name)).toEqual(["X11 keyboard", "X11 pointer"]);
  });

  test("that are down when the focus comes are not reported, even as they repeat", async () => {
    const { xdotool, run, otherClient, window, expectPresses, latest } = await focusedWindow();
    await run("xset", "r", "rate", 20, 100);
    await xdotool(`windowfocus --sync ${(await otherClient()).window} keydown 50 keydown 38`);
    await xdotool(`windowfocus --sync ${window} sleep 0.2`);
    await soon(() => expect(latest("modifiers").depressed).toBe(SHIFT));
    await xdotool("keyup 38 keyup 50 key Escape");
    await expectPresses("+1 -1");
  });

  test("and modifiers that go to another window are not reported, though its locks are", async () => {
    const { xdotool, otherClient, states, latest, presses } = await focusedWindow();
    await xdotool(`windowfocus --sync ${(await otherClient()).window} key shift+a key Caps_Lock`);
    await soon(() => expect(latest("modifiers").locked).toBe(CAPS_LOCK));
    expect(states.filter((it) => it.modifiers?.depressed)).toEqual([]);
    expect(presses()).toBe("");
  });

  test.each(["local", "remote"])(
    "of a %s server make text through its keymap, layout and locks",
    async (kind) => {
      const { display, run, xdotool, otherClient } = await startXvfb();
      await run("setxkbmap", "de");
      let text = "";
      const seat = await createSeat({
        systemDefaults: false,
        onEvent: (event) => (text += event.type === "key" ? event.text : ""),
      });
      const input = await openInput({
        platform: "x11",
        options: { display: kind === "remote" ? await forwardOverTcp(display) : display },
        sink: seat,
      });
      const expectTyped = async (keys, wanted) => {
        text = "";
        await xdotool(keys);
        await soon(() => expect(text).toBe(wanted));
      };
      await expectTyped("mousemove 9 9 key 29 keydown 50 key 47 keyup 50 key 47", "zÖö");
      await run("setxkbmap", "us,ru");
      await expectTyped("key 29 key 66 key 29 key 66", "yY");
      const { connection } = await otherClient();
      const xkb = await connection.extension("xkb");
      xkb.LatchLockState(xkb.UseCoreKbd, CAPS_LOCK, CAPS_LOCK, true, 1, 0, 0, false, 0);
      // xdotool would lock the first group for its keys.
      const xtest = await connection.extension("xtest");
      text = "";
      for (const type of [xtest.KeyPress, xtest.KeyRelease]) xtest.FakeInput(type, 29, 0, 0, 0, 0);
      await soon(() => expect(text).toBe("Н"));
      await input.close();
      seat.close();
    },
  );

  test("repeat as the server's settings say", async () => {
    const { run, latest } = await focusedWindow();
    await run("xset", "r", "rate", 345, 50);
    await soon(() => expect(latest("repeat")).toEqual({ delay: 345, rate: 50 }));
    await run("xset", "r", "off");
    await soon(() => expect(latest("repeat").rate).toBe(0));
  });
});

test("the pointer has positions, buttons and wheel notches, and a drag may leave the window", async () => {
  const { xdotool, ofType, scrolls, expectPresses } = await focusedWindow();
  await xdotool("click 1 click 2 click 3 click 8 click 9 click 4 click 5 click 6 click 7");
  await xdotool("mousedown 1 mousemove 720 100 key Escape mouseup 1 mousemove 730 100");
  const clicks = [272, 274, 273, 275, 276].map((code) => `button +${code} button -${code}`);
  await expectPresses(`${clicks.join(" ")} button +272 +1 -1 button -272`);
  expect(scrolls().join(" ")).toBe("-120,0 120,0 0,-120 0,120");
  expect(ofType("scroll")[1]).toMatchObject({ source: "wheel", vertical: { value: 15 } });
  expect(ofType("pointer-motion-absolute").map(({ x, y }) => [x, y])).toEqual([
    [100, 100],
    [720, 100],
  ]);
});

describe("everything that is held is released", () => {
  const grabKeyboard = (other, window) =>
    other.send("GrabKeyboard", window, false, CURRENT_TIME, ASYNC, ASYNC);
  const losses = {
    "the focus moves": ({ xdotool }, other) => xdotool(`windowfocus ${other.window}`),
    "another client grabs the keyboard": (_, other) => grabKeyboard(other, other.root),
    "it grabs the keyboard on our window": ({ window }, other) => grabKeyboard(other, window),
    "the window is unmapped": ({ xdotool, window }) => xdotool(`windowunmap ${window}`),
  };
  test.each(Object.keys(losses))("when %s", async (name) => {
    const desktop = await focusedWindow();
    const other = await desktop.otherClient();
    await desktop.xdotool("keydown 50 keydown 38 mousedown 1");
    await desktop.expectPresses("+42 +30 button +272");
    expect(desktop.latest("modifiers").depressed).toBe(SHIFT);
    await losses[name](desktop, other);
    await soon(() => {
      expect(desktop.presses()).toContain("-42 -30");
      expect(desktop.presses()).toContain("button -272");
    });
    expect(desktop.latest("modifiers").depressed).toBe(0);
  });

  test("during a grab, whose modifiers are not reported, and keys come again after it", async () => {
    const { xdotool, otherClient, window, states, expectPresses } = await focusedWindow();
    const other = await otherClient();
    await grabKeyboard(other, other.root);
    await xdotool(`windowfocus ${other.window} windowfocus ${window} key shift+a keydown 39`);
    await other.send("UngrabKeyboard", CURRENT_TIME);
    await xdotool("keyup 39 key Escape");
    await expectPresses("+1 -1");
    expect(states.filter((it) => it.modifiers?.depressed)).toEqual([]);
  });

  test("when another client grabs one physical device, which causes no focus event", async () => {
    const { env, run, xdotool, expectPresses } = await focusedWindow();
    const grab = async (name) => {
      const id = await run("xinput", "list", "--id-only", `Virtual core XTEST ${name}`);
      const grabber = start("python3", ["test/x11/grab-device.py", id], { env });
      await soon(() => expect(grabber.stdout, grabber.stderr).toBe("grabbed\n"));
    };
    await xdotool("keydown 38 mousedown 1");
    await expectPresses("+30 button +272");
    await grab("pointer");
    await expectPresses("+30 button +272 button -272");
    await grab("keyboard");
    await xdotool("key 39 keyup 38");
    await expectPresses("+30 button +272 button -272 -30");
  });

  test("when the pointer leaves, but only if the keys follow it", async () => {
    const server = await startXvfb();
    const { window, expectPresses } = await openWindowInput(server);
    await server.xdotool("mousemove 9 9 keydown 38 mousemove 700 9");
    await expectPresses("+30 -30");
    await server.xdotool(`keyup 38 mousemove 9 9 windowfocus --sync ${window}`);
    await server.xdotool("keydown 39 mousemove 700 9 key Escape keyup 39");
    await expectPresses("+30 -30 +31 +1 -1 -31");
  });

  test("when the server is killed, which fails the input and leaks no fd", async () => {
    const server = await startXvfb();
    await (await openWindowInput(server)).input.close();
    const before = socketsAndFiles();
    const { input, expectPresses, presses } = await openWindowInput(server);
    await server.xdotool("mousemove 9 9 keydown 38 mousedown 1");
    await expectPresses("+30 button +272");
    const ours = socketsAndFiles().filter((it) => !before.includes(it));
    expect(ours, "our connection and libxcb's").toHaveLength(2);
    server.child.kill("SIGKILL");
    await expect(input.closed).rejects.toMatchObject({ code: "DISCONNECTED" });
    expect(presses()).toBe("+30 button +272 -30 button -272");
    expect(socketsAndFiles().filter((it) => !before.includes(it))).toEqual([]);
  });
});

test("under a window manager, the click that focuses is whole, Alt+Tab sticks no key, and closing ends the input", async () => {
  const server = await startXvfb();
  await startWindowManager(server);
  const { window, input, expectPresses } = await openWindowInput(server);
  const other = await server.otherClient();
  await soon(() => server.xdotool(`windowactivate --sync ${other.window}`));
  await server.xdotool(`mousemove --window ${window} 50 50 mousedown 1`);
  await soon(async () => expect(Number(await server.xdotool("getactivewindow"))).toBe(window));
  await server.xdotool("key Escape mouseup 1 keydown 64 key 23");
  await expectPresses("button +272 +1 -1 button -272 +56 -56");
  await server.xdotool("keyup 64");
  const { _NET_CLOSE_WINDOW } = await other.connection.atoms(["_NET_CLOSE_WINDOW"]);
  await other.send("SendClientMessage", other.root, window, _NET_CLOSE_WINDOW, 32, [0, 2]);
  await expect(input.closed).resolves.toBeUndefined();
});

test("without libxkbcommon-x11, keys still come, after a warning", async () => {
  const { load } = SharedLibrary.prototype;
  spyOn(SharedLibrary.prototype, "load").mockImplementation(function () {
    return !this.soname.includes("x11") && load.call(this);
  });
  const { xdotool, expectPresses, states, logger } = await focusedWindow();
  await xdotool("key 38");
  await expectPresses("+30 -30");
  expect(states).toEqual([]);
  expect(logger.lines.warn).toEqual([
    "The X server's keymap is not used, because libxkbcommon-x11 is not installed.",
  ]);
});
