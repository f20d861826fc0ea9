import { describe, expect, test } from "vitest";
import { applyEffect } from "../../src/locker/draw/effects.js";
import { readSettings, recoverFlags } from "../../src/locker/index.js";
import { scratch, tempFile } from "../support/helpers.js";

function read(args, config = "") {
  const warnings = [];
  const flags = recoverFlags([`--config=${tempFile(config)}`, "--image=desktop.png", ...args]);
  return { ...readSettings(flags, (it) => warnings.push(it)), warnings };
}

describe("options that obscure the image", () => {
  test("effects apply in order, the file's first", () => {
    expect(read(["--effect-blur", "7x5", "--effect-pix=4"], "effect-pixelate = 9")).toMatchObject({
      effects: [
        { kind: "pixelate", size: 9 },
        { kind: "blur", radius: 7, passes: 5 },
        { kind: "pixelate", size: 4 },
      ],
      images: new Map([["", "desktop.png"]]),
      warnings: [],
    });
  });

  const MISTAKES = [
    ...["", "=", "=7", "=0x5", "=7x0", "=-7x5", "=7x5x", "=7×5", "=99999x1"].map(
      (it) => `effect-blur${it}`,
    ),
    ...["", "=0", "=1", "=2.5", "=ten"].map((it) => `effect-pixelate${it}`),
    ...["effect-scale=0.1", "effect-greyscale", "effect-vignette=0:1", "effect-custom=hide.so"],
    ...["effect-compose=cover.png", "efect-blur=7x5", "effect_blur=7x5", "blur", "effect=blur"],
    ...["effect-blur 7x5", "Effect-Blur=7x5", "scaling=solid_colour"],
  ];
  test.each(MISTAKES)("%s gives no image, as a flag and in the file", (option) => {
    for (const { images, warnings } of [read([`--${option}`]), read([], option)]) {
      expect(images.size).toBe(0);
      expect(warnings.at(-1)).toContain("No image is shown");
    }
  });

  test.each([
    [["effect-blur", "7x5"]],
    [["–effect-blur=7x5"]],
    [["--clock", "7x5"]],
    [["--color=t-blur=7x5"]],
    [["-B"]],
    [["--config=/nonexistent/config"]],
  ])("%j gives no image", (args) => expect(read(args).images.size).toBe(0));

  test("a file that cannot be read gives no image", () => {
    expect(read([`--config=${scratch()}`]).images.size).toBe(0);
  });

  test("mistakes that uncover nothing keep the image", () => {
    const args = ["--fade-in", "0.2", "--indicator", "-S", "--color=red", "--font-size", "huge"];
    const { images, warnings } = read(args, "clock\ngrace=2");
    expect(images.size).toBe(1);
    expect(warnings).toHaveLength(6);
  });
});

describe("effects", () => {
  function apply(effect, rows, unit = 1) {
    const pixels = Int32Array.from(rows.flat(), (grey) => 0xff000000 | (grey * 0x010101));
    applyEffect(effect, pixels, rows[0].length, unit);
    const greys = Array.from(pixels, (it) => (it & 0xffffff) / 0x010101);
    return rows.map((row) => greys.splice(0, row.length));
  }

  test("blur is the mean of a box, which is cut off at the edges", () => {
    const dot = [
      [0, 0, 0, 0],
      [0, 180, 0, 0],
      [0, 0, 0, 0],
    ];
    expect(apply({ kind: "blur", radius: 1, passes: 1 }, dot)).toEqual([
      [45, 30, 30, 0],
      [30, 20, 20, 0],
      [45, 30, 30, 0],
    ]);
    expect(apply({ kind: "blur", radius: 9999, passes: 2 }, dot).flat()).toEqual(
      Array(12).fill(15),
    );
  });

  test("pixelate is the mean of each square, also of those that are cut off", () => {
    const rows = [
      [0, 40, 200],
      [80, 120, 100],
      [10, 30, 7],
    ];
    expect(apply({ kind: "pixelate", size: 2 }, rows)).toEqual([
      [60, 60, 150],
      [60, 60, 150],
      [20, 20, 7],
    ]);
    expect(apply({ kind: "pixelate", size: 2 }, rows, 2).flat()).toEqual(Array(9).fill(65));
  });
});
