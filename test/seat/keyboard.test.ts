import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createSeat, keyCode, openInput } from "../../src/index.js";
import { systemKeymapNames } from "../../src/seat/keyboard/keymap-names.js";
import { handPlatform, memoryLogger, scripted, tempFile } from "../support/helpers.js";
import { ofType, openSeat, presses, textOf } from "./support.js";

describe("keymaps", () => {
  test("the keys are those of the layout", async () => {
    const { rig, drain } = await openSeat({ keyboard: { layout: "de" } });
    rig.keyboard().tap("y").tap("leftshift", "semicolon").tap("rightalt", "q").tap("enter");
    const typed = drain().filter((it) => it.pressed && it.text);
    expect(typed).toMatchObject([
      { keysym: "z", text: "z", modifiers: [] },
      { keysym: "Odiaeresis", text: "Ö", modifiers: ["Shift"] },
      { keysym: "at", text: "@", modifiers: ["AltGr"] },
      { keysym: "Return", text: "\r", modifiers: [] },
    ]);
  });

  test("a release has the keysym of its press, though Shift went first", async () => {
    const { rig, drain } = await openSeat();
    rig.keyboard().press("leftshift", "a").release("leftshift", "a");
    expect(ofType(drain(), "key").at(-1)).toMatchObject({ keysym: "A", text: "", pressed: false });
  });

  test("dead keys and the compose key make one character, and a wrong sequence none", async () => {
    const { rig, drain } = await openSeat({ keyboard: { layout: "de", options: "compose:rctrl" } });
    const keyboard = rig.keyboard();
    keyboard.tap("equal").tap("leftshift", "e").tap("rightctrl").tap("o").tap("c");
    expect(textOf(drain())).toBe("É©");
    keyboard.tap("equal").tap("f1").tap("e");
    expect(textOf(drain())).toBe("e");
  });

  test("layouts switch by a key or a call, and consumers get the new modifiers", async () => {
    const options = "grp:alt_shift_toggle";
    const { seat, rig, drain } = await openSeat({ keyboard: { layout: "us, ru", options } });
    const keyboard = rig.keyboard();
    expect(seat.keyboard.layouts).toEqual(["English (US)", "Russian"]);
    keyboard.tap("q").tap("leftalt", "leftshift").tap("q");
    expect(textOf(drain())).toBe("qй");
    seat.keyboard.setLayout(0);
    expect(drain()).toMatchObject([{ type: "modifiers", layout: 0 }]);
    keyboard.tap("q");
    expect(textOf(drain())).toBe("q");
    expect(() => seat.keyboard.setLayout(2)).toThrow("There is no layout 2");
    expect(seat.keyboard.keymap).toMatch(/^xkb_keymap \{[^]*Cyrillic_shorti/);
  });

  test("a rule gives one keyboard its own layout, and Shift and Caps Lock are shared", async () => {
    const { rig, drain } = await openSeat({ device: [{ match: { name: "Fr*" }, layout: "fr" }] });
    const [us, french] = [rig.keyboard(), rig.keyboard({ name: "French" })];
    us.press("leftshift");
    french.tap("q");
    us.release("leftshift");
    const events = drain();
    expect(events.slice(2, 5)).toMatchObject([
      { type: "keymap", layouts: ["French"] },
      { type: "modifiers", active: ["Shift"] },
      { type: "key", text: "A" },
    ]);
    french.tap("capslock");
    us.tap("q").tap("capslock");
    french.tap("q");
    expect(textOf(drain())).toBe("Qa");
  });

  test("a new keymap keeps the locks, the layout in use and a held modifier", async () => {
    const { seat, rig, drain } = await openSeat({ keyboard: { layout: "us,de" } });
    const keyboard = rig.keyboard().tap("numlock").press("leftshift");
    seat.keyboard.setLayout(1);
    seat.configure({ keyboard: { layout: "fr,gb,de" } });
    expect(seat.keyboard.modifiers).toMatchObject({ active: ["Shift", "NumLock"], layout: 2 });
    keyboard.tap("y").release("leftshift").tap("y");
    expect(textOf(drain())).toBe("Zz");
  });

  test("without a configuration, the machine's own layout is used", () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const stored = tempFile(
      'XKBMODEL="pc105"\nXKBLAYOUT="de"\nXKBVARIANT="nodeadkeys"\nXKBOPTIONS=""\n',
    );
    vi.stubEnv("XKB_DEFAULT_LAYOUT", "");
    expect(systemKeymapNames(["/nonexistent", stored])).toEqual({
      model: "pc105",
      layout: "de",
      variant: "nodeadkeys",
    });
    vi.stubEnv("XKB_DEFAULT_LAYOUT", "fr");
    expect(systemKeymapNames([stored])).toEqual({ layout: "fr" });
    expect(createSeat().keyboard.layouts).toEqual(["French"]);
    expect(createSeat({ systemDefaults: false }).keyboard.layouts).toEqual(["English (US)"]);

    vi.stubEnv("XKB_DEFAULT_LAYOUT", "nowhere");
    const logger = memoryLogger();
    expect(createSeat({ logger }).keyboard.layouts).toEqual(["English (US)"]);
    expect(logger.lines.warn).toEqual([expect.stringContaining('no layout "nowhere"')]);
  });
});

describe("several keyboards", () => {
  test("a key stays down for as long as any keyboard holds it", async () => {
    const { rig, drain } = await openSeat();
    const [first, second] = [rig.keyboard().press("leftshift"), rig.keyboard().press("leftshift")];
    first.unplug();
    second.tap("a").release("leftshift").tap("a");
    const events = drain();
    expect(presses(events)).toBe("+LEFTSHIFT +A -A -LEFTSHIFT +A -A");
    expect(textOf(events)).toBe("Aa");
  });

  test("after a VT switch, modifiers match the keys that are physically down, and locks are kept", async () => {
    const { seat, rig, drain } = await openSeat({ accessibility: { stickyKeys: true } });
    const keyboard = rig.keyboard().tap("capslock").press("leftctrl", "leftalt", "f2");
    rig.pauseSession();
    expect(seat.keyboard.modifiers.active).toEqual(["CapsLock"]);
    keyboard.release("leftctrl", "f2").press("x");
    drain();
    rig.resumeSession();
    expect(seat.keyboard.modifiers.active).toEqual(["Alt", "CapsLock"]);
    keyboard.release("leftalt", "x");
    expect(presses(drain())).toBe("+LEFTALT -LEFTALT");
    expect(seat.keyboard.modifiers.active).toEqual(["CapsLock"]);
  });

  test.each([
    [{ keyboard: { options: "ctrl:swapcaps" } }, ["leftctrl"], []],
    [
      { keyboard: { layout: "us,de", options: "grp:alt_shift_toggle" } },
      ["leftalt", "leftshift"],
      ["Shift"],
    ],
    [
      { device: [{ remap: { KEY_RIGHTALT: "KEY_ENTER", KEY_LEFTALT: "KEY_LEFTMETA" } }] },
      ["rightalt", "leftalt"],
      ["Super"],
    ],
    [{ binding: [{ on: "Super_L", action: "x" }] }, ["leftmeta"], ["Super"]],
  ])(
    "under %j, keys held at a resume type, toggle and fire nothing",
    async (config, keys, active) => {
      const { seat, rig, drain, fired } = await openSeat(config);
      const keyboard = rig.keyboard();
      rig.pauseSession();
      keyboard.press(...keys);
      rig.resumeSession();
      expect(seat.keyboard.modifiers.active).toEqual(expect.arrayContaining(active));
      keyboard.wait(1000).release(...keys);
      expect(textOf(drain())).toBe("");
      expect(fired).toEqual([]);
      expect(seat.keyboard.modifiers).toEqual({
        active: [],
        depressed: 0,
        latched: 0,
        locked: 0,
        layout: 0,
      });
    },
  );

  test.each([
    [true, [["numLock"], ["numLock", "capsLock"]], [["numLock", "capsLock"]]],
    [false, [], []],
  ])("with leds %s, every keyboard's LEDs follow the seat", async (leds, early, late) => {
    const platform = handPlatform();
    const seat = createSeat({ leds, config: { keyboard: { numLock: true } } });
    const input = await openInput({ platform, sink: seat });
    const plug = (name) => {
      const lit = [];
      const setLeds = (it) => lit.push(Object.keys(it).filter((led) => it[led]));
      return { lit, ...platform.plug({ name, capabilities: ["keyboard"] }, { setLeds }) };
    };
    const [first, second] = [plug("first"), plug("second")];
    for (const pressed of [true, false]) second.emit("key", keyCode("KEY_CAPSLOCK"), pressed, 1);
    expect(first.lit).toEqual(early);
    expect(second.lit).toEqual(early);
    expect(plug("third").lit).toEqual(late);
    await input.close();
  });
});

describe("repeat", () => {
  const config = { keyboard: { repeatDelay: 200, repeatRate: 10 } };

  test("it has the delay and the rate, and follows Shift", async () => {
    const { rig, drain } = await openSeat(config);
    const keyboard = rig.keyboard().frame({ KEY_A: 1 }).wait(350).frame({ KEY_LEFTSHIFT: 1 });
    keyboard.wait(100).frame({ KEY_A: 0 }).wait(2000);
    const [press, ...rest] = drain();
    expect(ofType(rest, "key-repeat")).toMatchObject([
      { time: press.time + 200_000, text: "a" },
      { time: press.time + 300_000, text: "a" },
      { time: press.time + 400_000, text: "A" },
    ]);
  });

  test.each([
    ["a pause", ({ rig }) => rig.pauseSession()],
    ["unplugging", ({ keyboard }) => keyboard.unplug()],
    ["locking", ({ seat }) => seat.lock().unlock()],
    ["another key", ({ keyboard }) => keyboard.tap("b")],
  ])("%s ends it", async (_, interrupt) => {
    const { seat, rig, drain } = await openSeat(config);
    const keyboard = rig.keyboard().press("a").wait(500);
    expect(ofType(drain(), "key-repeat")).toHaveLength(4);
    interrupt({ seat, rig, keyboard });
    rig.advance(2000);
    expect(ofType(drain(), "key-repeat")).toEqual([]);
  });

  test("modifiers and dead keys do not repeat, and with a rate of 0 nothing does", async () => {
    const { seat, rig, drain } = await openSeat({ keyboard: { layout: "de" } });
    const keyboard = rig.keyboard().press("leftshift").wait(1000).press("equal").wait(1000);
    seat.configure({ keyboard: { repeatRate: 0 } });
    keyboard.tap("space").press("a").wait(1000);
    expect(ofType(drain(), "key-repeat")).toEqual([]);
  });

  async function replayed(write, options = {}) {
    const events = [];
    const sink = createSeat({ config, onEvent: (it) => events.push(it) });
    await (
      await openInput({ recording: scripted(["keyboard"], write), sink, options })
    ).closed;
    return ofType(events, "key-repeat").map((it) => (it.time - 1e9) / 1000);
  }

  test.each([Infinity, 20])("a replay at speed %s repeats on its own clock", async (speed) => {
    const hold = (send) => [send(0, { KEY_A: 1 }), send(450, { KEY_A: 0 })];
    expect(await replayed(hold, { speed })).toEqual([200, 300, 400]);
  });

  test("a key that is held at a recording's end, or through a year's gap, does not flood", async () => {
    expect(await replayed((send) => send(0, { KEY_A: 1 }))).toEqual([]);
    const year = (send) => [send(0, { KEY_A: 1 }), send(365 * 86_400_000, { KEY_A: 0 })];
    expect((await replayed(year)).length).toBeLessThan(70);
  });

  test("on the real clock it repeats by itself, and a release that was queued comes first", async () => {
    const { system, monotonicNow } = await import("../../src/system/index.js");
    const fd = system().createTimer();
    const queued = [];
    const dispatch = () => {
      // One step runs per dispatch, as when the release is in a later batch.
      queued.shift()();
      if (queued.length === 0) system().setTimer(fd, 0);
    };
    const platform = handPlatform(
      {},
      { dispatchable: { fd, dispatch }, stop: () => system().close(fd) },
    );
    const events = [];
    const sink = createSeat({
      config: { keyboard: { repeatDelay: 20 } },
      onEvent: (it) => events.push(it),
    });
    const input = await openInput({ platform, sink });
    onTestFinished(() => input.close());
    const { info } = platform.plug({ capabilities: ["keyboard"] });
    const key = (time, pressed) =>
      sink.handleEvent({ type: "key", time, device: info.id, code: 30, pressed });

    const start = monotonicNow();
    key(start, true);
    queued.push(
      () => undefined,
      () => undefined,
      () => key(start + 10_000, false),
    );
    system().setTimer(fd, 1);
    while (monotonicNow() < start + 100_000);
    await vi.waitFor(() => expect(presses(events)).toBe("+A -A"));
    expect(ofType(events, "key-repeat")).toEqual([]);

    key(monotonicNow(), true);
    await vi.waitFor(() => expect(ofType(events, "key-repeat").length).toBeGreaterThan(1), 10_000);
  });
});
