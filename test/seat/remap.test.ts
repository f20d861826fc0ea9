// Tests chords, sequences, tap-hold keys and layers. filters.test.ts has the plain remapping.
import { describe, expect, test } from "vitest";
import { createSeat } from "../../src/index.js";
import { lockWithHolder, ofType, openSeat, play, presses, textOf } from "./support.js";

const CAPS = { tap: "KEY_ESC", hold: "KEY_LEFTCTRL" };
const NAV = { nav: { KEY_H: "Left", KEY_J: "Down" } };
const open = (remap, rule = {}, config = {}) =>
  openSeat({ device: [{ remap, ...rule }], ...config });

async function output(remap, script, rule = {}, config = {}) {
  const { rig, drain } = await open(remap, rule, config);
  play(rig.keyboard(), script);
  return drain();
}

describe("chords and sequences", () => {
  test("a pad's button is Ctrl+Z, and a mouse's side button Alt+Left", async () => {
    const { rig, drain } = await open({ "pad-button-0": "Ctrl+Z", BTN_SIDE: "Alt+Left" });
    rig.pad().click(0).click(1);
    rig.mouse().click("side");
    const events = drain();
    expect(presses(events)).toBe("+LEFTCTRL +Z -Z -LEFTCTRL +LEFTALT +LEFT -LEFT -LEFTALT");
    expect(ofType(events, "pad-button").map((it) => it.number)).toEqual([1, 1]);
  });

  test.each([
    [{ layout: "de" }, "Ctrl+z", "+LEFTCTRL +Y"],
    [{ layout: "de" }, "Ctrl+KEY_Z", "+LEFTCTRL +Z"],
    [{ layout: "de" }, "@", "+RIGHTALT +Q"],
    [{ layout: "ru,us" }, "Ctrl+z", "+LEFTCTRL +Z"],
    [{ options: "ctrl:swapcaps" }, "Ctrl+z", "+CAPSLOCK +Z"],
    [{}, "Ctrl+BTN_LEFT", "+LEFTCTRL +LEFT"],
    [{}, "XF86AudioMute", "+MUTE"],
  ])("in %j, %s presses %s", async (keyboard, chord, expected) => {
    expect(presses(await output({ KEY_F1: chord }, "+F1", {}, { keyboard }))).toBe(expected);
  });

  test("a sequence is typed once, with capitals and double letters", async () => {
    const events = await output({ KEY_F1: ["H", "e", "l", "l", "KEY_O", "!"] }, "+F1 900 -F1");
    expect(textOf(events)).toBe("Hello!");
  });

  test("a sequence types a letter that is still down, and leaves a held Shift down", async () => {
    const events = await output({ KEY_F1: ["a", "B"] }, "+A +F1 -F1 -A +LEFTSHIFT +F1 +C");
    expect(textOf(events)).toBe("aaBABC");
  });

  test("a chord's Shift does not change a key that overlaps it", async () => {
    expect(textOf(await output({ KEY_F1: "(" }, "+F1 +A -F1 -A"))).toBe("(a");
  });

  test("a chord repeats while it is held, and fires a binding", async () => {
    const { seat, rig, drain } = await open({ KEY_F1: "(", KEY_F2: "Super+Return" });
    const fired = [];
    seat.bind("Super+Return", ({ on }) => fired.push(on));
    play(rig.keyboard(), "+F1 650 -F1 +F2 -F2");
    expect(textOf(drain())).toBe("(((");
    expect(fired).toEqual(["Super+Return"]);
  });

  test("a chord is typed although its last key is already down", async () => {
    expect(textOf(await output({ KEY_F1: "@" }, "+2 +F1 -2 -F1"))).toBe("2@");
  });

  test.each([
    [{ slowKeys: true }, "+A 10 -A +F1 10 -F1", ""],
    [{ slowKeys: true }, "+A 350 -A +F1 350 -F1 +F2 350 -F2", "all("],
    [{ bounceKeys: true }, "+A -A +A -A +F1 -F1", "all"],
    [{ bounceKeys: true }, "+F2 -F2 +F3 -F3", "()"],
  ])("%j times the physical keys: %s types '%s'", async (accessibility, script, expected) => {
    const remap = {
      KEY_F1: ["l", "l"],
      KEY_F2: "(",
      KEY_F3: ")",
      KEY_A: { tap: "a", hold: "Ctrl" },
    };
    expect(textOf(await output(remap, script, {}, { accessibility }))).toBe(expected);
  });

  test("slow keys delay a button that becomes a key, and not a key that becomes a button", async () => {
    const remap = { BTN_SIDE: "KEY_A", KEY_B: "BTN_LEFT" };
    const { rig, drain } = await open(remap, {}, { accessibility: { slowKeys: true } });
    rig.mouse().click("side");
    play(rig.keyboard(), "+B -B");
    expect(presses(drain())).toBe("+LEFT -LEFT");
  });
});

describe("tap and hold", () => {
  test.each([
    ["a tap", {}, "+CAPSLOCK 100 -CAPSLOCK", "+ESC -ESC"],
    ["a hold", {}, "+CAPSLOCK 200", "+LEFTCTRL"],
    ["a long hold alone", {}, "+CAPSLOCK 900 -CAPSLOCK", "+LEFTCTRL -LEFTCTRL"],
    ["a quick shortcut", {}, "+CAPSLOCK +C -C -CAPSLOCK", "+LEFTCTRL +C -C -LEFTCTRL"],
    ["a roll onto a key", {}, "+CAPSLOCK +J -CAPSLOCK -J", "+ESC +J -ESC -J"],
    ["a roll from a key", {}, "+J +CAPSLOCK -J -CAPSLOCK", "+J -J +ESC -ESC"],
    ["a slow roll", {}, "+CAPSLOCK 150 +J 100 -CAPSLOCK -J", "+LEFTCTRL +J -LEFTCTRL -J"],
    ["a longer timeout", { timeout: 500 }, "+CAPSLOCK 400 -CAPSLOCK", "+ESC -ESC"],
    ["hold-preferred", { flavor: "hold-preferred" }, "+CAPSLOCK +J", "+LEFTCTRL +J"],
    ["tap-preferred", { flavor: "tap-preferred" }, "+CAPSLOCK +C -C -CAPSLOCK", "+ESC +C -C -ESC"],
    ["a tap and a hold", {}, "+CAPSLOCK -CAPSLOCK +CAPSLOCK 300", "+ESC -ESC +LEFTCTRL"],
    ["quick-tap", { quickTap: 150 }, "+CAPSLOCK -CAPSLOCK +CAPSLOCK 300", "+ESC -ESC +ESC"],
  ])("%s", async (_, options, script, expected) => {
    const events = await output({ KEY_CAPSLOCK: { ...CAPS, ...options } }, script);
    expect(presses(events)).toBe(expected);
  });

  const HOME_ROW = { KEY_A: { tap: "a", hold: "Ctrl" }, KEY_S: { tap: "s", hold: "Shift" } };

  test.each([
    ["+A +S -A +D -S -D", "asd"],
    ["+LEFTSHIFT +A -LEFTSHIFT -A", "A"],
    ["+S +A -A -S", "A"],
    ["+A 150 +S 30 -A 100 -S", "as"],
    ["+A 50 +S 100 -A 120 +D -S -D", "aD"],
  ])("with home-row modifiers, %s types %s", async (script, expected) => {
    expect(textOf(await output(HOME_ROW, script))).toBe(expected);
  });

  test.each([
    ["a click", (rig) => rig.mouse().frame({ BTN_LEFT: 1 }), "pointer-button"],
    ["a wheel", (rig) => rig.mouse().frame({ REL_WHEEL: 1, REL_WHEEL_HI_RES: 120 }), "scroll"],
    ["a touch", (rig) => rig.touchscreen().touch([0.5, 0.5]), "touch-down"],
  ])("%s makes it a hold at once", async (_, use, type) => {
    const { rig, drain } = await open({ KEY_CAPSLOCK: CAPS });
    play(rig.keyboard(), "+CAPSLOCK");
    use(rig);
    expect(drain().slice(0, 3)).toMatchObject([{ keysym: "Control_L" }, {}, { type }]);
  });

  test("a tapped key does not repeat while the next one is undecided", async () => {
    const config = { keyboard: { repeatDelay: 100 } };
    expect(textOf(await output(HOME_ROW, "+A 30 +S 20 -A 170 -S", {}, config))).toBe("as");
  });

  test.each([
    ["the rules are removed", ({ seat }) => seat.configure({})],
    ["their keyboard is unplugged", (_, keyboard) => keyboard.unplug()],
  ])("the keys that wait are typed if %s", async (_, disturb) => {
    const opened = await open({ KEY_D: { tap: "d", hold: "Ctrl", flavor: "tap-preferred" } });
    const [first, second] = [opened.rig.keyboard(), opened.rig.keyboard()];
    play(first, "+D");
    disturb(opened, play(second, "+A -A +B -B"));
    expect(textOf(opened.drain())).toBe("dab");
  });

  test("motion does not wait for it, and time never runs backwards", async () => {
    const { rig, drain } = await open({ KEY_CAPSLOCK: CAPS });
    const [keyboard, mouse] = [rig.keyboard(), rig.mouse()];
    play(keyboard, "+CAPSLOCK +J");
    mouse.frame({ REL_X: 5 }).wait(10);
    play(keyboard, "-CAPSLOCK -J");
    const events = drain();
    const times = events.map(({ time }) => time);
    expect(events[0].type).toBe("pointer-motion");
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });

  test("what waits behind it crosses the lock in neither direction", async () => {
    const { seat, rig, drain } = await open({ KEY_CAPSLOCK: CAPS });
    const keyboard = play(rig.keyboard(), "+CAPSLOCK +J");
    const { received, lock } = lockWithHolder(seat);
    play(keyboard, "900 -CAPSLOCK -J +CAPSLOCK +P");
    lock.unlock();
    play(keyboard, "900 -CAPSLOCK -P");
    expect({ holder: presses(received), session: presses(drain()) }).toEqual({
      holder: "",
      session: "",
    });
  });

  test("keys that waited behind the Enter that unlocks do not reach the session", async () => {
    const { seat, rig, drain } = await open({ KEY_ENTER: { tap: "Return", hold: "Ctrl" } });
    const { lock } = lockWithHolder(seat, ({ keysym }) => keysym === "Return" && lock.unlock());
    play(rig.keyboard(), "+ENTER +P -ENTER -P");
    expect(seat.locked).toBe(false);
    expect(presses(drain())).toBe("");
  });

  test("one that is down when its keyboard returns is held, and a sequence's key types nothing", async () => {
    const { rig, drain } = await open({ KEY_LEFTALT: CAPS, KEY_RIGHTALT: ["Shift", "a"] });
    const keyboard = rig.keyboard();
    rig.pauseSession();
    play(keyboard, "+LEFTALT +RIGHTALT");
    rig.resumeSession();
    play(keyboard, "-LEFTALT -RIGHTALT");
    expect(presses(drain())).toBe("+LEFTCTRL -LEFTCTRL");
  });
});

describe("layers", () => {
  const remap = {
    KEY_RIGHTALT: { layer: "nav" },
    KEY_F1: { toggle: "nav" },
    KEY_SPACE: { tap: "space", hold: { layer: "nav" } },
    KEY_J: "KEY_K",
  };

  test.each([
    ["+RIGHTALT +H -H +A -A -RIGHTALT +H -H", "+LEFT -LEFT +A -A +H -H"],
    ["+RIGHTALT +H -RIGHTALT -H", "+LEFT -LEFT"],
    ["+H +RIGHTALT -H -RIGHTALT", "+H -H"],
    ["+J -J +F1 -F1 +J -J +F1 -F1 +J -J", "+K -K +DOWN -DOWN +K -K"],
    ["+F1 -F1 +RIGHTALT -RIGHTALT +H -H", "+LEFT -LEFT"],
    ["+SPACE +H -H -SPACE +SPACE +H -SPACE -H", "+LEFT -LEFT +SPACE +H -SPACE -H"],
  ])("%s gives %s", async (script, expected) => {
    expect(presses(await output(remap, script, { layers: NAV }))).toBe(expected);
  });

  test("the latest layer wins, and the keys that it lacks fall through", async () => {
    const layers = { nav: { ...NAV.nav, KEY_F: { layer: "far" } }, far: { KEY_H: "Home" } };
    const events = await output(remap, "+RIGHTALT +F +H -H +J -J -F +H", { layers });
    expect(presses(events)).toBe("+HOME -HOME +DOWN -DOWN +LEFT");
  });

  test("one device's button turns on another's layer", async () => {
    const { rig, drain } = await openSeat({
      device: [
        { match: { capability: "pointer" }, remap: { BTN_SIDE: { layer: "nav" } } },
        { match: { capability: "keyboard" }, layers: NAV },
      ],
    });
    rig.mouse().press("side");
    rig.keyboard().tap("h");
    expect(presses(drain())).toBe("+LEFT -LEFT");
  });

  test.each([
    ["the lock", ({ seat }) => seat.lock().unlock(), "+H"],
    ["unplugging its keyboard", (_, keyboard) => keyboard.unplug(), "+H"],
    ["new rules", ({ seat }) => seat.configure({ device: [{ layers: NAV }] }), "+H"],
    ["another change", ({ seat }) => seat.configure({ ...seat.config, keyboard: {} }), "+LEFT"],
  ])("after a toggle and %s, H is right", async (_, disturb, expected) => {
    const opened = await open(remap, { layers: NAV });
    const other = opened.rig.keyboard();
    disturb(opened, play(opened.rig.keyboard(), "+F1 -F1"));
    play(other, "1 +H");
    expect(presses(opened.drain())).toBe(expected);
  });
});

test.each([
  [{ KEY_A: "Crtl+z" }, '"Crtl" is no modifier. Did you mean "Ctrl"?'],
  [{ KEY_A: "leftctrl" }, 'Did you mean "KEY_LEFTCTRL"?'],
  [{ capslock: "KEY_ESC" }, 'Did you mean "KEY_CAPSLOCK"?'],
  [{ pad_button_1: "KEY_ESC" }, 'Did you mean "pad-button-0"?'],
  [{ KEY_A: "C-z" }, 'Write a chord as "Ctrl+z"'],
  [{ KEY_A: "ж" }, 'No key of the keymap gives "ж"'],
  [{ KEY_A: { tap: "a" } }, 'This table has tap. It needs one of "layer", "toggle", or "tap" with'],
  [{ KEY_A: { layer: "nva" } }, 'There is no layer "nva". Did you mean "nav"?'],
  [{ KEY_A: { tap: { layer: "nav" }, hold: "a" } }, "A tap cannot hold a layer"],
  [{ KEY_A: { ...CAPS, layer: "nav" } }, '"layer" goes inside "tap" or "hold"'],
  [{ KEY_A: Array(33).fill("a") }, "a list of 1 to 32 items"],
  [{ KEY_A: { ...CAPS, timeout: 0 } }, "from 1 to 5000"],
])("%j is refused", (remap, message) => {
  const config = { device: [{ remap, layers: NAV }] };
  expect(() => createSeat({ config, systemDefaults: false })).toThrow(message);
});
