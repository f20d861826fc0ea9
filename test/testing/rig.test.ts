import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openInput } from "../../src/index.js";
import { createRig, openRig } from "../../src/testing/index.js";
import { ofType, openSeat, presses, textOf, typesOf } from "../seat/support.js";
import { imbalances } from "../support/balance.js";
import { replay, scratch, start } from "../support/helpers.js";

async function open(options = {}) {
  const rig = await openRig(options);
  onTestFinished(() => rig.close());
  return { rig, drain: () => rig.events.splice(0).filter((it) => !it.info) };
}
const sum = (events, pick) => events.reduce((total, it) => total + (pick(it) ?? 0), 0);

test.each([
  ["us", "Hello, World! ~_\t\n"],
  ["de", "Grüße à Zoé? @€^"],
  ["fr", "Être 100% sûr"],
  ["ru", "Привет"],
])("in %s it types %j", async (layout, text) => {
  const { rig, drain } = await openSeat({ keyboard: { layout } });
  rig.keyboard({ layout }).type(text);
  expect(textOf(drain())).toBe(text.replace("\n", "\r"));
});

test("a mouse moves, clicks twice, and scrolls by notches and parts of one", async () => {
  const { rig, drain } = await open();
  rig.mouse().move(7, -3).click().click().scroll(2.5, -1);
  const events = drain();
  expect(events[0]).toMatchObject({ dxUnaccelerated: 7, dyUnaccelerated: -3 });
  expect(presses(events)).toBe("+LEFT -LEFT +LEFT -LEFT");
  expect(sum(events, (it) => it.vertical?.v120)).toBe(300);
  expect(sum(events, (it) => it.horizontal?.v120)).toBe(-120);
});

test("a touchpad moves, taps, clicks, scrolls, swipes, pinches and holds", async () => {
  const { rig, drain } = await open({ settings: { tap: true } });
  const touchpad = rig.touchpad().move(20, 0);
  expect(sum(drain(), (it) => it.dx)).toBeGreaterThan(100);
  touchpad.tap().tap({ fingers: 2 }).tap({ fingers: 3 }).tap({ count: 2 }).click();
  expect(presses(drain())).toBe(
    "+LEFT -LEFT +RIGHT -RIGHT +MIDDLE -MIDDLE" + " +LEFT -LEFT".repeat(3),
  );
  touchpad.scroll("up");
  expect(sum(drain(), (it) => it.vertical?.value)).toBeLessThan(-100);
  touchpad.swipe("right", { fingers: 4 });
  expect(drain().at(-1)).toMatchObject({ type: "swipe-end", fingers: 4, cancelled: false });
  touchpad.pinch(2);
  expect(ofType(drain(), "pinch-update").at(-1).scale).toSatisfy((it) => it > 1.6 && it <= 2);
  touchpad.hold();
  expect(drain()).toMatchObject([
    { type: "hold-begin", fingers: 2 },
    { type: "hold-end", cancelled: false },
  ]);
});

test("a touchscreen, a pen, a pad and switches give what was scripted", async () => {
  const { rig, drain } = await open();
  rig.touchscreen().drag([0.1, 0.2], [0.9, 0.5]);
  const touches = drain().filter((it) => "x" in it);
  expect(touches[0]).toMatchObject({ x: 0.1, y: 0.2 });
  expect(touches.at(-1)).toMatchObject({ x: 0.9, y: 0.5 });

  rig.pen().draw([0.25, 0.25], [0.75, 0.5], { eraser: true });
  expect(ofType(drain(), "tablet-tip")).toMatchObject([
    { tool: { type: "eraser" }, axes: { x: 0.25, y: 0.25 } },
    { tool: { type: "eraser" }, axes: { x: 0.75, y: 0.5 } },
  ]);

  rig.pad().click(2).ring(90, 180).strip(0.5);
  rig.switches().set("tablet-mode", true);
  expect(drain().map((it) => it.position ?? it.pressed ?? it.switch)).toEqual([
    true,
    false,
    90,
    180,
    -1,
    0.5,
    -1,
    "tablet-mode",
  ]);
});

test("unplugging and pausing release what is held, and nothing is seen while paused", async () => {
  const { rig } = await open();
  const keyboard = rig.keyboard().press("a");
  rig.pauseSession();
  keyboard.release("a").type("secret");
  const mouse = rig.mouse();
  expect(keyboard.id).toBeUndefined();
  expect(rig.input.devices).toEqual([]);
  rig.resumeSession();
  mouse.press("left").unplug();
  expect(presses(rig.events)).toBe("+A -A +LEFT -LEFT");
  expect(imbalances(rig.events)).toEqual([]);
  expect(keyboard.id).toBe(2);
});

test("the clock moves only when advanced, and fires alarms and libinput's timers on the way", async () => {
  const { rig, drain } = await open({ settings: { tap: true } });
  const touchpad = rig.touchpad().touch([0.5, 0.5]).touch();
  const [before, fired] = [rig.input.now(), []];
  rig.input.setAlarm(before + 5000, () => fired.push(rig.input.now() - before));
  rig.input.setAlarm(before + 6000, () => fired.push("cancelled"))();
  expect(presses(drain())).toBe("+LEFT");
  touchpad.wait(3_600_000);
  expect(presses(drain())).toBe("-LEFT");
  expect(fired).toEqual([5000]);
  expect(rig.input.now() - before).toBe(3.6e9);
});

test("what it saves replays to the same events, and says that it is scripted", async () => {
  const { rig, drain } = await open({ settings: { tap: true } });
  const [keyboard, touchpad, pen] = [
    rig.keyboard({ name: 'A "name":\n- x' }),
    rig.touchpad(),
    rig.pen(),
  ];
  keyboard.type("Hi").wait(1000);
  touchpad.swipe("up").tap();
  pen.draw([0.1, 0.1], [0.2, 0.2]);
  const file = path.join(scratch(), "script.yml");
  rig.save(file);
  const replayed = await replay(file, { settings: { tap: true } });
  expect(replayed.events).toEqual(drain());
  expect(replayed.warnings).toEqual([]);
  expect(replayed.devices[0].name).toBe('A "name":\n- x');
  expect(readFileSync(file, "utf8")).toContain("scripted");

  keyboard.press("a");
  rig.pauseSession();
  keyboard.type("pw").release("a");
  rig.resumeSession();
  keyboard.press("b").unplug();
  rig.save(file);
  expect(presses(ofType((await replay(file)).events, "key").slice(6))).toBe("+A -A +B -B");
});

test("a program can open the rig's platform itself", async () => {
  const rig = createRig();
  expect(() => rig.mouse()).toThrow("has not been opened");
  const events = [];
  const input = await openInput({ platform: rig.platform, onEvent: (it) => events.push(it) });
  const mouse = rig.mouse().press("left");
  await input.close();
  expect(typesOf(events)).toEqual([
    "device-added",
    "pointer-button",
    "pointer-button",
    "device-removed",
  ]);
  expect(() => mouse.click()).toThrow("The rig is closed.");
});

test("a wrong script, and a failed expectation in a sink, throw where they happen", async () => {
  const { rig } = await open({ onEvent: (event) => expect(event.code).not.toBe(48) });
  const keyboard = rig.keyboard();
  expect(() => keyboard.press("b")).toThrow("expected 48 not to be 48");
  expect(() => keyboard.release("b")).toThrow("expected 48");
  expect(() => keyboard.tap("entr")).toThrow('Did you mean "KEY_ENTER"?');
  expect(() => keyboard.type("ж")).toThrow('The layout "us" cannot type "ж".');
  expect(() => keyboard.frame({ REL_X: 1 })).toThrow("Scripted Keyboard has no REL_X.");
  expect(() => rig.touchscreen().tap(100, 200)).toThrow("reaches from 0 to 1, not to 100, 200");
  expect(() => rig.touchpad().swipe("left", { distance: 200 })).toThrow("off the touchpad");
  expect(() => rig.advance(-1)).toThrow("cannot advance by -1 ms");
  keyboard.unplug();
  expect(() => keyboard.tap("a")).toThrow("has been unplugged");
});

test("the example of a gesture test passes under node:test", async () => {
  const run = await start(process.execPath, [
    "--test",
    "--test-reporter=tap",
    "examples/gesture.test.mjs",
  ]).ended();
  expect(run.status).toBe(0);
  expect(run.stdout).toContain("# pass 1");
});

test("the example of a builder gives its own events", async () => {
  const run = await start(process.execPath, [
    "examples/custom-builder.mjs",
    "fixtures/tour.yml",
  ]).ended();
  expect(run.stdout).toBe("down 35\nup 35\ndown 23\nup 23\nmove 1 0\nmove 5 1\n");
});
