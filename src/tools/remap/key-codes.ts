// Finds the codes by which the seat knows a device's keys and buttons.
import type { DeviceInfo, InputEvent } from "../../events/index.js";
import {
  createScriptedPlatform,
  openInput,
  VERSION,
  type PlatformModule,
  type ScriptedPlatform,
} from "../../platform/index.js";
import { isContactKey, type DeviceDescription } from "../../recording/index.js";
import { codeOfPress } from "../../seat/index.js";
import { BTN, createLogger, EV, isButtonCode } from "../../system/index.js";

const PEN_BUTTONS: readonly number[] = [BTN.STYLUS, BTN.STYLUS2, BTN.STYLUS3];

const keysOf = ({ codes }: DeviceDescription): number[] => [...(codes.get(EV.KEY) ?? [])];

/** Maps each of a device's keys and buttons that `isUsed` accepts to itself. */
export const sameCodes = (
  description: DeviceDescription,
  isUsed: (code: number) => boolean = () => true,
): Map<number, number> =>
  new Map(
    keysOf(description)
      .filter(isUsed)
      .map((code) => [code, code]),
  );

/**
 * libinput numbers a pad's buttons from libwacom's data, and has no call that says how. So each is
 * pressed on a copy of the pad in the simulated kernel.
 */
async function padCodes(description: DeviceDescription): Promise<Map<number, number>> {
  let kernel: ScriptedPlatform | undefined;
  const platform: PlatformModule = {
    describe: () => ({ name: "pad", version: VERSION }),
    addOptions: () => undefined,
    probe: () => ({ priority: "best", reason: "a pad's buttons need numbers" }),
    create: async (context) => (kernel = await createScriptedPlatform(context)),
  };
  const events: InputEvent[] = [];
  const onEvent = (event: InputEvent): void => void events.push(event);
  const input = await openInput({ platform, onEvent, logger: createLogger("silent") });
  try {
    const codes = new Map<number, number>();
    const pad = kernel?.plug(description) ?? 0;
    for (const code of keysOf(description)) {
      for (const value of [1, 0]) kernel?.send(pad, [[EV.KEY, code, value]]);
      for (const event of events.splice(0))
        if ("pressed" in event) codes.set(codeOfPress(event), code);
    }
    return codes;
  } finally {
    await input.close();
  }
}

/** Maps the seat's code for each key and button that can be remapped to the kernel's. */
export async function kernelCodesOf(
  { capabilities }: DeviceInfo,
  description: DeviceDescription,
): Promise<Map<number, number>> {
  if (capabilities.includes("tablet-pad")) return padCodes(description);
  if (capabilities.includes("tablet-tool"))
    return sameCodes(description, (code) => PEN_BUTTONS.includes(code));
  return sameCodes(
    description,
    (code) =>
      !isContactKey(code) && capabilities.includes(isButtonCode(code) ? "pointer" : "keyboard"),
  );
}
