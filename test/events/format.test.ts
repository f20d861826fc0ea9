import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { models } from "../../scripts/fixtures/models.mjs";
import { fixed } from "../../src/events/format/shared.js";
import { createFormatter, defaultBuilder, keyCode, keyName } from "../../src/index.js";
import { fixture, replay, scripted } from "../support/helpers.js";

const FORMATS = ["text", "json", "libinput"];

test("numbers are rounded as C rounds them", () => {
  const halves = fc.integer({ min: -99_999, max: 99_999 }).map((it) => it / 32);
  const values = [
    -0,
    ...fc.sample(fc.oneof(halves, fc.double({ min: -1e4, max: 1e4, noNaN: true })), 2000),
  ];
  const exact = values.map((it) => (Object.is(it, -0) ? "-0" : it.toFixed(100)));
  for (const precision of [0, 1, 2]) {
    const fromC = execFileSync("printf", [`%6.${precision}f\n`, ...exact], {
      encoding: "utf8",
      env: { ...process.env, LC_ALL: "C" },
    });
    expect(values.map((it) => fixed(it, precision, 6))).toEqual(fromC.split("\n").slice(0, -1));
  }
});

describe.each(FORMATS)("%s", (format) => {
  const keyLine = (name, options = {}) =>
    createFormatter(format, options)(defaultBuilder.key(1, 0, keyCode(name), true, 1));

  test("keys that can type all look alike unless they are asked for", () => {
    for (const name of [
      "KEY_Z",
      "KEY_1",
      "KEY_LEFTSHIFT",
      "KEY_102ND",
      "KEY_RO",
      "KEY_YEN",
      "KEY_KPSLASH",
      "KEY_RIGHTALT",
      "KEY_NUMERIC_5",
    ]) {
      expect(keyLine(name), name).toBe(keyLine("KEY_A"));
      expect(keyLine(name, { showKeycodes: true })).toContain(name);
    }
    expect(keyLine("KEY_VOLUMEUP")).toContain("KEY_VOLUMEUP");
  });

  test("a device's name stays text", async () => {
    const name = 'a\x1b[2J\x07\r\n\u009b\u202e\x7f"\\b';
    const { all } = await replay(scripted([{ ...models.mouse, name }], () => undefined));
    expect(all[0].info.name).toBe(name);
    const line = createFormatter(format)(all[0]);
    expect(line).not.toMatch(/[\p{Cc}\u202e]/u);
    if (format === "json") expect(JSON.parse(line).info.name).toBe(name);
  });
});

test("a JSON line is the event, with the schema's version and the code's name", async () => {
  const { events } = await replay(fixture("mouse"));
  expect(createFormatter("json")(events[4])).toBe(
    '{"v":1,"type":"pointer-button","time":1000124000,"device":1,"code":272,"pressed":true,"seatCount":1,"name":"BTN_LEFT"}',
  );
});

test("the manual names every kind of event and every field", async () => {
  const manual = readFileSync("docs/events.md", "utf8");
  const { all } = await replay(fixture("pen"));
  const kinds = Object.values(defaultBuilder).map((build) => build());
  const names = [
    ...kinds.flatMap((it) => [it.type, ...Object.keys(it)]),
    ...[all[0].info, all[1].tool, all[1].axes].flatMap(Object.keys),
  ];
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test("key names and codes convert both ways", () => {
  expect(keyName(30)).toBe("KEY_A");
  for (const code of [-1, 0x2fe, 1.5]) expect(keyName(code), `code ${code}`).toBeNull();
  expect(keyCode("BTN_MIDDLE")).toBe(274);
  for (const name of ["REL_X", ""]) expect(keyCode(name), `"${name}"`).toBeNull();
});
