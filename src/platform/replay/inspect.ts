// Shows a recording's devices as libinput would find them, for the tools that do not replay it.
import type { Axis, RecordedDevice } from "../../recording/index.js";
import type { Logger, UdevProperties } from "../../system/index.js";
import type { Options } from "../contract.js";
import { requireSimulatedKernel } from "../libinput/addon.js";
import { NO_DMI } from "./constants.js";
import { loadRecording } from "./load.js";
import { chooseSysnames } from "./plug.js";
import { matchLines, replayQuirks, type QuirksText } from "./quirks.js";
import { applyUdevRules, udevName } from "./udev-rules.js";

export { loadQuirks, MAX_QUIRKS_BYTES, quirksDirectory } from "./quirks.js";

export interface InspectedDevice extends RecordedDevice {
  readonly node: string;
  /** The udev properties of the device and of its parent. */
  readonly properties: UdevProperties;
  /** The axes after udev's corrections. */
  readonly axes: ReadonlyMap<number, Axis>;
  /** The device's name as the hardware database matches it. */
  readonly udevName: string;
  /** The lines of a quirks section that select the device. */
  readonly matchLines: readonly string[];
}

export interface InspectedRecording {
  readonly source: string;
  readonly dmi: string;
  readonly devices: readonly InspectedDevice[];
  /** What libinput reads after its own quirks. */
  readonly quirks: readonly QuirksText[];
}

/** Reads the recording that `options`, which are the replay platform's, name. */
export async function inspectRecording(options: Options, log: Logger): Promise<InspectedRecording> {
  requireSimulatedKernel();
  const { source, dmi = NO_DMI, devices } = await loadRecording(options, log);
  const descriptions = devices.map(({ description }) => description);
  const sysnames = chooseSysnames(descriptions);
  const inspected = devices.map((device, index): InspectedDevice => {
    const { properties, parentProperties, axes } = applyUdevRules(device.description, dmi);
    return {
      ...device,
      node: `/dev/input/${sysnames[index] ?? ""}`,
      properties: { ...parentProperties, ...properties },
      axes,
      udevName: udevName(device.description),
      matchLines: matchLines(device.description, dmi),
    };
  });
  const quirks = replayQuirks(descriptions, dmi, (message) => log.warn(message));
  return { source, dmi, devices: inspected, quirks };
}
