// Golden files that were written by another libinput, or by the first release.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { actionsOf } from "../../src/tools/golden/actions.js";
import { fixture, replay, scratch, tempFile, tsinput } from "../support/helpers.js";
import { LIBINPUT_VERSION } from "../support/libinput-version.js";

const run = (...args) => tsinput(...args).ended();

/** Writes a golden file. `check` changes each of its events with `edit`, and then compares. */
async function goldenOf(recording) {
  const file = path.join(scratch(), "events.golden");
  await run("replay", recording, "--expect", file, "--update");
  const [header, ...lines] = readFileSync(file, "utf8").trim().split("\n");
  const check = (edit, ...flags) => {
    const events = lines.flatMap((line) => edit(JSON.parse(line)));
    const text = [
      "# tsinput golden file, libinput 1.0.0",
      ...events.map((it) => JSON.stringify(it)),
    ];
    writeFileSync(file, text.join("\n"));
    return run("replay", recording, "--expect", file, ...flags);
  };
  return { header, check };
}

const edited = (type, change) => (event) =>
  event.type === type ? { ...event, ...change(event) } : event;

test("the header names libinput's version, and a failure starts with a mismatch", async () => {
  const { header, check } = await goldenOf(fixture("mouse"));
  expect(header).toBe(`# tsinput golden file, libinput ${LIBINPUT_VERSION}`);
  expect(await check((it) => it), "equal events").toMatchObject({ status: 0, stdout: "" });
  const { status, stdout } = await check(edited("pointer-motion", () => ({ dx: 99 })));
  expect(status).toBe(1);
  expect(stdout.split("\n")[0]).toContain(
    `written with libinput 1.0.0, and this is libinput ${LIBINPUT_VERSION}.`,
  );
});

test("--tolerance covers distances and times, and never a code", async () => {
  const { check } = await goldenOf(fixture("mouse"));
  const statusOf = async (edit, tolerance) => (await check(edit, "--tolerance", tolerance)).status;
  const nudged = edited("pointer-motion", ({ dx, time }) => ({ dx: dx + 0.1, time: time + 9000 }));
  const scaled = edited("pointer-motion", ({ dx }) => ({ dx: dx * 1.03 }));
  const otherButton = edited("pointer-button", ({ code }) => ({ code: code + 1 }));
  expect(await statusOf(nudged, "0.1"), "within an amount").toBe(0);
  expect(await statusOf(nudged, "0.09"), "past an amount").toBe(1);
  expect(await statusOf(scaled, "4%"), "within a percentage").toBe(0);
  expect(await statusOf(scaled, "2%"), "past a percentage").toBe(1);
  expect(await statusOf(otherButton, "1000"), "another button").toBe(1);
  expect(await statusOf(nudged, "-1"), "a negative tolerance").toBe(2);
});

describe("--compare actions", () => {
  test("passes other times, distances and counts, and fails another direction", async () => {
    const { check } = await goldenOf(fixture("touchpad"));
    const slower = (event) => {
      const changed = { ...event, time: event.time + 5000, ...(event.dx && { dx: event.dx / 3 }) };
      return event.type === "pointer-motion"
        ? []
        : event.type === "swipe-update"
          ? [changed, changed]
          : changed;
    };
    expect(await check(slower, "--compare", "actions")).toMatchObject({ status: 0, stdout: "" });
    const reversed = edited("swipe-update", ({ dx }) => ({ dx: -dx }));
    const { status, stdout } = await check(reversed, "--compare", "actions");
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /^- .* swipe {2}fingers=3 {2}direction="left"\n\+ .* direction="right"$/m,
    );
  });

  test.each([
    ["touchpad", ["scroll down", "swipe right", "pinch out", "hold"]],
    ["switches", ["switch", "switch", "switch", "switch"]],
  ])("the %s fixture is reduced to what happened", async (name, expected) => {
    const { events } = await replay(fixture(name));
    const actions = actionsOf(events.map((fields) => ({ fields, line: 0 })));
    const named = actions.map(({ fields }) =>
      [fields.type, fields.direction ?? []].flat().join(" "),
    );
    expect(named.filter((it) => it !== "pointer-button")).toEqual(expected);
  });
});

describe("the state in a header", () => {
  const IN_TABLET_MODE = `Input driver version is 1.0.1
Input device ID: bus 0x19 vendor 0x0 product 0x5 version 0x0
Input device name: "Scripted Switch"
Supported events:
  Event type 0 (EV_SYN)
  Event type 5 (EV_SW)
    Event code 1 (SW_TABLET_MODE) state 1
Testing ... (interrupt to exit)
Event: time 5.000000, type 5 (EV_SW), code 1 (SW_TABLET_MODE), value 0
Event: time 5.000000, -------------- SYN_REPORT ------------
`;
  const json = async (file, ...flags) =>
    (await run("replay", file, "--format=json", ...flags)).stdout;

  test("is ignored for a golden file without a header, unless that was written with it", async () => {
    const recording = tempFile(IN_TABLET_MODE);
    const [fromZero, fromHeader] = [
      await json(recording, "--ignore-initial-state"),
      await json(recording),
    ];
    expect(fromZero).not.toContain('"type":"switch"');
    expect(fromHeader).toContain('"type":"switch"');
    const statusWith = async (text) =>
      (await run("replay", recording, "--expect", tempFile(text))).status;
    const header = `# tsinput golden file, libinput ${LIBINPUT_VERSION}\n`;
    expect(await statusWith(fromZero), "the first release's").toBe(0);
    expect(await statusWith(fromHeader), "today's JSON output").toBe(0);
    expect(await statusWith(header + fromZero), "one with a header").toBe(1);
  });
});
