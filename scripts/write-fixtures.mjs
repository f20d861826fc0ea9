// Writes the scripted recordings in fixtures/ and examples/.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { click, gestures, models, stroke } from "./fixtures/models.mjs";
import { Script } from "./fixtures/script.mjs";
import { root } from "./run.mjs";

/** @type {(name: string, about: string, write: (script: Script) => void, folder?: string) => void} */
function fixture(name, about, write, folder = "fixtures") {
  const script = new Script();
  write(script);
  writeFileSync(path.join(root, folder, `${name}.yml`), script.toYaml(about));
}

fixture("keyboard", 'Types "Hi" with a key repeat, then presses Volume Up.', (script) => {
  const send = script.add(models.keyboard);
  send(0, { MSC_SCAN: 42, KEY_LEFTSHIFT: 1 });
  click(send, "KEY_H");
  send(50, { MSC_SCAN: 42, KEY_LEFTSHIFT: 0 });
  send(50, { KEY_I: 1 });
  send(250, { KEY_I: 2 });
  send(20, { KEY_I: 0 });
  click(send, "KEY_VOLUMEUP");
});

fixture("typing", "Rolls from Caps Lock onto J, then taps C while Caps Lock is down.", (script) => {
  const send = script.add(models.keyboard);
  const roll = [{ KEY_CAPSLOCK: 1 }, { KEY_J: 1 }, { KEY_CAPSLOCK: 0 }, { KEY_J: 0 }];
  const chord = [{ KEY_CAPSLOCK: 1 }, { KEY_C: 1 }, { KEY_C: 0 }, { KEY_CAPSLOCK: 0 }];
  for (const changes of [...roll, ...chord]) send(40, changes);
});

fixture("mouse", "Moves, clicks, and turns both wheels.", (script) => {
  const send = script.add(models.mouse);
  for (const step of [1, 3, 6, 3]) send(8, { REL_X: step, REL_Y: -1 });
  click(send, "BTN_LEFT");
  send(100, { REL_WHEEL: -1, REL_WHEEL_HI_RES: -120 });
  send(20, { REL_WHEEL_HI_RES: -30 });
  send(700, { REL_HWHEEL: 1, REL_HWHEEL_HI_RES: 120 });
});

fixture("trackpoint", "Scrolls with the middle button held.", (script) => {
  const send = script.add(models.trackpoint);
  send(0, { BTN_MIDDLE: 1 });
  script.time += 400;
  for (let step = 0; step < 6; step++) send(10, { REL_Y: 4 });
  send(100, { BTN_MIDDLE: 0 });
});

fixture("absolute-pointer", "Jumps to two places, as in a virtual machine.", (script) => {
  const send = script.add(models.absolute);
  send(0, { ABS_X: 250, ABS_Y: 500 });
  send(50, { ABS_X: 750, ABS_Y: 100 });
});

fixture("touchpad", "Moves, scrolls, swipes, pinches, holds, and last taps.", (script) => {
  const send = script.add(models.touchpad);
  for (const name of ["move", "scroll", "swipe", "pinch", "hold", "tap"]) gestures[name](send);
});

fixture("touchscreen", "Drags two fingers, then a touch turns out to be a palm.", (script) => {
  const send = script.add(models.touchscreen);
  stroke(
    send,
    (t) => [
      [300 + 600 * t, 500],
      [1500, 1000 + 500 * t],
    ],
    { steps: 3, pad: false },
  );
  const at = { ABS_MT_POSITION_X: 2400, ABS_MT_POSITION_Y: 1600 };
  send(300, { ABS_MT_SLOT: 0, ABS_MT_TRACKING_ID: 900, ...at, BTN_TOUCH: 1 });
  send(20, { ABS_MT_TOOL_TYPE: 2 });
  send(20, { ABS_MT_TRACKING_ID: -1, BTN_TOUCH: 0 });
});

fixture("pen", "Hovers, draws a stroke, and presses the barrel button.", (script) => {
  const frame = script.add(models.pen);
  const send = (changes) => frame(8, { ...changes, MSC_SERIAL: 0x1234 });
  send({
    ABS_X: 5000,
    ABS_Y: 3000,
    ABS_DISTANCE: 20,
    ABS_TILT_X: 10,
    ABS_TILT_Y: -5,
    BTN_TOOL_PEN: 1,
  });
  send({ ABS_X: 5100, ABS_DISTANCE: 0, ABS_PRESSURE: 300, BTN_TOUCH: 1 });
  for (let step = 1; step <= 6; step++) {
    send({
      ABS_X: 5100 + 700 * step,
      ABS_Y: 3000 + 90 * step ** 2,
      ABS_PRESSURE: 300 + 100 * step,
    });
  }
  send({ ABS_DISTANCE: 10, ABS_PRESSURE: 0, BTN_TOUCH: 0 });
  send({ BTN_STYLUS: 1 });
  send({ BTN_STYLUS: 0 });
  send({ BTN_TOOL_PEN: 0 });
});

fixture("pad", "Presses a button and a key, and touches the ring and the strip.", (script) => {
  const send = script.add(models.pad);
  click(send, "BTN_1");
  for (const ABS_WHEEL of [18, 36]) send(50, { ABS_WHEEL, ABS_MISC: 15 });
  send(50, { ABS_WHEEL: 0, ABS_MISC: 0 });
  for (const ABS_RX of [4, 64]) send(50, { ABS_RX, ABS_MISC: 15 });
  send(50, { ABS_RX: 0, ABS_MISC: 0 });
  click(send, "KEY_CONTROLPANEL");
});

fixture("switches", "Closes and opens the lid, and enters and leaves tablet mode.", (script) => {
  const send = script.add(models.switches);
  click(send, "SW_LID");
  click(send, "SW_TABLET_MODE");
});

fixture("tour", "A keyboard, a mouse and a touchpad, one after another.", (script) => {
  const [keyboard, mouse, touchpad] = [models.keyboard, models.mouse, models.touchpad].map((it) =>
    script.add(it),
  );
  click(keyboard, "KEY_H");
  click(keyboard, "KEY_I");
  for (const REL_X of [2, 5]) mouse(8, { REL_X, REL_Y: 1 });
  click(mouse, "BTN_RIGHT");
  mouse(300, { REL_WHEEL: -1, REL_WHEEL_HI_RES: -120 });
  gestures.tap(touchpad);
  gestures.swipe(touchpad);
});

/** The pressure of each tap, and how many milliseconds it lasts. */
const MISSED_TAPS = [
  [44, 30],
  [24, 30],
  [22, 30],
  [46, 300],
  [26, 30],
];

fixture(
  "missed-taps",
  "Five taps, of which three are too light and one is too slow.",
  (script) => {
    const axes = { ...models.touchpad.axes, ABS_PRESSURE: [0, 255], ABS_MT_PRESSURE: [0, 255] };
    const send = script.add({ ...models.touchpad, axes });
    const position = { ABS_MT_POSITION_X: 2000, ABS_MT_POSITION_Y: 1200, ABS_X: 2000, ABS_Y: 1200 };
    const pressure = (value) => ({ ABS_MT_PRESSURE: value, ABS_PRESSURE: value });
    const contact = (value) => ({ BTN_TOUCH: value, BTN_TOOL_FINGER: value });
    for (const [id, [peak, duration]] of MISSED_TAPS.entries()) {
      send(
        1000 - (MISSED_TAPS[id - 1]?.[1] ?? 1000),
        { ABS_MT_SLOT: 0, ABS_MT_TRACKING_ID: id },
        position,
        pressure(peak - 2),
        contact(1),
      );
      send(duration / 2, pressure(peak));
      send(duration / 2, { ABS_MT_TRACKING_ID: -1 }, pressure(0), contact(0));
    }
  },
  "examples",
);
