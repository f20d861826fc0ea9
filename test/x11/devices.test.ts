// Smooth scrolling and touch, which XTEST lacks. A real Xorg reads a rig's devices through libinput.
import { expect, test } from "vitest";
import { tempFile } from "../support/helpers.js";
import { testRig, USER, userHome } from "../support/run.js";
import { soon } from "../support/wayland.js";
import { controlServer, openWindowInput } from "./support.js";

const CONFIG = `Section "Device"
Identifier "dummy"
Driver "dummy"
EndSection
Section "Screen"
Identifier "screen"
SubSection "Display"
Modes "800x600"
Virtual 800 600
EndSubSection
EndSection
`;

async function windowOnXorg() {
  const [rig, { folder, env }] = [await testRig(), userHome()];
  const mouse = rig.mouse();
  const flags = [
    ...["-config", tempFile(CONFIG, "xorg.conf", folder), "-logfile", `${folder}/log`],
    ...["-sharevts", "-novtswitch", "-keeptty", "-noreset", "-nolisten", "tcp", "-displayfd", "1"],
  ];
  const xorg = await rig.run("Xorg", flags, { ...USER, env });
  const server = await controlServer(xorg);
  const opened = await openWindowInput(server);
  await server.xdotool(`mousemove 100 100 windowfocus --sync ${opened.window}`);
  const plugged = (name) =>
    soon(async () => expect(await server.run("xinput", "list", "--name-only")).toContain(name));
  let clicks = 0;
  /** Waits for a click, which comes after all that the rig has done. */
  const settle = async () => {
    mouse.click("right").wait(100);
    clicks++;
    await soon(() => expect(opened.ofType("pointer-button")).toHaveLength(2 * clicks));
  };
  await plugged("Scripted Mouse");
  await settle();
  return { ...server, ...opened, rig, xorg, mouse, plugged, settle };
}

test("a wheel's fractions and a touchpad scroll smoothly, once, and without what other windows got", async () => {
  const { rig, xorg, mouse, plugged, settle, scrolls, events } = await windowOnXorg();
  const takeScrolls = async () => {
    await settle();
    const taken = scrolls();
    events.splice(0, Infinity, ...events.filter(({ type }) => type !== "scroll"));
    return taken;
  };
  mouse.scroll(1).scroll(0.5).scroll(0.25).scroll(0.25).scroll(0, -1);
  expect((await takeScrolls()).join(" ")).toBe("120,0 60,0 30,0 30,0 0,-120");

  // The mouse itself goes out and back, since a change of device would also renew the valuators.
  mouse.move(3000, 3000).move(3000, 3000).scroll(5);
  mouse.move(-3000, -3000).move(-3000, -3000).scroll(1);
  expect(await takeScrolls(), "after five notches elsewhere").toEqual([[120, 0]]);

  const touchpad = rig.touchpad();
  await plugged("Scripted Touchpad");
  touchpad.wait(600).scroll("down");
  await xorg.played();
  const steps = (await takeScrolls()).map(([down]) => down);
  expect(steps.length).toBeGreaterThan(10);
  expect(steps.filter((it) => it <= 0)).toEqual([]);
  expect(steps.filter((it) => it % 120 !== 0).length).toBeGreaterThan(steps.length / 2);
});

test("touches have slots and no emulated pointer, end with the focus, and their device comes and goes", async () => {
  const { rig, xdotool, otherClient, settle, input, events, ofType } = await windowOnXorg();
  const names = () => input.devices.map(({ info }) => info.name);
  expect(names()).not.toContain("X11 touch");
  const touchscreen = rig.touchscreen();
  await soon(() => expect(names()).toContain("X11 touch"));
  const since = events.length;
  const described = () =>
    events
      .slice(since)
      .filter(({ type }) => type !== "touch-frame")
      .map(({ type, slot, x, y }) => {
        const place = x === undefined ? "" : ` ${Math.round(x / 10)},${Math.round(y / 10)}`;
        return `${type} ${slot}${place}`;
      });

  touchscreen.touch([0.25, 0.5]).touch([0.25, 0.5], [0.5, 0.25]).touch([0.3, 0.5], [0.5, 0.25]);
  touchscreen.touch([0.3, 0.5]).touch().touch([0.1, 0.1]);
  await soon(() => expect(ofType("touch-down")).toHaveLength(3));
  await xdotool(`windowfocus ${(await otherClient()).window}`);
  await soon(() => expect(ofType("touch-cancel")).toHaveLength(1));
  expect(described()).toEqual([
    ...["touch-down 0 20,30", "touch-down 1 40,15", "touch-motion 0 24,30"],
    ...["touch-up 1", "touch-up 0", "touch-down 0 8,6", "touch-cancel 0"],
  ]);
  expect(ofType("touch-frame")).toHaveLength(7);

  touchscreen.touch([0.2, 0.2]).touch();
  await settle();
  expect(ofType("touch-up"), "the cancelled touch is not continued").toHaveLength(2);
  touchscreen.unplug();
  await soon(() => expect(names()).not.toContain("X11 touch"));
});

test("a device that is floated, disabled or unplugged releases what it holds, and no other does", async () => {
  const { rig, run, mouse, plugged, events, presses } = await windowOnXorg();
  const expectPresses = async (wanted) => {
    await soon(() => expect(presses()).toBe(wanted));
    events.length = 0;
  };
  events.length = 0;
  const keyboard = rig.keyboard();
  await plugged("Scripted Keyboard");
  keyboard.press("a");
  mouse.press("left").wait(100);
  await soon(() => expect(events.filter((it) => it.pressed)).toHaveLength(2));
  events.length = 0;

  await run("xinput", "float", "Scripted Mouse");
  await expectPresses("button -272");
  await run("xinput", "float", "Scripted Keyboard");
  await expectPresses("-30");
  keyboard.release("a");
  await run("xinput", "reattach", "Scripted Keyboard", "Virtual core keyboard");

  keyboard.press("s");
  await expectPresses("+31");
  await run("xinput", "disable", "Scripted Keyboard");
  await expectPresses("-31");
  keyboard.unplug();

  const another = rig.keyboard({ name: "Another" });
  await plugged("Another");
  another.press("d");
  await expectPresses("+32");
  another.unplug();
  await expectPresses("-32");
});
