import { describe, expect, test } from "vitest";
import { ofType, openWithBindings as bound, presses, textOf, typesOf } from "./support.js";

describe("chords", () => {
  test("a chord fires once, and its key reaches nobody", async () => {
    const { rig, drain, fired } = await bound(["Super+Return"]);
    rig.keyboard().press("leftmeta", "enter").wait(2000).release("leftmeta", "enter");
    expect(fired).toEqual(["Super+Return"]);
    expect(presses(drain())).toBe("+LEFTMETA -LEFTMETA");
  });

  test.each([
    ["us", "Ctrl+L", ["rightctrl", "l"], true],
    ["us", "Ctrl+l", ["leftctrl", "leftshift", "l"], false],
    ["us", "shift+ctrl+l", ["leftctrl", "leftshift", "l"], true],
    ["us", "Ctrl+l", ["capslock", "numlock", "leftctrl", "l"], true],
    ["us", "Ctrl+l", ["capslock", "leftshift", "leftctrl", "l"], false],
    ["us", "Ctrl++", ["leftctrl", "leftshift", "equal"], true],
    ["us", "Ctrl+Alt+F2", ["leftctrl", "leftalt", "f2"], true],
    ["us", "Super + Shift + 1", ["leftmeta", "leftshift", "1"], true],
    ["us", "XF86AudioMute", ["mute"], true],
    ["de", "Super+z", ["leftmeta", "y"], true],
    ["de", "Super+ö", ["leftmeta", "semicolon"], true],
    ["de", "Super+KEY_Y", ["leftmeta", "y"], true],
    ["ru,us", "Ctrl+c", ["leftctrl", "c"], true],
  ])("in %s, %s by %j: %s", async (layout, on, keys, fires) => {
    const { rig, fired } = await bound([on], { keyboard: { layout } });
    rig.keyboard().tap(...keys);
    expect(fired).toEqual(fires ? [on] : []);
  });

  test("a button with a modifier, and a key that repeats", async () => {
    const { rig, drain, fired } = await bound([
      "Alt+BTN_SIDE",
      { on: "KEY_VOLUMEUP", repeat: true },
    ]);
    const [keyboard, mouse] = [rig.keyboard().press("leftalt"), rig.mouse().click("side")];
    keyboard.release("leftalt").frame({ KEY_VOLUMEUP: 1 }).wait(650).release("volumeup").wait(500);
    mouse.click("side");
    expect(fired).toEqual(["Alt+BTN_SIDE", "KEY_VOLUMEUP", "KEY_VOLUMEUP", "KEY_VOLUMEUP"]);
    expect(presses(drain())).toBe("+LEFTALT -LEFTALT +SIDE -SIDE");
  });

  test("a program's binding wins over the file's until it is removed", async () => {
    const { seat, rig, fired } = await bound(["F1"]);
    const unbind = seat.bind("F1", () => fired.push("program"));
    seat.configure(seat.config);
    const keyboard = rig.keyboard().tap("f1");
    unbind();
    keyboard.tap("f1");
    expect(fired).toEqual(["program", "F1"]);
    expect(() => seat.bind("Supr+a", () => undefined)).toThrow('Did you mean "Super"?');
    expect(() => seat.bind("F1", () => undefined, { threshold: 2 })).toThrow("has no threshold");
  });

  test("while locked only a marked binding fires, and another binding's key goes to the holder", async () => {
    const { seat, rig, fired } = await bound([
      "a",
      "swipe-3-up",
      "wheel-up",
      { on: "KEY_MUTE", whileLocked: true },
    ]);
    const held = [];
    seat.lock((event) => held.push(event));
    rig.keyboard().tap("a").tap("mute");
    rig.touchpad().swipe("up");
    rig.mouse().scroll(-1);
    expect(fired).toEqual(["KEY_MUTE"]);
    expect(presses(held)).toBe("+A -A");
    expect(textOf(held)).toBe("a");
  });
});

describe("wheels", () => {
  test("a notch fires once, however finely it comes and whatever the scroll factor", async () => {
    const { rig, drain, fired } = await bound(["Super+wheel-down"], {
      device: [{ scrollFactor: 3 }],
    });
    const [keyboard, mouse] = [rig.keyboard().press("leftmeta"), rig.mouse()];
    for (let step = 0; step < 20; step++) mouse.scroll(1 / 8);
    expect(fired).toHaveLength(2);
    expect(ofType(drain(), "scroll")).toEqual([]);
    keyboard.release("leftmeta");
    mouse.scroll(1);
    expect(fired).toHaveLength(2);
    expect(ofType(drain(), "scroll")).toHaveLength(1);
  });

  test("turning back starts the count afresh, and a threshold counts notches", async () => {
    const { rig, fired } = await bound([
      "wheel-up",
      "wheel-down",
      { on: "wheel-right", threshold: 3 },
    ]);
    const mouse = rig.mouse().scroll(0.75).scroll(-0.75).scroll(0.75);
    expect(fired).toEqual([]);
    mouse.scroll(0.25).scroll(0, 7);
    expect(fired).toEqual(["wheel-down", "wheel-right", "wheel-right"]);
  });
});

describe("gestures", () => {
  const directions = ["left", "right", "up", "down"];

  test("each direction and number of fingers has its own binding", async () => {
    const all = [3, 4].flatMap((fingers) =>
      directions.map((direction) => ({ fingers, direction })),
    );
    const names = all.map((it) => `swipe-${it.fingers}-${it.direction}`);
    const { rig, fired } = await bound(names);
    const touchpad = rig.touchpad();
    for (const { fingers, direction } of all) touchpad.swipe(direction, { fingers });
    expect(fired).toEqual(names);
  });

  test("a bound swipe is cancelled for the consumers, and any other reaches them whole", async () => {
    const { rig, drain } = await bound(["swipe-3-left"]);
    const touchpad = rig.touchpad().swipe("left");
    const taken = drain();
    touchpad.swipe("right");
    const passed = drain();
    expect(taken.at(-1)).toMatchObject({ type: "swipe-end", cancelled: true });
    expect(passed.at(-1)).toMatchObject({ type: "swipe-end", cancelled: false });
    expect(typesOf(taken).length).toBeLessThan(typesOf(passed).length);
  });

  test("the threshold is about 10 for each millimetre, and `repeat` fires for each", async () => {
    const { rig, fired } = await bound([
      { on: "swipe-3-left", threshold: 300 },
      { on: "swipe-3-up", repeat: true },
    ]);
    const touchpad = rig.touchpad().swipe("left", { distance: 27 });
    expect(fired).toEqual([]);
    touchpad.swipe("left", { distance: 36 }).swipe("up", { distance: 42 });
    expect(fired).toEqual(["swipe-3-left", "swipe-3-up", "swipe-3-up", "swipe-3-up"]);
  });

  test("pinches, by scale and by turning", async () => {
    const { rig, fired } = await bound([
      "pinch-2-in",
      { on: "pinch-2-out", threshold: 1 },
      "pinch-4-in",
      "pinch-2-clockwise",
    ]);
    rig
      .touchpad()
      .pinch(0.5)
      .pinch(1.6)
      .pinch(3)
      .pinch(0.5, { fingers: 4 })
      .pinch(1, { rotation: 60 });
    expect(fired).toEqual(["pinch-2-in", "pinch-2-out", "pinch-4-in", "pinch-2-clockwise"]);
  });
});
