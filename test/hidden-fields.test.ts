import { expect, onTestFinished, test } from "vitest";
import { createService, WaylandServer } from "../src/wayland.js";
import { openDesktop } from "./support/compositor.js";

test("the objects that users hold show no internal fields to JSON or a log", async () => {
  const { compositor, rig, join } = await openDesktop();
  const server = new WaylandServer();
  onTestFinished(() => server.close());
  const { connection } = await join();
  const { seat } = compositor;
  const objects = {
    compositor,
    seat,
    pointer: seat.pointer,
    virtualDevice: rig.switches(),
    input: rig.input,
    device: rig.input.devices[0],
    service: createService(),
    server,
    connection,
  };
  const fields = Object.entries(objects).map(([name, object]) => [name, Object.keys(object)]);

  expect(Object.fromEntries(fields)).toEqual({
    compositor: ["sink", "closed"],
    seat: ["keyboard", "pointer"],
    pointer: [],
    virtualDevice: [],
    input: ["closed"],
    device: ["info"],
    service: ["name"],
    server: [],
    connection: ["closed"],
  });
});
