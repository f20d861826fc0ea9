// The parser for `libinput record`'s own style must agree with the full one, or decline.
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { parseAnyYaml } from "../../src/recording/formats/libinput-record-document.js";
import { parsePlainYaml } from "../../src/recording/formats/plain-yaml.js";
import { readRecording } from "../../src/recording/index.js";

vi.mock(import("../../src/recording/formats/plain-yaml.js"), { spy: true });

const pathsIn = (value, path = []) => [
  path,
  ...Object.entries(typeof value === "object" ? (value ?? {}) : {}).flatMap(([key, inner]) =>
    pathsIn(inner, [...path, key]),
  ),
];

/** Returns whether the plain parser has taken the lines. */
function compare(lines) {
  const plain = parsePlainYaml(lines);
  if (!plain) return false;
  const full = parseAnyYaml(lines);
  expect(plain.value).toEqual(full.value);
  for (const path of pathsIn(full.value)) {
    // The items of a list in brackets are on the list's line.
    const line =
      plain.lineOf(path) ?? plain.lineOf(path.slice(0, -1)) ?? plain.lineOf(path.slice(0, -2));
    expect(line, `the line of ${path.join(".")}`).toBe(full.lineOf(path));
  }
  return true;
}

test.each(readdirSync("fixtures").filter((file) => file.endsWith(".yml")))(
  "it takes %s, with the same result",
  async (file) => {
    await readRecording(`fixtures/${file}`);
    expect(compare(vi.mocked(parsePlainYaml).mock.lastCall[0])).toBe(true);
  },
);

test("whatever generated lines it takes, the full parser reads the same", () => {
  const usual = [
    "",
    "",
    "1",
    "-7",
    "true",
    "/dev/a-1",
    '"a: \\"#\\\\"',
    "[1, -2] # b",
    "[[1], []]",
  ];
  const odd = ["010", "-0", "1#b", '"\\n"', "[1,]", "[1,2]", "~", "/a: 1", "a", "# b", "- 1", "1 "];
  const line = fc.tuple(
    fc.constantFrom("", "", "", " ", "  ", "  ", "    "),
    fc.constantFrom("", "", "- "),
    fc.constantFrom("", "a: ", "b-c: ", "d: ", "0: ", "12: ", "true: ", "null: ", "e:"),
    fc.oneof(
      { arbitrary: fc.constantFrom(...usual), weight: 8 },
      { arbitrary: fc.constantFrom(...odd), weight: 1 },
    ),
  );
  let taken = 0;
  fc.assert(
    fc.property(fc.array(line, { minLength: 2, maxLength: 5 }), (parts) => {
      if (compare(parts.map((it, index) => ({ text: it.join(""), number: 2 * index + 1 }))))
        taken++;
    }),
    { numRuns: Number(process.env.TEST_RUNS ?? 5000) },
  );
  expect(taken).toBeGreaterThan(50);
});
