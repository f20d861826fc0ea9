import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, statSync, symlinkSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, fixture, scratch, tempFile, tsinput } from "../support/helpers.js";
import { imbalances, read } from "../support/recording-texts.js";

const TYPING = `Input device name: "Scripted Keys"
  Event type 1 (EV_KEY)
    Event code 25 (KEY_P) state 1
    Event code 31 (KEY_S)
    Event code 103 (KEY_UP)
  Event type 4 (EV_MSC)
    Event code 4 (MSC_SCAN)
${[
  [25, 0],
  [31, 1],
  [103, 1],
  [31, 0],
  [103, 0],
]
  .map(([code, value], index) =>
    [
      "type 4 (EV_MSC), code 4 (MSC_SCAN), value 70016",
      `type 1 (EV_KEY), code ${code} (?), value ${value}`,
      "-------------- SYN_REPORT ------------",
    ]
      .map((text) => `Event: time 170000000${index}.000000, ${text}\n`)
      .join(""),
  )
  .join("")}`;

const run = (...args: string[]) => tsinput(...args).ended();
const devicesOf = async (...args: string[]) => (await read((await run(...args)).stdout)).devices;

describe("convert", () => {
  test("writes the format of the extension, for its owner only, and replaces nothing unasked", async () => {
    const output = path.join(scratch(), "out.evemu");
    expect(await run("convert", fixture("mouse"), "-o", output)).toMatchObject({
      status: 0,
      stderr: "",
    });
    expect(readFileSync(output, "utf8")).toMatch(/^# EVEMU 1.3\n/);
    expect(statSync(output).mode & 0o777).toBe(0o600);
    expect((await run("convert", fixture("mouse"), "-o", output)).stderr).toContain("--force");
  });

  test("reads compressed standard input", async () => {
    const input = execFileSync("xz", { input: TYPING });
    const output = execFileSync(process.execPath, [CLI, "convert", "-"], { input });
    expect((await read(output)).devices).toMatchObject([{ initialState: [[1, 25, 1]] }]);
  });

  test("trims, with what was down as the initial state and released at the end", async () => {
    const [device] = await devicesOf("convert", tempFile(TYPING), "--start", "1.5", "--end", "2.5");
    expect(device.initialState).toEqual([[1, 31, 1]]);
    expect(device.frames.map(({ time }) => time)).toEqual([500_000, 1_000_000]);
    expect(imbalances(device)).toEqual([]);
  });

  test.each(["libinput", "evemu", "evtest"])(
    "masks keys, scan codes and state in %s",
    async (format) => {
      const [device] = await devicesOf(
        "convert",
        tempFile(TYPING),
        "--mask-keys",
        "--format",
        format,
      );
      const events = [...device.initialState, ...device.frames.flatMap((frame) => frame.events)];
      const distinct = new Set(events.map(([type, code, value]) => (type === 1 ? code : value)));
      expect(distinct).toEqual(new Set([30, 103]));
      expect(device.initialState).toEqual([[1, 30, 1]]);
      expect(device.codes.get(1)).toContain(30);
    },
  );

  test("an inferred description does not give away which keys were pressed", async () => {
    const masked = async (code: string) =>
      (
        await run(
          "convert",
          tempFile(`E: 0.000000 1 ${code} 1\nE: 0.000000 0 0 0\n`),
          "--mask-keys",
        )
      ).stdout;
    expect(await masked("1f")).toBe(await masked("201"));
  });

  test("merges files of different clocks, and chooses devices", async () => {
    const files = [tempFile(TYPING), fixture("mouse")];
    expect(await devicesOf("convert", ...files)).toMatchObject([
      { name: "Scripted Keys", frames: { 0: { time: 0 } } },
      { name: "Scripted Mouse", frames: { 0: { time: 0 } } },
    ]);
    expect(await devicesOf("convert", ...files, "--device", "Scripted Mouse")).toHaveLength(1);
    expect((await run("convert", ...files, "--format", "evtest")).stderr).toContain(
      "holds one device",
    );
    expect((await run("convert", ...files, "--device", "event9")).stderr).toContain(
      "(Scripted Keys)",
    );
  });
});

describe("minimize", () => {
  const failsOn = (pattern: string) => ["sh", "-c", `! grep -q '${pattern}' "$0"`];

  test("keeps the frames that the failure needs, with their releases", async () => {
    const [device] = await devicesOf("minimize", fixture("tour"), "--", ...failsOn("BTN_RIGHT"));
    expect(device.frames.map(({ events }) => events)).toEqual([[[1, 273, 1]], [[1, 273, 0]]]);
  });

  test("passes the path in place of {} and in the environment, and removes the file", async () => {
    const note = path.join(scratch(), "path");
    const script = `echo {} > ${note}; test {} = "$TSINPUT_RECORDING" && grep -q KEY_UP {} && exit 3; exit 0`;
    const result = await run("minimize", tempFile(TYPING), "--", "sh", "-c", script);
    expect(result).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("Kept 2 of 5 frames"),
    });
    expect(existsSync(path.dirname(readFileSync(note, "utf8")))).toBe(false);
  });

  test("does not follow the command into another failure", async () => {
    const script = `grep -q KEY_UP "$0" || exit 0; grep -q KEY_S "$0" && exit 3; exit 4`;
    const [device] = await devicesOf("minimize", tempFile(TYPING), "--", "sh", "-c", script);
    expect(device.frames).toHaveLength(4);
  });

  test.each([
    [["--", "true"], "succeeds on the whole recording"],
    [["--", "false"], "with no events at all"],
    [["--", "no-such-program"], "there is no such program"],
    [["--timeout", "0.05", "--", "sh", "-c", "sleep 60"], "did not end within 0.05 s"],
  ])("refuses %s", async (args, message) => {
    expect(await run("minimize", tempFile(TYPING), ...args)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("writes the smallest so far when it is interrupted", async () => {
    const script = `grep -q KEY_UP "$0" || exit 0; grep -q KEY_P "$0" && exit 3; kill -INT $PPID; sleep 60`;
    const { status, stdout } = await run("minimize", tempFile(TYPING), "--", "sh", "-c", script);
    expect(status).toBe(1);
    expect(stdout).toContain("KEY_UP");
  });

  test("never writes over its input", async () => {
    const input = tempFile(TYPING);
    symlinkSync(input, `${input}.link`);
    const { stderr } = await run(
      "minimize",
      input,
      "-o",
      `${input}.link`,
      "--force",
      "--",
      ...failsOn("KEY_S"),
    );
    expect(stderr).toContain("would write over the input");
    expect(readFileSync(input, "utf8")).toBe(TYPING);
  });
});
