import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { strftime } from "../../src/locker/draw/strftime.js";
import { readSettings, recoverFlags } from "../../src/locker/index.js";
import { clockPeriod } from "../../src/locker/time-format.js";
import { tempFile } from "../support/helpers.js";

/** This is 2001-09-09 01:46:40 UTC. */
const TIME = 1_000_000_000;

function read(args, config = "") {
  const warnings = [];
  const flags = recoverFlags([`--config=${tempFile(config)}`, "--image=desktop.png", ...args]);
  return { ...readSettings(flags, (it) => warnings.push(it)), warnings };
}

test("a theme comes from the file and the flags, and the flags win", () => {
  const config = 'clock\ntimestr=%T\ndatestr=\ntext-ver="One = moment"\ncard-color=11223344';
  const settings = read(["--timestr", "%H h", "--text-wrong", "No", "--card-radius=0"], config);
  expect(settings).toMatchObject({
    timestr: "%H h",
    datestr: "",
    texts: { "text-ver": "One = moment", "text-wrong": "No", "text-clear": "Cleared" },
    numbers: { "card-radius": 0 },
    warnings: [],
  });
  expect(settings.colours.get("card")).toBe(0x11223344);
});

test.each([
  ["timestr=%2000000000d", "a field may be at most 99 characters wide"],
  ["datestr=%_0100Ey", "a field may be at most 99 characters wide"],
  [`timestr=${"%c".repeat(101)}`, "at most 200 characters"],
  ["timestr=%H\0%M", "null character"],
  [`text-ver=${"x".repeat(201)}`, "at most 200 characters"],
  ["time-font-size=1e9", "a number from 6 to 400"],
  ["card-color=blue", "is not a colour"],
])("mistake %# in a theme only warns, and keeps the default and the image", (line, cause) => {
  expect(read([], line)).toEqual({ ...read([]), warnings: [expect.stringContaining(cause)] });
});

test.each([
  ["--da", "daemonize"],
  ["--ti", "tiling"],
  ["--text-w", "text-wrong-color"],
  ["--text-wrong", "text-wrong"],
  ["--times", "timestr"],
])("%s means --%s", (given, name) => expect(recoverFlags([given])[0].name).toBe(name));

test("a format is the C library's, in the local time zone", () => {
  vi.stubEnv("LC_ALL", "C");
  vi.stubEnv("TZ", "XYZ-5:30");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(strftime("%a %-d %b, %T %Z — 100%% 時", TIME)).toBe("Sun 9 Sep, 07:16:40 XYZ — 100% 時");
  expect(strftime("%99c".repeat(50), TIME)).toHaveLength(99 * 50);
});

test("the clock ticks each second if and only if its text changes within a minute", () => {
  const conversion = fc
    .tuple(
      fc.constantFrom("", "-", "_", "0", "^", "#", "_3", "12"),
      fc.constantFrom(..."aAbBcCdDeFgGhHIjklmMnpPrRsStTuUVwWxXyYzZ%", "OS", "Ec", "EX", "Oy"),
    )
    .map((parts) => `%${parts.join("")}`);
  const formats = fc.array(fc.oneof(conversion, fc.constantFrom("S", "T", " ", "%%")));
  fc.assert(
    fc.property(formats, (parts) => {
      const format = parts.join("");
      const period = strftime(format, TIME) === strftime(format, TIME + 1) ? 60 : 1;
      expect(clockPeriod({ timestr: format })).toBe(period);
      expect(clockPeriod({ datestr: format })).toBe(period);
    }),
    { seed: 1, numRuns: 500 },
  );
});
