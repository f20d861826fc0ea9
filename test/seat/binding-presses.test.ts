// Tests the bindings on releases, taps, long presses and double taps, for some devices or modes.
import { describe, expect, test } from "vitest";
import { lockWithHolder, ofType, openWithBindings, play, presses, textOf } from "./support.js";

const on = (trigger, when, rest = {}) => ({ on: trigger, when, action: when, ...rest });
const [PRESS, RELEASE, TAP, LONG, DOUBLE] = [
  "press",
  "release",
  "tap",
  "long-press",
  "double-tap",
].map((when) => on("F1", when));
const SUPER = on("Super", "tap");

test.each([
  [[RELEASE], "+F1", "", ""],
  [[RELEASE], "+F1 900 -F1", "release", ""],
  [[PRESS, RELEASE], "+F1 +A -A -F1", "press release", "+A -A"],
  [[on("Ctrl+a", "release")], "+LEFTCTRL +A -LEFTCTRL -A", "release", "+LEFTCTRL -LEFTCTRL"],
  [[on("Ctrl+a", "release")], "+A +LEFTCTRL -A", "", "+A +LEFTCTRL -A"],
  [[LONG], "+F1 498", "", ""],
  [[LONG], "+F1 500 900 -F1", "long-press", ""],
  [[LONG], "+F1 100 -F1", "", "+F1 -F1"],
  [[LONG], "+F1 +A 900 -F1 -A", "", "+F1 +A -F1 -A"],
  [[{ ...LONG, timeout: 50 }], "+F1 60 -F1", "long-press", ""],
  [[on("Ctrl+a", "long-press")], "+LEFTCTRL +A -LEFTCTRL -A", "", "+LEFTCTRL +A -LEFTCTRL -A"],
  [[TAP, LONG], "+F1 100 -F1 +F1 600 -F1", "tap long-press", ""],
  [[TAP], "+F1 +A -F1 -A", "tap", "+A -A"],
  [[TAP], "+F1 600 -F1", "", ""],
  [[DOUBLE], "+F1 -F1 200 +F1 900 -F1", "double-tap", ""],
  [[DOUBLE], "+F1 -F1 400 +F1 -F1 400", "", "+F1 -F1 +F1 -F1"],
  [[DOUBLE], "+F1 -F1 +A -A +F1 -F1 400", "", "+F1 -F1 +A -A +F1 -F1"],
  [[DOUBLE], "+F1 400", "", "+F1"],
  [[TAP, DOUBLE], "+F1 -F1 +F1 -F1 +F1 -F1 400", "double-tap tap", ""],
  [[SUPER], "+LEFTMETA 100 -LEFTMETA", "tap", "+LEFTMETA -LEFTMETA"],
  [[{ on: "Super", action: "tap" }], "+RIGHTMETA -RIGHTMETA", "tap", "+RIGHTMETA -RIGHTMETA"],
  [[SUPER], "+LEFTMETA +A -A -LEFTMETA", "", "+LEFTMETA +A -A -LEFTMETA"],
  [[SUPER], "+A +LEFTMETA -LEFTMETA -A", "", "+A +LEFTMETA -LEFTMETA -A"],
  [[SUPER], "+LEFTMETA 600 -LEFTMETA", "", "+LEFTMETA -LEFTMETA"],
  [[SUPER], "+LEFTCTRL +LEFTMETA -LEFTMETA", "", "+LEFTCTRL +LEFTMETA -LEFTMETA"],
  [[SUPER, on("Super+a", "press")], "+LEFTMETA +A -A -LEFTMETA", "press", "+LEFTMETA -LEFTMETA"],
  [
    [on("Ctrl+Shift", "tap")],
    "+LEFTSHIFT +LEFTCTRL -LEFTCTRL",
    "tap",
    "+LEFTSHIFT +LEFTCTRL -LEFTCTRL",
  ],
  [[on("Shift_R", "tap")], "+LEFTSHIFT -LEFTSHIFT", "", "+LEFTSHIFT -LEFTSHIFT"],
  [
    [on("Ctrl", "double-tap")],
    "+LEFTCTRL -LEFTCTRL +LEFTCTRL",
    "double-tap",
    "+LEFTCTRL -LEFTCTRL +LEFTCTRL",
  ],
  [[on("Super", "long-press")], "+LEFTMETA 600", "long-press", "+LEFTMETA"],
])("%#: with %j, %s fires '%s' and passes '%s'", async (bindings, script, expected, passed) => {
  const { rig, fired, drain } = await openWithBindings(bindings);
  play(rig.keyboard(), script);
  expect({ fired: fired.join(" "), passed: presses(drain()) }).toEqual({ fired: expected, passed });
});

test.each([
  ["a click", (rig) => rig.mouse().click("left")],
  ["a wheel", (rig) => rig.mouse().scroll(1)],
  ["a touch", (rig) => rig.touchscreen().touch([0.5, 0.5])],
])("a modifier that is used with %s is not tapped alone", async (_, use) => {
  const { rig, fired } = await openWithBindings([SUPER]);
  const keyboard = play(rig.keyboard(), "+LEFTMETA");
  use(rig);
  play(keyboard, "-LEFTMETA");
  expect(fired).toEqual([]);
});

test("Caps Lock toggles on a short press, and not on the long one that is bound", async () => {
  const { rig, drain } = await openWithBindings([on("KEY_CAPSLOCK", "long-press")]);
  play(rig.keyboard(), "+CAPSLOCK 600 -CAPSLOCK +A -A +CAPSLOCK -CAPSLOCK +A -A");
  expect(textOf(drain())).toBe("aA");
});

test("the buttons of a mouse, a pen and a pad have the same kinds", async () => {
  const { rig, fired, drain } = await openWithBindings([
    on("BTN_SIDE", "long-press"),
    on("BTN_STYLUS", "double-tap"),
    on("pad-button-1", "release"),
  ]);
  play(rig.mouse(), "+SIDE 600 -SIDE 50 +SIDE 50 -SIDE 50", "BTN_");
  rig.pen().moveTo(0.5, 0.5).click().click().leave();
  rig.pad().click(1).click(2);
  expect(fired).toEqual(["long-press", "double-tap", "release"]);
  const events = drain();
  expect(presses(events)).toBe("+SIDE -SIDE");
  expect(ofType(events, "pad-button").map((it) => it.number)).toEqual([2, 2]);
});

test("modifiers that were part of a chord are not tapped", async () => {
  const { rig, fired } = await openWithBindings([on("Ctrl+Shift", "tap")]);
  play(rig.keyboard(), "+LEFTCTRL +C -C +LEFTSHIFT -LEFTSHIFT");
  expect(fired).toEqual([]);
});

describe("what is held back", () => {
  test("is passed on where a drag begins", async () => {
    const { seat, rig, fired, drain } = await openWithBindings([on("BTN_LEFT", "long-press")]);
    const { x } = seat.pointer;
    rig.mouse().press("left").move(200, 0).wait(600);
    expect(fired).toEqual([]);
    expect(ofType(drain(), "pointer-button")[0].x - x).toBeLessThanOrEqual(10);
  });

  test("is passed on before a pen leaves", async () => {
    const { rig, drain } = await openWithBindings([on("BTN_STYLUS", "double-tap")]);
    rig.pen().moveTo(0.5, 0.5).click().leave();
    expect(presses(drain())).toBe("+STYLUS -STYLUS");
  });

  test("is passed on before a virtual keyboard changes the modifiers", async () => {
    const { seat, rig, drain } = await openWithBindings([on("a", "double-tap")]);
    const keyboard = rig.keyboard();
    seat.keyboardState(keyboard.id, { keymap: seat.keyboard.keymap, ownLocks: true });
    play(keyboard, "+A -A");
    seat.keyboardState(keyboard.id, {
      modifiers: { depressed: 4, latched: 0, locked: 0, layout: 0 },
    });
    rig.advance(400);
    expect(textOf(drain())).toBe("a");
  });

  test.each([
    [LONG, "+F1", "900 -F1"],
    [RELEASE, "+F1", "-F1"],
    [DOUBLE, "+F1 -F1", "900"],
    [SUPER, "+LEFTMETA", "-LEFTMETA"],
  ])("does not cross the lock in either direction: %j", async (binding, before, after) => {
    const { seat, rig, fired, drain } = await openWithBindings([{ ...binding, whileLocked: true }]);
    const keyboard = play(rig.keyboard(), before);
    const { received, lock } = lockWithHolder(seat);
    play(keyboard, after);
    expect(presses(received)).toBe("");
    drain();
    play(keyboard, before);
    lock.unlock();
    play(keyboard, after);
    expect({ fired, passed: presses(drain()) }).toEqual({ fired: [], passed: "" });
  });

  test("is passed on if a reload removes its binding", async () => {
    const { seat, rig, fired, drain } = await openWithBindings([LONG]);
    const keyboard = play(rig.keyboard(), "+F1");
    seat.configure({});
    play(keyboard, "600 -F1");
    expect({ fired, passed: presses(drain()) }).toEqual({ fired: [], passed: "+F1 -F1" });
  });

  test.each([
    ["a reload", ({ seat }, keyboard) => (seat.configure(seat.config), play(keyboard, "-F1"))],
    ["unplugging", (_, keyboard) => keyboard.unplug()],
  ])("push-to-talk ends after %s", async (_, disturb) => {
    const opened = await openWithBindings([PRESS, RELEASE]);
    disturb(opened, play(opened.rig.keyboard(), "+F1"));
    expect(opened.fired).toEqual(["press", "release"]);
  });
});

describe("a binding for some devices", () => {
  const match = { name: "Macro*" };

  test("fires only for them, and wins there over a later one for all", async () => {
    const { rig, fired, drain } = await openWithBindings([
      { on: "a", match, action: "macro" },
      { on: "b", match, action: "macro" },
      { on: "b", action: "any" },
    ]);
    const [keyboard, macroPad] = [rig.keyboard(), rig.keyboard({ name: "Macro pad" })];
    play(macroPad, "+A +B -B");
    play(keyboard, "+A -A +B -B");
    expect(fired).toEqual(["macro", "macro", "any"]);
    expect(textOf(drain())).toBe("a");
  });

  test("leaves the seat's locks alone", async () => {
    const { seat, rig } = await openWithBindings([{ on: "KEY_NUMLOCK", match }]);
    play(rig.keyboard({ name: "Macro pad" }), "+NUMLOCK -NUMLOCK");
    expect(seat.keyboard.modifiers.active).toEqual([]);
  });

  test("also applies to wheels and gestures", async () => {
    const { rig, fired } = await openWithBindings([
      { on: "wheel-up", match },
      { on: "swipe-3-up", match },
    ]);
    for (const name of ["Other", "Macro"]) {
      rig.mouse({ name }).scroll(-1);
      rig.touchpad({ name }).swipe("up");
    }
    expect(fired).toEqual(["wheel-up", "swipe-3-up"]);
  });
});

describe("modes", () => {
  const MODES = [
    { on: "F1", enterMode: "resize", action: "enter" },
    { on: "h", mode: "resize", action: "shrink" },
    { on: "F2", mode: "resize", action: "specific" },
    { on: "F2", action: "general" },
    { on: "F3", action: "everywhere" },
    { on: "F4", mode: "default", action: "outside" },
    { on: "Escape", mode: ["resize"], enterMode: "default", action: "leave" },
  ];

  test("a binding enters and leaves one, whose bindings join those without a mode", async () => {
    const { seat, rig, fired, drain } = await openWithBindings(MODES);
    const keyboard = rig.keyboard();
    const tapAll = () => ["h", "f2", "f3", "f4"].forEach((key) => keyboard.tap(key));
    keyboard.tap("f1");
    expect(seat.mode).toBe("resize");
    tapAll();
    keyboard.tap("esc");
    tapAll();
    expect(fired.join(" ")).toBe(
      "enter shrink specific everywhere leave general everywhere outside",
    );
    expect(presses(drain())).toBe("+F4 -F4 +H -H");
  });

  test.each([
    ["a reload that keeps it", (seat) => seat.configure(seat.config), "resize"],
    ["a reload that removes it", (seat) => seat.configure({}), "default"],
    ["locking", (seat) => seat.lock(), "default"],
  ])("after %s, the mode is right", async (_, disturb, expected) => {
    const { seat } = await openWithBindings(MODES);
    seat.setMode("resize");
    disturb(seat);
    expect(seat.mode).toBe(expected);
  });

  test("a window switcher ends with the release of Alt", async () => {
    const { seat, rig, fired } = await openWithBindings([
      { on: "Alt+Tab", enterMode: "switcher", action: "next" },
      on("Alt", "release", { mode: "switcher", enterMode: "default" }),
    ]);
    play(rig.keyboard(), "+LEFTALT -LEFTALT +LEFTALT +TAB -TAB +TAB -TAB -LEFTALT");
    expect(fired).toEqual(["next", "next", "release"]);
    expect(seat.mode).toBe("default");
  });

  test("an unknown one is refused with a suggestion", async () => {
    const { seat } = await openWithBindings(MODES);
    expect(() => seat.setMode("resise")).toThrow('Did you mean "resize"?');
  });
});

test.each([
  ["wheel-up", { when: "release" }, 'has no "when"'],
  ["F1", { when: "hold" }, "must be one of press, release"],
  ["F1", { timeout: 100 }, "has a timeout"],
  ["F1", { when: "tap", timeout: NaN }, "1 to 5000 milliseconds"],
  ["F1", { when: "release", repeat: true }, "cannot repeat"],
  ["F1", { onProgress() {} }, "has no progress"],
  ["Ctrl+lid-closed", {}, "takes no modifiers"],
  ["lid-close", {}, 'Did you mean "lid-closed"?'],
])("binding %s with %j is refused", async (trigger, options, message) => {
  const { seat } = await openWithBindings([]);
  expect(() => seat.bind(trigger, () => undefined, options)).toThrow(message);
});
