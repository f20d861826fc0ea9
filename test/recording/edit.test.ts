import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { keepFrames, trim } from "../../src/recording/edit/index.js";
import { readRecording } from "../../src/recording/index.js";
import { deltaDebug } from "../../src/tools/minimize/delta-debug.js";
import { fixture, replay, tempFile } from "../support/helpers.js";
import { imbalances, textOf } from "../support/recording-texts.js";

const problemsOf = ({ description, events }) => imbalances({ ...description, frames: [...events] });
const replayed = (device, format = "libinput") =>
  replay(tempFile(textOf(device, format))).then(({ events }) => events);

describe.each(["keyboard", "mouse", "touchpad", "touchscreen", "pen", "single-touch.evtest"])(
  "%s",
  async (name) => {
    const [device] = (await readRecording(fixture(name))).devices;
    const times = [...device.events].map(({ time }) => time);

    test("replays the same from every format, and with all its frames kept", async () => {
      const events = await replayed(device);
      const withoutDevices = (all) => all.map((event) => ({ ...event, device: null }));
      for (const other of [
        replayed(device, "evemu"),
        replayed(device, "evtest"),
        replayed(keepFrames(device, () => true)),
      ])
        expect(withoutDevices(await other)).toEqual(withoutDevices(events));
    });

    test("is balanced whichever frames are kept", () => {
      const choice = fc.uniqueArray(fc.nat(times.length - 1), { maxLength: times.length });
      fc.assert(
        fc.property(choice, (kept) => {
          expect(problemsOf(keepFrames(device, (index) => kept.includes(index)))).toEqual([]);
        }),
      );
    });

    test("is balanced wherever it is trimmed", () => {
      const time = fc.constantFrom(...times);
      fc.assert(
        fc.property(time, time, (a, b) => {
          expect(problemsOf(trim(device, Math.min(a, b), Math.max(a, b)))).toEqual([]);
        }),
      );
    });
  },
);

test.each(["libinput", "evemu"])("a touch in progress survives trimming, as %s", async (format) => {
  const [device] = (await readRecording(fixture("touchscreen"))).devices;
  const [, second, third] = [...device.events];
  const touches = (events) => events.filter(({ type }) => /touch-(down|motion|up)/.test(type));
  const moved = (await replayed(device)).find(({ type }) => type === "touch-motion");
  const trimmed = touches(await replayed(trim(device, second.time + 1, third.time), format));
  expect(trimmed[0]).toMatchObject({ type: "touch-down", x: moved.x, y: moved.y });
  expect(trimmed.at(-1).type).toBe("touch-up");
});

test("delta debugging keeps exactly the items that the failure needs", async () => {
  const items = Array.from({ length: 200 }, (_, index) => index);
  await fc.assert(
    fc.asyncProperty(fc.subarray(items, { maxLength: 6 }), async (needed) => {
      const kept = await deltaDebug(items, async (rest) => needed.every((it) => rest.includes(it)));
      expect(kept).toEqual(needed);
    }),
  );
});
