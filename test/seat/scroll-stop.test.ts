// libinput ends a scroll with one event, which stops every axis that is still moving. A stop that
// tsinput synthesizes must look the same, or a client starts kinetic scrolling on one axis alone.
import { describe, expect, onTestFinished, test } from "vitest";
import { createSeat, openInput } from "../../src/index.js";
import { waylandPlatform } from "../../src/wayland.js";
import * as client from "../../src/wayland/protocols/wayland.client.js";
import * as server from "../../src/wayland/protocols/wayland.server.js";
import { handPlatform } from "../support/helpers.js";
import { openServer } from "../support/wayland.js";
import { ofType, openSeat } from "./support.js";

const STOP = { value: 0, v120: 0, stop: true };
const MOVING = { value: 3, v120: 0, stop: false };

const stopsIn = (events) =>
  ofType(events, "scroll")
    .filter((it) => it.vertical?.stop || it.horizontal?.stop)
    .map(({ source, vertical, horizontal }) => ({ source, vertical, horizontal }));

/** Each starts a diagonal scroll on the real libinput, and leaves it in progress. */
const SCROLLS = {
  finger(rig) {
    const device = rig.touchpad();
    for (let step = 0; step < 30; step++)
      device.touch(...[0.2, 0.4].map((x) => [x + step * 0.01, 0.2 + step * 0.0143]));
    return { device, lift: () => device.touch().wait(1000) };
  },
  continuous(rig) {
    const device = rig.mouse();
    rig.input.devices[0].applySettings({ scrollMethod: "button", scrollButton: 274 });
    device.press("middle").wait(400).move(30, 30).move(30, 30);
    return { device, lift: () => device.release("middle") };
  },
};

describe.each(Object.keys(SCROLLS))("a diagonal %s scroll on libinput", (source) => {
  test.each([
    ["libinput itself", ({ lift }) => lift()],
    ["locking", ({ seat }) => seat.lock()],
    ["unplugging", ({ device }) => device.unplug()],
    ["a VT switch", ({ rig }) => rig.pauseSession()],
    ["disabling", ({ rig }) => rig.input.devices[0].applySettings({ sendEvents: "disabled" })],
    ["removing the consumer", ({ removeConsumer }) => removeConsumer()],
  ])("is stopped in one event by %s", async (_, end) => {
    const { seat, rig } = await openSeat();
    const events = [];
    const removeConsumer = seat.addConsumer((it) => events.push(it));
    end({ seat, rig, removeConsumer, ...SCROLLS[source](rig) });
    rig.advance(0);
    expect(stopsIn(events)).toEqual([{ source, vertical: STOP, horizontal: STOP }]);
  });
});

describe.each([
  ["both axes moving", [[MOVING, MOVING]], { vertical: STOP, horizontal: STOP }],
  [
    "axes that began apart",
    [
      [null, MOVING],
      [MOVING, null],
    ],
    { vertical: STOP, horizontal: STOP },
  ],
  [
    "the vertical axis already stopped",
    [
      [MOVING, MOVING],
      [STOP, null],
    ],
    { vertical: null, horizontal: STOP },
  ],
  [
    "the horizontal axis already stopped",
    [
      [MOVING, MOVING],
      [MOVING, STOP],
    ],
    { vertical: STOP, horizontal: null },
  ],
])("with %s", (_, steps, axes) => {
  /** Leaves a finger scroll and a continuous one in progress, through `filter` if there is one. */
  async function scrolling(filter?) {
    const events = [];
    const platform = handPlatform();
    const seat = createSeat({ onEvent: (it) => events.push(it) });
    const input = await openInput({ platform, sink: seat });
    onTestFinished(() => input.close().then(() => seat.close()));
    const removeFilter = filter && seat.addFilter(filter);
    const device = platform.plug();
    for (const source of ["continuous", "finger"])
      for (const step of steps) device.emit("scroll", source, ...step);
    events.length = 0;
    return { events, seat, input, device, removeFilter };
  }
  const oneForEachSource = [
    { source: "finger", ...axes },
    { source: "continuous", ...axes },
  ];

  test.each([
    ["locking", ({ seat }) => seat.lock()],
    ["unplugging", ({ device }) => device.unplug()],
    ["closing the input", ({ input }) => input.close()],
  ])("%s sends one stop for each source", async (_, end) => {
    const setUp = await scrolling();
    await end(setUp);
    expect(stopsIn(setUp.events)).toEqual(oneForEachSource);
  });

  test("removing a filter sends one stop for each scroll that it made", async () => {
    const { events, removeFilter } = await scrolling((event, next) =>
      next({ ...event, device: 0 }),
    );
    removeFilter();
    expect(stopsIn(events)).toEqual(oneForEachSource);
  });
});

test("a pointer that leaves the surface stops a diagonal scroll in one event", async () => {
  const { server: display, join } = openServer();
  let surface, pointer;
  display.addGlobal(server.WlCompositor, {
    version: 4,
    bind: (it) => it.handle({ createSurface: (made) => (surface = made) }),
  });
  display.addGlobal(server.WlSeat, {
    version: 5,
    bind: (seat) =>
      seat
        .handle({ getPointer: (made) => (pointer = made) })
        .sendCapabilities(server.WlSeatCapability.pointer),
  });
  const connection = await join();
  connection.bind(client.WlCompositor).createSurface();
  const events = [];
  const input = await openInput({
    platform: waylandPlatform({ connection, locate: () => ({ width: 100, height: 100 }) }),
    onEvent: (it) => events.push(it),
  });
  onTestFinished(() => input.close());

  pointer.sendEnter(1, surface, 0, 0);
  pointer.sendAxisSource(server.WlPointerAxisSource.finger);
  for (const axis of Object.values(server.WlPointerAxis)) pointer.sendAxis(0, axis, 3);
  pointer.sendFrame();
  pointer.sendLeave(2, surface);
  await connection.roundtrip();
  expect(stopsIn(events)).toEqual([{ source: "finger", vertical: STOP, horizontal: STOP }]);
});
