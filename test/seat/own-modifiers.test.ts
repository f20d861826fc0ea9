// Tests a keyboard that a rule gives its own modifier state and key repeat.
import { expect, onTestFinished, test, vi } from "vitest";
import { LibinputDevice } from "../../src/platform/libinput/device.js";
import { imbalances } from "../support/balance.js";
import { lockWithHolder, ofType, openSeat, play, presses, textOf } from "./support.js";

const SCANNER = { match: { name: "Scanner" }, ownModifiers: true };

async function open(rule = {}, keyboardConfig = {}) {
  const opened = await openSeat({ keyboard: keyboardConfig, device: [{ ...SCANNER, ...rule }] });
  const { rig } = opened;
  return { ...opened, keyboard: rig.keyboard(), scanner: rig.keyboard({ name: "Scanner" }) };
}

test.each([
  ["Shift", "+LEFTSHIFT"],
  ["Caps Lock", "+CAPSLOCK -CAPSLOCK"],
  ["Ctrl", "+LEFTCTRL"],
  ["the same letter", "+A"],
])("a scanner types its own characters while another keyboard has %s on", async (_, script) => {
  const { keyboard, scanner, drain } = await open();
  play(keyboard, script);
  drain();
  scanner.type("aB-1");
  expect(textOf(drain())).toBe("aB-1");
});

test("without the rule, the keyboards share Shift", async () => {
  const { keyboard, scanner, drain } = await open({ ownModifiers: false });
  play(keyboard, "+LEFTSHIFT");
  scanner.type("a1");
  expect(textOf(drain())).toBe("A!");
});

test("the other keyboard keeps its Shift, and gets neither the scanner's nor its Caps Lock", async () => {
  const { seat, keyboard, scanner, drain } = await open();
  play(keyboard, "+LEFTSHIFT");
  scanner.type("B");
  expect(seat.keyboard.modifiers.active).toEqual(["Shift"]);
  play(keyboard, "+C -C -LEFTSHIFT");
  play(scanner, "+CAPSLOCK -CAPSLOCK +E -E +LEFTSHIFT");
  play(keyboard, "+D -D");
  expect(textOf(drain())).toBe("BCEd");
});

test("a consumer that follows `modifiers` events has the right ones at each key", async () => {
  const { keyboard, scanner, events } = await open();
  play(keyboard, "+LEFTSHIFT +CAPSLOCK -CAPSLOCK");
  scanner.type("aB");
  play(keyboard, "+C -C -LEFTSHIFT");
  let told = [];
  const mismatches = events.filter((event) => {
    if (event.type === "modifiers") told = event.active;
    return event.type === "key" && event.pressed && event.modifiers.join() !== told.join();
  });
  expect(mismatches).toEqual([]);
  expect(imbalances(events.map((it) => (it.type === "key" ? { ...it, device: 0 } : it)))).toEqual(
    [],
  );
});

test("the user's layout and dead key do not change what it types", async () => {
  const { seat, keyboard, scanner, drain } = await open({}, { layout: "us,de" });
  seat.keyboard.setLayout(1);
  play(keyboard, "+EQUAL -EQUAL");
  play(scanner, "+A -A +Y -Y");
  expect(textOf(drain())).toBe("ay");
  expect(seat.keyboard.modifiers.layout).toBe(1);
});

test("with another keymap, consumers get that keymap once for a whole barcode", async () => {
  const { seat, keyboard, scanner, drain } = await open({ layout: "us" }, { layout: "de" });
  play(keyboard, "+CAPSLOCK -CAPSLOCK");
  scanner.type("xyz");
  expect(ofType(drain(), "keymap")).toHaveLength(1);
  expect(seat.keyboard.modifiers.active).toEqual(["CapsLock"]);
});

test("its Caps Lock LED stays off, until the rule is removed", async () => {
  const setLeds = vi.spyOn(LibinputDevice.prototype, "setLeds");
  onTestFinished(() => setLeds.mockRestore());
  const isLit = ({ id }) =>
    setLeds.mock.calls.findLast((_, at) => setLeds.mock.contexts[at].info.id === id)[0].capsLock;
  const { seat, keyboard, scanner } = await open();
  play(keyboard, "+CAPSLOCK -CAPSLOCK");
  expect({ keyboard: isLit(keyboard), scanner: isLit(scanner) }).toEqual({
    keyboard: true,
    scanner: false,
  });
  seat.configure({});
  expect(isLit(scanner)).toBe(true);
});

test.each([
  ["a reload", ({ seat }) => seat.configure({ keyboard: { layout: "de" } })],
  ["unplugging", ({ scanner }) => scanner.unplug()],
  ["the lock", ({ seat }) => lockWithHolder(seat).lock.unlock()],
])("its Shift does not stick through %s", async (_, disturb) => {
  const opened = await open();
  play(opened.scanner, "+LEFTSHIFT");
  disturb(opened);
  opened.drain();
  play(opened.keyboard, "+A -A");
  expect(textOf(opened.drain())).toBe("a");
});

test("its Shift does not stick if it became isolated while both keyboards held Shift", async () => {
  const { seat, keyboard, scanner } = await open({ ownModifiers: false });
  for (const device of [scanner, keyboard]) play(device, "+LEFTSHIFT");
  seat.configure({ device: [SCANNER] });
  play(scanner, "-LEFTSHIFT +LEFTSHIFT");
  const { received } = lockWithHolder(seat);
  play(keyboard, "-LEFTSHIFT +P");
  expect(textOf(received)).toBe("p");
});

test.each([true, false])(
  "a handler that sets it to %s during a press sticks no key",
  async (to) => {
    const { seat, keyboard, scanner, drain } = await open({ ownModifiers: !to, layout: "de" });
    const device = [{ ...SCANNER, ownModifiers: to, layout: "de" }];
    const remove = seat.addConsumer(({ type }) => type === "keymap" && seat.configure({ device }));
    play(scanner, "+A -A");
    remove();
    play(keyboard, "900 +A -A");
    expect(presses(drain())).toBe("+A -A +A -A");
  },
);

test("its key is released although a binding has taken that key on another keyboard", async () => {
  const { seat, keyboard, scanner, drain } = await open();
  seat.bind("Super+1", () => undefined);
  play(keyboard, "+LEFTMETA +1");
  play(scanner, "+1 -1");
  expect(presses(drain())).toBe("+LEFTMETA +1 -1");
});

test("another keyboard's tap-hold key and layer leave it alone", async () => {
  const { seat, keyboard, scanner, drain } = await open();
  const remap = { KEY_SPACE: { tap: "space", hold: { layer: "nav" } } };
  seat.configure({ device: [SCANNER, { remap, layers: { nav: { KEY_H: "Left" } } }] });
  play(keyboard, "+SPACE");
  play(scanner, "+H -H 300 +H -H");
  expect(textOf(drain())).toBe("hh");
});

test("a rule gives a keyboard its own repeat, which `seat.keyboard` reports while it types", async () => {
  const { seat, keyboard, scanner, drain } = await open({ repeatDelay: 100, repeatRate: 10 });
  play(scanner, "+A 350 -A");
  expect(ofType(drain(), "key-repeat")).toHaveLength(3);
  expect(seat.keyboard.repeat).toEqual({ delay: 100, rate: 10 });
  play(keyboard, "+A 350 -A");
  expect(ofType(drain(), "key-repeat")).toHaveLength(0);
  expect(seat.keyboard.repeat).toEqual({ delay: 600, rate: 25 });
});
