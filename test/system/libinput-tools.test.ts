// The same kernel devices, read at once by tsinput and by libinput's own tool.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { fixture, tsinput } from "../support/helpers.js";
import { useGuest } from "./support/guest.js";

const guest = useGuest();
const FLAGS = ["--show-keycodes", "--enable-tap"];
const FIXTURES = readdirSync("fixtures")
  .filter((it) => it.endsWith(".yml") && it !== "tour.yml")
  .map((it) => it.slice(0, -4));

/** The two tools count time from different moments. */
const withoutTimes = (text: string) => text.replace(/[+-]\d+\.\d{3}s\t/g, "\t").split("\n");
/** Played in real time, a recording's speeds come out a little different. */
const withoutDecimals = (text: string) =>
  withoutTimes(text).map((line) => line.slice(10).replace(/ *[+-]?\d+\.\d+/g, "#"));

test.each(FIXTURES)(
  "%s: monitor through logind agrees with debug-events, and replay with both",
  async (name) => {
    const device = await guest.plug(name);
    const ours = guest.startOnVt(
      7,
      "tsinput",
      "monitor",
      "--format",
      "libinput",
      "--device",
      device.node,
      ...FLAGS,
    );
    const theirs = guest.start(
      "stdbuf",
      "-oL",
      "libinput",
      "debug-events",
      "--device",
      device.node,
      ...FLAGS,
    );
    for (const tool of [ours, theirs]) await tool.until(() => tool.stdout.includes("DEVICE_ADDED"));
    await device.play();

    const replayed = await tsinput(
      "replay",
      fixture(name),
      "--format",
      "libinput",
      ...FLAGS,
    ).ended();
    const lines = replayed.stdout.split("\n").length;
    expect(lines).toBeGreaterThan(3);
    for (const tool of [ours, theirs])
      await tool.until(() => tool.stdout.split("\n").length >= lines);
    // Under logind monitor reads the whole seat, so its groups are numbered otherwise.
    expect(withoutTimes(ours.stdout.replace(/group\d+ */, "group1  "))).toEqual(
      withoutTimes(theirs.stdout),
    );
    expect(withoutDecimals(replayed.stdout)).toEqual(withoutDecimals(theirs.stdout));
  },
);
