// Tests how the native record queue coalesces motion when JavaScript does not read it.
import fc from "fast-check";
import { expect, test } from "vitest";
import { codeFromName } from "../../src/testing/models.js";
import { openInput } from "../../src/index.js";
import { LibinputContext } from "../../src/platform/libinput/context.js";
import { plug } from "../../src/platform/replay/plug.js";
import { readRecording } from "../../src/recording/index.js";
import { imbalances } from "../support/balance.js";
import { fixture, handPlatform, memoryLogger } from "../support/helpers.js";

/** This many motions are more than the queue holds before it starts merging. */
const FLOOD = 70_000;

/** Sends frames through libinput and leaves the events waiting until `finish`. */
async function backlog(...names) {
  const [events, merged] = [[], []];
  const platform = handPlatform();
  const input = await openInput({
    platform,
    logger: memoryLogger(),
    onEvent: (it) => void (it.info || events.push(it)),
    observer: { motionMerged: ({ info }) => merged.push(info.name) },
  });
  let time = 1e9;
  const libinput = new LibinputContext(platform.context, () => time, { time, dmi: "", quirks: "" });
  const senders = [];
  for (const [index, name] of names.entries()) {
    const [device] = (await readRecording(fixture(name))).devices;
    const plugged = plug(libinput, device.description, `event${index}`, "", memoryLogger());
    expect(libinput.add(plugged.source)).not.toHaveProperty("refusal");
    senders.push((...changes) => {
      const frame = [...changes, { SYN_REPORT: 0 }].flatMap((it) => Object.entries(it));
      const words = Int32Array.from(frame.flatMap(([code, value]) => [...codeOf(code), value]));
      libinput.native.inject(plugged.index, words, frame.length, (time += 125));
      libinput.native.dispatchAt(time);
    });
  }
  const finish = async () => {
    libinput.flush();
    const delivered = [...events];
    libinput.close();
    await input.close();
    return { events: delivered, merged };
  };
  return { senders, finish };
}

const codes = {};
const codeOf = (name) => (codes[name] ??= codeFromName(name));

test("below the bound nothing is merged", async () => {
  const { senders, finish } = await backlog("mouse");
  for (let left = 60_000; left > 0; left--) senders[0]({ REL_X: 1 });
  const { events, merged } = await finish();
  expect(events).toHaveLength(60_000);
  expect(merged).toEqual([]);
});

test("past the bound motion is merged, and each key comes where the pointer then was", async () => {
  const steps = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 })), {
    minLength: 50,
    maxLength: 200,
  });
  const check = async (moves) => {
    const { senders, finish } = await backlog("mouse", "keyboard");
    const [mouse, keyboard] = senders;
    for (let left = FLOOD; left > 0; left--) mouse({ REL_X: 1 });
    const sent = [];
    let x = FLOOD;
    for (const move of [...moves, 0]) {
      if (move === 0) keyboard({ KEY_A: sent.push(x) % 2 });
      else mouse({ REL_X: move });
      x += move;
    }
    const { events, merged } = await finish();
    const received = [];
    x = 0;
    for (const event of events) {
      if (event.type === "key") expect(event.pressed).toBe(received.push(x) % 2 === 1);
      else x += event.dxUnaccelerated;
    }
    expect(received).toEqual(sent);
    expect(events.length).toBeLessThan(FLOOD);
    expect(merged).toEqual(["Scripted Mouse"]);
  };
  await fc.assert(fc.asyncProperty(steps, check), { numRuns: 5 });
});

test("merged touches keep their slots, their last positions and their frames", async () => {
  const { senders, finish } = await backlog("touchscreen");
  const finger = (slot, fields) => ({ ABS_MT_SLOT: slot, ...fields });
  const both = (fields) => senders[0](...[0, 1].map((slot) => finger(slot, fields(slot))));
  both((slot) => ({ ABS_MT_TRACKING_ID: slot + 1, ABS_MT_POSITION_X: 5 }));
  for (let left = FLOOD; left > 0; left--)
    both((slot) => ({ ABS_MT_POSITION_X: 1000 * slot + 9 + (left % 500) }));
  both(() => ({ ABS_MT_TRACKING_ID: -1 }));
  const { events } = await finish();
  expect(events.length).toBeLessThan(FLOOD);
  expect(events.slice(-6).map(({ type, slot, xMm }) => ({ type, slot, xMm }))).toEqual([
    { type: "touch-motion", slot: 0, xMm: 1 },
    { type: "touch-motion", slot: 1, xMm: 101 },
    { type: "touch-frame" },
    { type: "touch-up", slot: 0 },
    { type: "touch-up", slot: 1 },
    { type: "touch-frame" },
  ]);
  expect(imbalances(events)).toEqual([]);
});

test("a merged pen event sums the motion, and lists every axis that changed", async () => {
  const axisEvents = async (flood) => {
    const {
      senders: [mouse, pen],
      finish,
    } = await backlog("mouse", "pen");
    for (let left = flood; left > 0; left--) mouse({ REL_X: 1 });
    pen({ BTN_TOOL_PEN: 1, ABS_X: 1000, ABS_Y: 1000 });
    for (let step = 1; step <= 8; step++) pen({ ABS_X: 1000 + 100 * step });
    for (let step = 0; step < 8; step++) pen({ ABS_TILT_X: 20 + step });
    return (await finish()).events.filter((it) => it.type === "tablet-axis").map((it) => it.axes);
  };
  const separate = await axisEvents(0);
  const merged = await axisEvents(FLOOD);
  expect(separate.at(-1).changed).not.toContain("x");
  expect(merged).toHaveLength(1);
  expect(merged[0].dx).toBeCloseTo(separate.reduce((sum, it) => sum + it.dx, 0));
  expect(merged[0]).toMatchObject({
    xMm: separate.at(-1).xMm,
    tiltX: separate.at(-1).tiltX,
    changed: expect.arrayContaining(["x", "tiltX"]),
  });
});

test("merged wheel clicks add up", async () => {
  const { senders, finish } = await backlog("mouse");
  for (let left = FLOOD; left > 0; left--) senders[0]({ REL_WHEEL: -1, REL_WHEEL_HI_RES: -120 });
  const { events } = await finish();
  expect(events.length).toBeLessThan(FLOOD);
  expect(events.reduce((sum, it) => sum + it.vertical.v120, 0)).toBe(120 * FLOOD);
});
