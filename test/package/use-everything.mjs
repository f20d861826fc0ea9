// Uses each addon of the installed package, and prints what it saw as JSON.
import { readdirSync } from "node:fs";
import { createFormatter, createSeat, openInput } from "tsinput";
import { startCompositor } from "tsinput/compositor";
import { openRig } from "tsinput/testing";
import { connect } from "tsinput/wayland";

const FIXTURES = "node_modules/tsinput/fixtures";
const seen = { arch: process.arch, replays: {}, typed: "" };

for (const name of readdirSync(FIXTURES).filter((it) => it.endsWith(".yml"))) {
  const input = await openInput({ recording: `${FIXTURES}/${name}`, settings: { tap: true } });
  const format = createFormatter("text");
  seen.replays[name] = [];
  for await (const event of input) seen.replays[name].push(format(event));
}

const seat = createSeat({
  config: { keyboard: { layout: "de" } },
  onEvent: (event) => event.type === "key" && (seen.typed += event.text),
});
const rig = await openRig({ sink: seat });
rig.keyboard().type("y;");
rig.touchpad();
rig.input.devices[1].applySettings({ accelSpeed: -0.25 });
seen.accelSpeed = rig.input.devices[1].settings().accelSpeed;
await rig.close();

const compositor = await startCompositor({
  display: "headless",
  socket: `${process.cwd()}/wayland`,
  outputs: [{ width: 64, height: 48 }],
});
const connection = await connect({ socket: compositor.socket });
seen.hasSeat = connection.versionOf("wl_seat") > 0;
seen.background = (await compositor.screenshot()).pixels[0];
connection.close();
await compositor.close();

console.log(JSON.stringify(seen));
