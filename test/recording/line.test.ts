import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { forEachLine, Line } from "../../src/recording/line.js";

test("lines of any length and ending come out whole, wherever the chunks end", async () => {
  const lines = fc.array(
    fc.tuple(fc.integer({ min: 1, max: 3000 }), fc.constantFrom("\n", "\r\n", "\r")),
  );
  const sizes = fc.array(fc.oneof(fc.nat(3), fc.nat(5000)));
  await fc.assert(
    fc.asyncProperty(lines, sizes, async (shapes, sizes) => {
      const texts = shapes.map(([length], index) => "".padEnd(length, `${index}abcdef`));
      const bytes = Buffer.from(texts.map((text, index) => text + shapes[index][1]).join(""));
      let offset = 0;
      const chunks = [...sizes, bytes.length].map((size) =>
        bytes.subarray(offset, (offset += size)),
      );
      const seen = [];
      await forEachLine(Readable.from(chunks), (line) => seen.push(line.text()));
      expect(seen).toEqual(texts);
    }),
  );
});

test.each([
  ["1,  -20,003", [1, -20, 3]],
  ["1 ,\t+2,\u00a03", [1, 2, 3]],
  ["-0, 2, -", [0, 2, NaN]],
  ["1, 2", [1, 2, NaN]],
])("the integers of %j are %j", (text, expected) => {
  const values = new Float64Array(3);
  Line.of({ text, number: 1 }).integers(values);
  expect([...values]).toEqual(expected);
});
