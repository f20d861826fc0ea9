// Tests that TypeScript's view of the native records is exactly that of native/libinput/record.h.
import { expect, onTestFinished, test, vi } from "vitest";
import { inputAddon } from "../../src/platform/libinput/addon.js";
import * as records from "../../src/platform/libinput/records.js";

const { recordLayout } = inputAddon();

test("every field and notice that the addon defines is known to the decoder", () => {
  const known = Object.values(records).map((it) => Object.keys(it).toSorted().join());
  expect(Object.keys(recordLayout)).toContain("Header");
  for (const [name, members] of Object.entries(recordLayout))
    expect(known, name).toContain(members.split(", ").toSorted().join());
});

test("every notice has a number below those of libinput's input events", () => {
  const firstInput = Math.min(...Object.values(records.Kind));
  expect(Math.max(...Object.values(records.Notice))).toBeLessThan(firstInput);
});

test("an addon that lacks a field is refused, with the field's name", async () => {
  const stale = { recordLayout: { ...recordLayout, Press: "code, state" } };
  vi.resetModules();
  vi.doMock("../../src/platform/libinput/addon.js", () => ({ inputAddon: () => stale }));
  onTestFinished(() => vi.doUnmock("../../src/platform/libinput/addon.js"));
  await expect(import("../../src/platform/libinput/records.js")).rejects.toMatchObject({
    code: "ADDON_UNAVAILABLE",
    message: expect.stringContaining("lacks Press.pressed"),
  });
});
