import { describe, expect, test } from "vitest";
import { ofType, openSeat, presses, textOf } from "./support.js";

const withAccessibility = (accessibility, rest = {}) => openSeat({ accessibility, ...rest });

describe("device rules", () => {
  const remap = {
    KEY_CAPSLOCK: "KEY_LEFTCTRL",
    KEY_INSERT: "none",
    KEY_F1: "BTN_LEFT",
    BTN_SIDE: "KEY_A",
    BTN_STYLUS: "BTN_STYLUS2",
    BTN_STYLUS2: "BTN_RIGHT",
  };

  test("keys, buttons and a pen's buttons become one another, or nothing", async () => {
    const { rig, drain } = await openSeat({ device: [{ remap }] });
    rig.keyboard().tap("insert").tap("f1");
    rig.mouse().click("side");
    rig.pen().moveTo(0.5, 0.5).click("stylus").click("stylus2");
    const pressed = drain().filter((it) => it.pressed);
    expect(pressed.map((it) => `${it.type} ${presses([it])}`)).toEqual([
      "pointer-button +LEFT",
      "key +A",
      "tablet-button +STYLUS2",
      "pointer-button +RIGHT",
    ]);
  });

  test("two keys that mean the same are held until both are released", async () => {
    const { rig, drain } = await openSeat({ device: [{ remap }] });
    rig.keyboard().press("capslock", "leftctrl").release("capslock").tap("c").release("leftctrl");
    expect(presses(drain())).toBe("+LEFTCTRL +C -C -LEFTCTRL");
  });

  test.each([
    ["changes", { remap: { KEY_A: "KEY_B" } }, { remap: { KEY_A: "KEY_C" } }, "+B -B +C -C"],
    ["comes", {}, { remap: { KEY_A: "KEY_C" } }, "+A -A +C -C"],
    ["goes", { remap: { KEY_A: "KEY_B" } }, {}, "+B -B +A -A"],
  ])("a key is released as what it was when its rule %s", async (_, before, after, expected) => {
    const { seat, rig, drain } = await openSeat({ device: [before] });
    const keyboard = rig.keyboard().press("a");
    seat.configure({ device: [after] });
    keyboard.release("a").tap("a");
    expect(presses(drain())).toBe(expected);
  });

  test("remapped typing still disables the touchpad", async () => {
    const { rig, drain } = await openSeat({ device: [{ tap: true, remap: { KEY_A: "KEY_B" } }] });
    const [keyboard, touchpad] = [rig.keyboard(), rig.touchpad()];
    keyboard.tap("a");
    touchpad.tap().wait(1000).tap();
    expect(presses(drain())).toBe("+B -B +LEFT -LEFT");
  });

  test("the scroll factor is for each axis and each device, and keeps the stop", async () => {
    const device = [
      { scrollFactor: 3 },
      { match: { name: "Slow" }, scrollFactor: { vertical: 0.5, horizontal: 0 } },
    ];
    const { rig, drain } = await openSeat({ device });
    rig.mouse().scroll(1, 1);
    rig.mouse({ name: "Slow" }).scroll(1, 1);
    expect(drain()).toMatchObject([
      { vertical: { v120: 360 }, horizontal: null },
      { vertical: null, horizontal: { v120: 360 } },
      { vertical: { v120: 60 }, horizontal: null },
    ]);
    rig.touchpad().scroll("down");
    expect(ofType(drain(), "scroll").at(-1).vertical.stop).toBe(true);
  });
});

describe("accessibility", () => {
  test("sticky keys latch, lock, add up, and leave an ordinary chord alone", async () => {
    const { seat, rig, drain } = await withAccessibility({ stickyKeys: true });
    const keyboard = rig.keyboard();
    keyboard.tap("leftshift").press("a", "b").release("a", "b");
    keyboard.tap("leftshift").tap("leftshift").type("cd").tap("leftshift").type("e");
    keyboard.tap("leftshift", "f").type("g");
    expect(textOf(drain())).toBe("AbCDeFg");
    keyboard.tap("leftctrl").tap("leftalt").tap("t");
    expect(drain().find((it) => it.keysym === "t").modifiers).toEqual(["Ctrl", "Alt"]);
    keyboard.tap("leftctrl");
    rig.mouse().click();
    expect(presses(drain())).toBe("+LEFTCTRL +LEFT -LEFT -LEFTCTRL");
    keyboard.tap("leftshift").unplug();
    expect(seat.keyboard.modifiers.active).toEqual([]);
  });

  test("sticky keys use the keymap's modifiers, and turning them off releases those", async () => {
    const { seat, rig } = await withAccessibility(
      { stickyKeys: { lock: false } },
      { keyboard: { options: "ctrl:nocaps" } },
    );
    const keyboard = rig.keyboard().tap("leftshift").tap("leftshift").tap("capslock");
    expect(seat.keyboard.modifiers.active).toEqual(["Ctrl"]);
    seat.configure({ keyboard: { options: "ctrl:nocaps" } });
    keyboard.tap("leftshift");
    expect(seat.keyboard.modifiers.active).toEqual([]);
  });

  test("slow keys accept only a key that is held, at the moment it has been held enough", async () => {
    const { rig, drain } = await withAccessibility({ slowKeys: { delay: 200 } });
    const keyboard = rig.keyboard().tap("a");
    const start = rig.input.now();
    keyboard.frame({ KEY_B: 1 }).wait(250).release("b");
    const events = drain();
    expect(presses(events)).toBe("+B -B");
    expect(events[0].time - start).toBe(200_000);
  });

  test("bounce keys ignore the same key soon after its release", async () => {
    const { rig, drain } = await withAccessibility({ bounceKeys: { delay: 100 } });
    rig.keyboard().type("aaab").wait(100).type("ba");
    expect(textOf(drain())).toBe("abba");
  });

  test("mouse keys move with acceleration, click and drag, and give way to Num Lock", async () => {
    const { seat, rig, drain } = await withAccessibility({
      mouseKeys: { speed: 100, acceleration: 1000, maxSpeed: 500 },
    });
    const keyboard = rig.keyboard().press("kp6").wait(1000).release("kp6").wait(500);
    const steps = drain().map((it) => it.dx);
    expect(steps[0]).toBe(1);
    expect(steps[1]).toBe(1.856);
    expect(steps.at(-1)).toBe(8);
    expect(seat.pointer.y).toBe(0);
    keyboard
      .tap("kp5")
      .tap("kpminus")
      .tap("kpplus")
      .tap("kpslash")
      .tap("kp0")
      .tap("kp2")
      .tap("kpdot");
    expect(presses(drain())).toBe("+LEFT -LEFT +RIGHT -RIGHT +RIGHT -RIGHT +LEFT -LEFT");
    expect(seat.pointer.y).toBeGreaterThan(0);
    keyboard.tap("numlock").tap("kp5");
    expect(textOf(drain())).toBe("5");
  });

  test("hover click clicks once where the pointer rests, and not after a real click", async () => {
    const { rig, drain } = await withAccessibility(
      { hoverClick: { delay: 500 } },
      { device: [{ accelProfile: "flat" }] },
    );
    const mouse = rig.mouse().move(50, 0).wait(400).move(50, 0).wait(400).move(2, 2);
    expect(presses(drain())).toBe("");
    mouse.wait(100).move(3, 0).wait(3000);
    expect(presses(drain())).toBe("+LEFT -LEFT");
    mouse.move(50, 0).click("right").wait(3000);
    expect(presses(drain())).toBe("+RIGHT -RIGHT");
  });

  test("a long press is a secondary click, a short one a click, and a moving one a drag", async () => {
    const { rig, drain } = await withAccessibility(
      { secondaryClick: { delay: 500 } },
      { device: [{ accelProfile: "flat" }] },
    );
    const mouse = rig.mouse().press("left").move(2, 0).wait(600).release("left").click();
    expect(presses(drain())).toBe("+RIGHT -RIGHT +LEFT -LEFT");
    mouse.press("left").move(50, 0).wait(600).release("left");
    expect(drain().map((it) => presses([it]) || it.type)).toEqual([
      "+LEFT",
      "pointer-motion",
      "-LEFT",
    ]);
  });
});

describe("a user's filter", () => {
  const swapAForB = (event, next) => next(event.code === 30 ? { ...event, code: 48 } : event);

  test("it comes after the built-in ones, or first", async () => {
    const { seat, rig, drain } = await openSeat({
      device: [{ remap: { KEY_A: "KEY_X", KEY_Y: "KEY_A" } }],
    });
    const remove = seat.addFilter(swapAForB);
    const keyboard = rig.keyboard().type("ay");
    remove();
    seat.addFilter(swapAForB, { first: true });
    keyboard.type("ay");
    expect(textOf(drain())).toBe("xbba");
  });

  test("adding and removing it in the middle of presses releases only its own presses", async () => {
    const { seat, rig, drain } = await openSeat();
    const keyboard = rig.keyboard().press("a");
    const remove = seat.addFilter(swapAForB);
    keyboard.release("a").press("leftalt", "a");
    remove();
    expect(presses(drain())).toBe("+A -A +LEFTALT +B -B");
    keyboard.release("a", "leftalt");
    expect(presses(drain())).toBe("-LEFTALT");
  });

  test("it can delay events on the seat's clock", async () => {
    const { seat, rig, drain } = await openSeat();
    seat.addFilter((event, next) => {
      const time = seat.clock.now() + 100_000;
      seat.clock.setAlarm(time, () => next({ ...event, time }));
    });
    const keyboard = rig.keyboard().tap("a");
    expect(drain()).toEqual([]);
    keyboard.wait(100);
    expect(presses(drain())).toBe("+A -A");
  });

  test("one that throws is removed, with nothing stuck, and the error reaches the input's onError", async () => {
    const { seat, rig, drain } = await openSeat();
    seat.addFilter((event, next) => {
      if (event.pressed === false) throw new Error("broken");
      swapAForB(event, next);
    });
    const keyboard = rig.keyboard().press("a");
    expect(() => keyboard.release("a")).toThrow("broken");
    keyboard.tap("a");
    expect(presses(drain())).toBe("+B -B +A -A");
  });
});

describe("a handler that changes the seat", () => {
  const remap = { KEY_CAPSLOCK: "KEY_LEFTCTRL" };

  test.each(["key", "keymap"])(
    "on a %s event leaves nothing down, for it or a later consumer",
    async (type) => {
      const { seat, rig } = await openSeat({ device: [{ layout: "de", remap }] });
      const later = [];
      seat.addConsumer((event) => event.type === type && seat.config.device && seat.configure({}));
      seat.addConsumer((event) => later.push(event));
      rig.keyboard().tap("capslock");
      expect(presses(later)).toBe("+LEFTCTRL -LEFTCTRL");
      expect(seat.keyboard.modifiers.depressed).toBe(0);
    },
  );

  test("during another change overrides that change", async () => {
    const { seat, rig, drain } = await openSeat({ device: [{ remap }] });
    const keyboard = rig.keyboard().press("capslock");
    const remove = seat.addConsumer(
      (event) => event.type === "modifiers" && !event.depressed && seat.configure({}),
    );
    seat.configure({ accessibility: { slowKeys: true } });
    remove();
    keyboard.type("xy");
    expect(seat.config).toEqual({});
    expect(textOf(drain())).toBe("xy");
  });

  test("and throws on a repeat fails the rig's call", async () => {
    const { seat, rig } = await openSeat();
    seat.addConsumer((event) => expect(event.type).not.toBe("key-repeat"));
    expect(() => rig.keyboard().press("a").wait(600)).toThrow("key-repeat");
  });
});
