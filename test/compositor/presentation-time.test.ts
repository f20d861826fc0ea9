import { expect, test, vi } from "vitest";
import { WpPresentation } from "../../src/wayland/protocols/presentation-time.client.js";
import { WlSubcompositor } from "../../src/wayland/protocols/wayland.client.js";
import { atWork, interceptFrames } from "../support/compositor.js";
import { BLUE, GREEN } from "../support/wayland-app.js";

async function open() {
  const desktop = await atWork();
  const { app, window } = desktop;
  const presentation = app.spy("presentation", app.bind(WpPresentation));
  /** Commits a new buffer, whose feedback is logged under `label`. */
  const draw = (label, surface = window.surface) => {
    app.spy(label, presentation.feedback(surface));
    app.draw(surface, 100, 100, BLUE);
  };
  return { ...desktop, presentation, draw };
}

/**
 * Commits a buffer labelled "first", whose frame the monitor has yet to show. While `holding` is
 * set, frames wait in `waiting` for the test to show them.
 */
async function withFirstFrameHeld() {
  const monitor = { holding: false, waiting: [] };
  interceptFrames((_monitor, _pixels, show) =>
    monitor.holding ? monitor.waiting.push(show) : show(),
  );
  const desktop = await open();
  await desktop.pixel(0, 0);
  monitor.holding = true;
  desktop.draw("first");
  await vi.waitFor(() => expect(monitor.waiting).toHaveLength(1));
  return { ...desktop, monitor };
}

test("a commit is presented once the monitor shows it, with its output and the time", async () => {
  const { app, monitor } = await withFirstFrameHeld();
  await app.sync();
  expect(app.heard("first.presented")).toEqual([]);
  const before = process.hrtime.bigint() / 1000n;
  monitor.waiting[0]();
  await app.until("first.presented");
  const [[high, seconds, nanoseconds, period, ...rest]] = app.heard("first.presented");
  const time = BigInt(high * 2 ** 32 + seconds) * 10n ** 9n + BigInt(nanoseconds);
  expect(app.heard("presentation.clockId")).toEqual([[1]]);
  expect(app.heard("first.syncOutput")[0][0]).toBe(app.outputs.get("A"));
  expect(time / 1000n).toBeGreaterThanOrEqual(before);
  expect(time).toBeLessThanOrEqual(process.hrtime.bigint());
  expect(period).toBe(1_000_000);
  expect(rest, "the sequence and the flags").toEqual([0, 0, 0]);
});

test("a buffer that is replaced before any frame is discarded", async () => {
  const { app, draw, monitor } = await withFirstFrameHeld();
  draw("second");
  draw("third");
  await app.sync();
  monitor.holding = false;
  monitor.waiting[0]();
  await app.until("third.presented");
  expect(await app.take(/presented|discarded/)).toBe(
    "second.discarded first.presented third.presented",
  );
});

test("a frame is discarded if its output goes before showing it", async () => {
  const { app, compositor } = await withFirstFrameHeld();
  compositor.removeOutput("A");
  expect(await app.take(/^first/)).toBe("first.discarded");
});

test("a synchronized subsurface is presented with its parent, and discarded when it goes", async () => {
  const { app, draw, window, pixel, presentation } = await open();
  const child = app.compositor.createSurface();
  app.bind(WlSubcompositor).getSubsurface(child, window.surface);
  draw("first", child);
  draw("second", child);
  await app.sync();
  await pixel(0, 0);
  expect(await app.take(/presented|discarded/)).toBe("first.discarded");
  window.surface.commit();
  await app.until("second.presented");
  draw("cached", child);
  app.spy("pending", presentation.feedback(child));
  child.destroy();
  expect(await app.take(/discarded/)).toBe("cached.discarded pending.discarded");
});

test("behind the lock a commit is discarded by the clock, and not by the locker's frames", async () => {
  const { app, locker, draw, pixel } = await open();
  const [{ surface }] = (await locker.locked()).covers;
  const timers = [];
  const { setTimeout } = globalThis;
  const spy = vi
    .spyOn(globalThis, "setTimeout")
    .mockImplementation((call, ms) =>
      String(call).includes("sendHiddenFrames")
        ? (timers.push(call), setTimeout(() => undefined))
        : setTimeout(call, ms),
    );
  draw("hidden");
  await app.sync();
  spy.mockRestore();
  for (const colour of [BLUE, GREEN]) {
    locker.draw(surface, 400, 300, colour);
    await locker.sync();
    expect(await pixel(0, 0)).toBe(colour);
  }
  expect(await app.take(/^hidden/)).toBe("");
  timers[0]();
  expect(await app.take(/^hidden/)).toBe("hidden.discarded");
});
