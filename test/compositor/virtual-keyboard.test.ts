// A virtual keyboard leaves the locks, the LEDs and the layout of the real ones alone.
import { expect, test, vi } from "vitest";
import { Keymap, MODIFIER_BITS } from "../../src/seat/index.js";
import { sharedText } from "../../src/wayland/index.js";
import { ZwpVirtualKeyboardManagerV1 } from "../../src/wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import { atWork } from "../support/compositor.js";

const { CapsLock, NumLock } = MODIFIER_BITS;
const KEY_Y = 21;

async function open() {
  const desktop = await atWork({ layout: "us,de" });
  const { seat } = desktop.compositor;
  const typed = [];
  seat.addConsumer((event) => typed.push(event.text ?? ""));
  async function addVirtual() {
    const client = await desktop.join();
    const virtual = client.bind(ZwpVirtualKeyboardManagerV1).createVirtualKeyboard(client.seat);
    const { fd, size } = sharedText(Keymap.compile({ layout: "us" }).text);
    virtual.keymap(1, fd, size);
    const type = (locked) => {
      virtual.modifiers(0, 0, locked, 0);
      for (const state of [1, 0]) virtual.key(0, KEY_Y, state);
      return client.sync();
    };
    return { type, remove: () => (virtual.destroy(), client.sync()) };
  }
  return { ...desktop, seat, addVirtual, text: () => typed.join("") };
}

test("wtype types its text, and Num Lock, Caps Lock and the layout stay", async () => {
  const { seat, app, rig, keyboard, run, text } = await open();
  keyboard.tap("numlock").tap("capslock");
  seat.keyboard.setLayout(1);
  const setLeds = vi.spyOn(rig.input, "setLeds");
  run("wtype", ["-M", "ctrl", "-m", "ctrl", "ab"]);
  await vi.waitFor(() => expect(text()).toBe("ab"), 30_000);
  await vi.waitFor(() => expect(seat.keyboard.layouts).toHaveLength(2), 30_000);
  await app.sync();
  const [, , , locked, layout] = app.heard("keyboard.modifiers").at(-1);
  expect({ locked, layout }).toEqual({ locked: NumLock | CapsLock, layout: 1 });
  keyboard.tap("kp1").tap("y");
  expect(text()).toBe("ab1Z");
  expect(setLeds).not.toHaveBeenCalled();
});

test("while both are in use, each keyboard types with its own locks", async () => {
  const { keyboard, addVirtual, text } = await open();
  const virtual = await addVirtual();
  await virtual.type(CapsLock | NumLock);
  keyboard.tap("y").tap("kp1").tap("capslock");
  await virtual.type(0);
  keyboard.tap("y");
  expect(text()).toBe("YyyY");
});

test("a virtual keyboard's locks reach neither the lock screen nor a reloaded keymap", async () => {
  const { seat, locker, addVirtual } = await open();
  const virtual = await addVirtual();
  await virtual.type(CapsLock);
  seat.configure({ keyboard: { layout: "fr" } });
  expect(seat.keyboard.modifiers.locked).toBe(0);
  await virtual.type(CapsLock);
  await locker.locked();
  await locker.until("keyboard.modifiers");
  expect(locker.heard("keyboard.modifiers").at(-1)[3]).toBe(0);
});

test("the keymap that returns is that of the keyboard which was used last", async () => {
  const { seat, rig, addVirtual } = await open();
  seat.configure({ device: [{ match: { name: "French" }, layout: "fr" }] });
  rig.keyboard({ name: "French" }).tap("a");
  const virtual = await addVirtual();
  await virtual.type(0);
  await virtual.remove();
  expect(seat.keyboard.layouts).toEqual(["French"]);
});

test("setLayout selects a layout of the real keyboard", async () => {
  const { seat, keyboard, addVirtual, text } = await open();
  await (await addVirtual()).type(0);
  seat.keyboard.setLayout(1);
  keyboard.tap("y");
  expect(text()).toBe("yz");
});
