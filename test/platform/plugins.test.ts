// No Debian release has a libinput that loads plugins unasked, so this checks the calls that are made.
import { expect, onTestFinished, test, vi } from "vitest";
import { libinput } from "../../src/platform/libinput/addon.js";
import { loadPlugins } from "../../src/platform/libinput/plugins.js";

test.each([
  { options: {}, simulated: false, calls: [] },
  { options: {}, simulated: true, calls: ["load_plugins"] },
  { options: { plugins: false }, simulated: false, calls: ["load_plugins"] },
  { options: { plugins: false, "plugin-path": ["/a"] }, simulated: false, calls: ["load_plugins"] },
  { options: { plugins: true }, simulated: true, calls: ["append_default_paths", "load_plugins"] },
  { options: { "plugin-path": ["/a"] }, simulated: true, calls: ["append_path", "load_plugins"] },
])("$options, simulated: $simulated, calls $calls", ({ options, simulated, calls }) => {
  const made = [];
  const record = (name) => (made.push(name.replace("libinput_plugin_system_", "")), 0);
  onTestFinished(() => void vi.restoreAllMocks());
  vi.spyOn(libinput, "has").mockReturnValue(true);
  for (const method of ["int", "void"] as const)
    vi.spyOn(libinput, method).mockImplementation(record);
  loadPlugins(1n, options, simulated);
  expect(made).toEqual(calls);
});
