// The same kernel devices, read at once by tsinput and by libinput's own tool.
import { readdirSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { fixture, tsinput } from "../support/helpers.js";
import { AS_TESTER, useGuest } from "./support/guest.js";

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

test("list and quirks agree with libinput's own tools on every kind of device", async () => {
  const devices = [];
  for (const name of FIXTURES) devices.push(await guest.plug(name));
  const blocksOf = (text: string) =>
    text
      .replace(/^Group: +\d+$/gm, "Group:")
      .split("\n\n")
      .map((it) => it.replace(/^\n|\n$/g, ""))
      .filter(Boolean)
      .sort();
  const theirs = blocksOf(await guest.sh("libinput list-devices; echo end"));
  expect(theirs.length).toBeGreaterThan(FIXTURES.length);
  expect(blocksOf(await guest.sh("tsinput list --format libinput; echo end"))).toEqual(theirs);

  const sections = [
    ["MatchUdevType=keyboard", "MatchBus=ps2", "AttrKeyboardIntegration=external"],
    ["MatchName=Scripted *", "MatchDMIModalias=dmi:*svnQEMU*", "AttrPalmSizeThreshold=7"],
    ["MatchVendor=0x1209", "MatchProduct=0x0001", "MatchVersion=0x0001", "AttrPalmSizeThreshold=9"],
    ["MatchUdevType=tablet-pad", "ModelTrackball=1"],
    ["MatchDeviceTree=*", "ModelChromebook=1"],
  ].flatMap((lines, index) => [`[Section ${index}]`, ...lines]);
  const file = "/etc/libinput/local-overrides.quirks";
  onTestFinished(() => guest.sh(`rm ${file}`));
  await guest.sh(`mkdir -p /etc/libinput; printf '%s\\n' '${sections.join("' '")}' >${file}`);
  const listed = JSON.parse(
    await guest.sh(`${AS_TESTER.join(" ")} tsinput quirks --format json`),
  ).devices;
  for (const { node } of devices) {
    const { name, quirks } = listed.find((it) => it.node === node);
    const ours = quirks.filter((it) => !it.overridden).map((it) => `${it.name}=${it.value}`);
    const text = await guest.sh(`libinput quirks list ${node}`);
    expect(ours.sort(), name).toEqual(text.split("\n").filter(Boolean).sort());
    expect(ours, name).not.toEqual([]);
  }
});

test("measure reads a live device until Ctrl+C", async () => {
  const mouse = await guest.plug("mouse");
  const measure = guest.start("tsinput", "measure", "report-rate", mouse.node);
  await measure.until(() => measure.stderr.includes("Ctrl+C ends"));
  await mouse.repeat([[[2, 0, 5]]], 40, 20);
  await measure.kill("SIGINT");
  await measure.ended();
  expect(measure.status).toBe(0);
  expect(measure.stdout).toMatch(/\n MOUSE_DPI=1000@\d+\n$/);
  expect(await guest.sh("ls /tmp")).not.toContain("tsinput-measure");
});
