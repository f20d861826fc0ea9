// libinput 1.22 aborts in each of these cases if it is left to swap or disable a mouse's buttons.
import { expect, onTestFinished, test } from "vitest";
import { openRig } from "../../src/testing/index.js";
import { presses } from "../seat/support.js";

async function leftHandedMouse() {
  const rig = await openRig({ settings: { leftHanded: true } });
  onTestFinished(() => rig.close());
  const mouse = rig.mouse();
  return { rig, mouse, device: rig.input.devices[0] };
}

test.each([
  ["a VT switch", ({ rig }) => rig.pauseSession()],
  ["disabling it", ({ device }) => device.applySettings({ sendEvents: "disabled" })],
])("a left-handed mouse's held button is released by %s", async (_, interrupt) => {
  const setUp = await leftHandedMouse();
  setUp.mouse.press("left");
  interrupt(setUp);
  setUp.rig.advance(0);
  expect(presses(setUp.rig.events)).toBe("+RIGHT -RIGHT");
});

test("handedness changes between clicks, also while a release is being debounced", async () => {
  const { rig, mouse, device } = await leftHandedMouse();
  mouse.frame({ BTN_LEFT: 1 }).wait(1).frame({ BTN_LEFT: 0 });
  expect(device.settings().leftHanded).toBe(true);
  device.applySettings({ leftHanded: false });
  mouse.wait(100).click("left");
  expect(presses(rig.events)).toBe("+RIGHT -RIGHT +LEFT -LEFT");
  expect(device.settings().leftHanded).toBe(false);
});

test("a mouse that is disabled with a button down sends nothing more, and works once enabled", async () => {
  const { rig, mouse, device } = await leftHandedMouse();
  mouse.press("left");
  device.applySettings({ sendEvents: "disabled" });
  mouse.move(5, 5).scroll(1).click("middle").press("side");
  expect(device.settings().sendEvents).toBe("disabled");
  device.applySettings({ sendEvents: "enabled" });
  mouse.release("side").click("right").release("left");
  expect(presses(rig.events)).toBe("+RIGHT -RIGHT +LEFT -LEFT");
  expect(rig.events, "device-added and the four buttons").toHaveLength(5);
});

test("disabling a mouse stops its scrolling", async () => {
  const { rig, mouse, device } = await leftHandedMouse();
  device.applySettings({ scrollMethod: "button", scrollButton: 274 });
  mouse.press("middle").wait(400).move(0, 30).move(0, 30);
  device.applySettings({ sendEvents: "disabled" });
  expect(rig.events.slice(-2).map((it) => it.vertical.stop)).toEqual([false, true]);
});
