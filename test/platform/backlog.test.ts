// What libinput's queue does when nobody empties it.
import fc from "fast-check";
import { expect, test } from "vitest";
import { codeFromName } from "../../src/testing/models.js";
import { openInput } from "../../src/index.js";
import { LibinputContext } from "../../src/platform/libinput/context.js";
import { plug } from "../../src/platform/replay/plug.js";
import { readRecording } from "../../src/recording/index.js";
import { imbalances } from "../support/balance.js";
import { fixture, handPlatform, memoryLogger } from "../support/helpers.js";

/** More motions than the queue holds before it merges. */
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
    const { node, source } = plug(
      libinput,
      device.description,
      `event${index}`,
      "",
      memoryLogger(),
    );
    expect(libinput.add(source)).not.toHaveProperty("refusal");
    senders.push((...changes) => {
      const frame = [...changes, { SYN_REPORT: 0 }].flatMap((it) => Object.entries(it));
      const words = Int32Array.from(frame.flatMap(([code, value]) => [...codeOf(code), value]));
      libinput.native.inject(node, words, frame.length, (time += 125));
      libinput.native.runAt(time);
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
    const got = [];
    x = 0;
    for (const event of events) {
      if (event.type === "key") expect(event.pressed).toBe(got.push(x) % 2 === 1);
      else x += event.dxUnaccelerated;
    }
    expect(got).toEqual(sent);
    expect(events.length).toBeLessThan(FLOOD);
    expect(merged).toEqual(["Scripted Mouse"]);
  };
  await fc.assert(fc.asyncProperty(steps, check), { numRuns: 5 });
});

test("merged touches keep their slots, their last places and their frames", async () => {
  const { senders, finish } = await backlog("touchscreen");
  const finger = (slot, fields) => ({ ABS_MT_SLOT: slot, ...fields });
  const both = (fields) => senders[0](...[0, 1].map((slot) => finger(slot, fields(slot))));
  both((slot) => ({ ABS_MT_TRACKING_ID: slot + 1, ABS_MT_POSITION_X: 5 }));
  for (let left = FLOOD; left > 0; left--)
    both((slot) => ({ ABS_MT_POSITION_X: 1000 * slot + 9 + (left % 500) }));
  both(() => ({ ABS_MT_TRACKING_ID: -1 }));
  const { events } = await finish();
  expect(events.length).toBeLessThan(FLOOD);
  expect(events.slice(-6).map(({ type, slot, xMm }) => [type, slot, xMm])).toEqual([
    ["touch-motion", 0, 1],
    ["touch-motion", 1, 101],
    ["touch-frame", undefined, undefined],
    ["touch-up", 0, undefined],
    ["touch-up", 1, undefined],
    ["touch-frame", undefined, undefined],
  ]);
  expect(imbalances(events)).toEqual([]);
});

test("merged wheel clicks add up", async () => {
  const { senders, finish } = await backlog("mouse");
  for (let left = FLOOD; left > 0; left--) senders[0]({ REL_WHEEL: -1, REL_WHEEL_HI_RES: -120 });
  const { events } = await finish();
  expect(events.length).toBeLessThan(FLOOD);
  expect(events.reduce((sum, it) => sum + it.vertical.v120, 0)).toBe(120 * FLOOD);
});
