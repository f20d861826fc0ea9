// The parts of `tsinput remap` that need no kernel. test/system/remap.test.ts has the whole.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createSeat } from "../../src/index.js";
import { addCode } from "../../src/recording/index.js";
import { FIRST_PAD_BUTTON } from "../../src/seat/index.js";
import { builtFile, codeName, EV, system } from "../../src/system/index.js";
import { openRig } from "../../src/testing/index.js";
import { codeFromName, describeModel, MODELS } from "../../src/testing/models.js";
import { cloningProblem, describeClone } from "../../src/tools/remap/clone.js";
import { EmergencyChord } from "../../src/tools/remap/emergency-chord.js";
import { FrameRouter } from "../../src/tools/remap/frame-router.js";
import { kernelCodesOf } from "../../src/tools/remap/key-codes.js";
import { OutputQueue } from "../../src/tools/remap/output-queue.js";
import { onlyRemapping } from "../../src/tools/remap/rules.js";
import { DeviceSelection } from "../../src/tools/remap/selection.js";
import { memoryLogger } from "../support/helpers.js";

const code = (name) => codeFromName(name)[1];

/** Returns an output that adds each frame to `written`, as in "mouse: REL_X=1 REL_Y=2". */
const recordingOutput = (name, written) => ({
  closed: false,
  send: (events) =>
    written.push(
      `${name}: ${events.map(([type, it, value]) => `${codeName(type, it)}=${value}`).join(" ")}`,
    ),
});

async function infoOf(...kinds) {
  const rig = await openRig();
  for (const kind of kinds) rig[kind]();
  const infos = rig.input.devices.map(({ info }) => info);
  await rig.close();
  return infos;
}

/** Routes the frames of devices of these kinds. `written` resolves with the frames that come out. */
async function openRouter(rule, ...kinds) {
  const frames = [];
  const seat = createSeat({ config: onlyRemapping({ device: [rule] }), systemDefaults: false });
  onTestFinished(() => seat.close());
  const sharedCodes = new Map(
    ["KEY_Z", "KEY_LEFTCTRL", "BTN_RIGHT"].map((it) => [code(it), code(it)]),
  );
  const shared = { output: recordingOutput("shared", frames), kernelCodes: sharedCodes };
  const onDropped = vi.fn();
  const queue = new OutputQueue();
  const router = new FrameRouter(seat, queue, [shared], onDropped);
  const devices = [];
  for (const [index, info] of (await infoOf(...kinds)).entries()) {
    const kernelCodes = await kernelCodesOf(
      info,
      describeClone(info, describeModel(MODELS[kinds[index]])),
    );
    router.addDevice(info, { output: recordingOutput(`clone ${index}`, frames), kernelCodes }, 0);
    const send = (values) => {
      const events = Object.entries(values).map(([name, value]) => [...codeFromName(name), value]);
      router.handleFrame(info.id, { time: 0, events });
    };
    devices.push({ send, remove: () => router.removeDevice(info, 0) });
  }
  const written = () =>
    new Promise((resolve) =>
      queue.send({ closed: false, send: () => resolve(frames.splice(0)) }, []),
    );
  return { seat, devices, written, onDropped };
}

describe("routing frames", () => {
  test("a keyboard's keys are remapped on its clone, without scan codes, repeats or LEDs", async () => {
    const {
      devices: [keyboard],
      written,
    } = await openRouter({ remap: { KEY_A: "KEY_FN" } }, "keyboard");
    keyboard.send({ MSC_SCAN: 30, KEY_A: 1 });
    keyboard.send({ KEY_A: 2, LED_CAPSL: 1 });
    keyboard.send({ KEY_A: 0, KEY_Z: 1 });
    expect(await written()).toEqual(["clone 0: KEY_FN=1", "clone 0: KEY_FN=0", "clone 0: KEY_Z=1"]);
  });

  test("a mouse's motion passes unchanged, and a key that it lacks comes from the shared device", async () => {
    const rule = { remap: { BTN_SIDE: "KEY_Z" }, scrollFactor: 3 };
    const {
      devices: [mouse],
      written,
    } = await openRouter(rule, "mouse");
    mouse.send({ BTN_SIDE: 1, REL_X: 5, REL_WHEEL_HI_RES: 30 });
    expect(await written()).toEqual(["clone 0: REL_X=5 REL_WHEEL_HI_RES=30", "shared: KEY_Z=1"]);
  });

  test("a key that two keyboards hold is released where it was pressed", async () => {
    const {
      devices: [first, second],
      written,
    } = await openRouter({}, "keyboard", "keyboard");
    for (const value of [1, 0]) for (const it of [first, second]) it.send({ KEY_A: value });
    expect(await written()).toEqual(["clone 0: KEY_A=1", "clone 0: KEY_A=0"]);
  });

  test("a device that is let go releases its key on the shared device", async () => {
    const {
      devices: [mouse],
      written,
    } = await openRouter({ remap: { BTN_SIDE: "KEY_Z" } }, "mouse");
    mouse.send({ BTN_SIDE: 1 });
    mouse.remove();
    expect(await written()).toEqual(["shared: KEY_Z=1", "shared: KEY_Z=0"]);
  });

  test("a pen's other buttons stay in their frames, and a reload keeps each release on its press's way", async () => {
    const {
      seat,
      devices: [pen],
      written,
    } = await openRouter({ remap: { BTN_STYLUS: "BTN_RIGHT" } }, "pen");
    pen.send({ BTN_TOOL_PEN: 1, BTN_STYLUS: 1, BTN_STYLUS2: 1, MSC_SERIAL: 7 });
    seat.configure({ device: [{ remap: { BTN_STYLUS2: "KEY_Z" } }] });
    pen.send({ BTN_STYLUS: 0, BTN_STYLUS2: 0 });
    expect(await written()).toEqual([
      "clone 0: BTN_TOOL_PEN=1 BTN_STYLUS2=1 MSC_SERIAL=7",
      "shared: BTN_RIGHT=1",
      "clone 0: BTN_STYLUS2=0",
      "shared: BTN_RIGHT=0",
    ]);
  });

  test.each([
    ["wheel", "mouse", { REL_WHEEL: 1 }],
    ["tip", "pen", { BTN_TOUCH: 1 }],
    ["ring", "pad", { ABS_WHEEL: 1 }],
  ])("a %s makes a tap-hold key held, before it passes", async (_, kind, frame) => {
    const remap = { KEY_CAPSLOCK: { tap: "KEY_ESC", hold: "KEY_LEFTCTRL" } };
    const {
      devices: [keyboard, other],
      written,
    } = await openRouter({ remap }, "keyboard", kind);
    keyboard.send({ KEY_CAPSLOCK: 1 });
    other.send(frame);
    expect(await written()).toEqual([
      "clone 0: KEY_LEFTCTRL=1",
      `clone 1: ${Object.keys(frame)[0]}=1`,
    ]);
  });

  test("a pad's button that only a layer remaps stays the pad's otherwise", async () => {
    const rule = {
      remap: { "pad-button-0": { layer: "more" } },
      layers: { more: { "pad-button-1": "KEY_Z" } },
    };
    const {
      devices: [pad],
      written,
    } = await openRouter(rule, "pad");
    for (const frame of [{ BTN_1: 1 }, { BTN_1: 0 }, { BTN_0: 1 }, { BTN_1: 1 }]) pad.send(frame);
    expect(await written()).toEqual(["clone 0: BTN_1=1", "clone 0: BTN_1=0", "shared: KEY_Z=1"]);
  });

  test("a chord's letter is found in the rule's layout", async () => {
    const rule = { layout: "de", remap: { KEY_F1: "Ctrl+z" } };
    const {
      devices: [keyboard],
      written,
    } = await openRouter(rule, "keyboard");
    keyboard.send({ KEY_F1: 1 });
    expect(await written()).toEqual(["clone 0: KEY_LEFTCTRL=1", "clone 0: KEY_Y=1"]);
  });

  test("a button that no output has is reported", async () => {
    const {
      devices: [mouse],
      written,
      onDropped,
    } = await openRouter({ remap: { BTN_SIDE: "BTN_THUMB" } }, "mouse");
    mouse.send({ BTN_SIDE: 1 });
    expect(await written()).toEqual([]);
    expect(onDropped).toHaveBeenCalledOnce();
  });
});

test("a pad's buttons are known by libinput's numbers, whatever their codes", async () => {
  const [info] = await infoOf("pad");
  const codes = ["BTN_0", "BTN_SOUTH", "BTN_STYLUS", "KEY_CONTROLPANEL"];
  const found = await kernelCodesOf(info, describeModel({ ...MODELS.pad, codes }));
  expect(Object.fromEntries(found)).toEqual({
    [FIRST_PAD_BUTTON]: code("BTN_0"),
    [FIRST_PAD_BUTTON + 1]: code("BTN_SOUTH"),
    [code("KEY_CONTROLPANEL")]: code("KEY_CONTROLPANEL"),
  });
});

test("a device with force feedback is refused", async () => {
  const [info] = await infoOf("mouse");
  const description = describeModel(MODELS.mouse);
  expect(cloningProblem(info, description)).toBeUndefined();
  addCode(description, ...codeFromName("FF_RUMBLE"));
  expect(cloningProblem(info, description)).toContain("force feedback");
});

describe("the output queue", () => {
  /** Keeps a busy machine from putting a pause between two keys. */
  function stopClock() {
    const clock = vi.spyOn(system(), "monotonicNow").mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
  }

  test("pauses between the keys of two devices, which a reader could reorder", async () => {
    const written = [];
    const queue = new OutputQueue();
    stopClock();
    queue.sendKey(recordingOutput("keyboard", written), [EV.KEY, code("KEY_LEFTCTRL"), 1]);
    queue.sendKey(recordingOutput("mouse", written), [EV.KEY, code("BTN_LEFT"), 1]);
    expect(written).toEqual(["keyboard: KEY_LEFTCTRL=1"]);
    await expect.poll(() => written.at(-1)).toBe("mouse: BTN_LEFT=1");
  });

  test("pauses a long sequence before a reader's buffer fills, and keeps its order", async () => {
    const written = [];
    const output = { closed: false, send: ([[, key]]) => written.push(key) };
    const queue = new OutputQueue();
    const keys = Array.from({ length: 40 }, (_, index) => index + 1);
    stopClock();
    for (const key of keys) queue.sendKey(output, [EV.KEY, key, 1]);
    queue.send(output, [[EV.REL, 0, 1]]);
    expect(written.length, "frames written at once").toBeLessThan(32);
    await expect.poll(() => written).toEqual([...keys, 0]);
  });
});

test("the emergency chord needs its three keys down at once, on any keyboards", () => {
  const chord = new EmergencyChord();
  const update = (device, name, pressed = true) => chord.update(device, code(name), pressed);
  update(1, "KEY_ESC");
  update(1, "KEY_ENTER");
  update(1, "KEY_ENTER", false);
  expect(update(2, "KEY_BACKSPACE"), "after a release").toBe(false);
  chord.forgetDevice(2);
  expect(update(1, "KEY_ENTER"), "after a keyboard has gone").toBe(false);
  expect(update(3, "KEY_BACKSPACE"), "on two keyboards").toBe(true);
});

describe("the selection of devices", () => {
  function openSelection(remap) {
    const rules = { wanted: true };
    const selection = new DeviceSelection({
      isWanted: async () => rules.wanted,
      remap,
      log: memoryLogger(),
    });
    onTestFinished(() => selection.close());
    selection.add({ id: 1, name: "Keyboard" });
    return { selection, rules };
  }

  test("keeps a device grabbed through a reload, and lets it go with its rule", async () => {
    const signals = [];
    const { selection, rules } = openSelection(async (_, signal) => {
      signals.push(signal);
      await once(signal, "abort");
    });
    selection.updateAll();
    await new Promise(setImmediate);
    expect(signals).toMatchObject([{ aborted: false }]);
    rules.wanted = false;
    selection.updateAll();
    await expect.poll(() => signals).toMatchObject([{ aborted: true }]);
  });

  test("never grabs a device that is unplugged while it is examined", async () => {
    const remap = vi.fn(async () => undefined);
    const { selection } = openSelection(remap);
    await Promise.resolve();
    await selection.remove(1);
    await new Promise(setImmediate);
    expect(remap).not.toHaveBeenCalled();
  });
});

test("the watchdog refuses to watch any process but its parent", async () => {
  const child = spawn(builtFile("tsinput-watchdog"), ["0"], { stdio: "ignore" });
  expect((await once(child, "exit"))[0]).toBe(2);
});
