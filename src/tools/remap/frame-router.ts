// Splits the raw frames of grabbed devices. Their keys and buttons pass through the seat, and all
// else goes straight to their clones, so that only the desktop's libinput interprets it.
import type { DeviceInfo, InputEvent } from "../../events/index.js";
import type { Frame, RawEvent } from "../../recording/index.js";
import { codeOfPress, FIRST_PAD_BUTTON, type Seat } from "../../seat/index.js";
import { BTN, EV, isButtonCode, MSC, REL } from "../../system/index.js";
import { remappedCodes } from "./rules.js";
import type { FrameOutput, OutputQueue } from "./output-queue.js";

const KEY_REPEAT = 2;
const PASSED_TYPES: readonly number[] = [EV.SYN, EV.REL, EV.ABS, EV.MSC, EV.SW];

const WHEELS: readonly number[] = [REL.WHEEL, REL.HWHEEL, REL.WHEEL_HI_RES, REL.HWHEEL_HI_RES];

type Press = InputEvent<"key" | "pointer-button" | "pad-button">;

/** A device that keys can come out of. */
export interface KeyOutput {
  readonly output: FrameOutput;
  /** Maps the seat's code for each of its keys and buttons to the kernel's. */
  readonly kernelCodes: ReadonlyMap<number, number>;
}

interface Source extends KeyOutput {
  readonly info: DeviceInfo;
  readonly seatCodes: ReadonlyMap<number, number>;
  /** The kernel's codes of the keys that are down in the seat. */
  readonly held: Set<number>;
}

/** The other types go towards a device. A scan code would give away the key that was replaced. */
const isPassedOn = ([type, code]: RawEvent): boolean =>
  PASSED_TYPES.includes(type) && !(type === EV.MSC && (code === MSC.SCAN || code === MSC.RAW));

/** Returns whether a held modifier would change what an event does, as in Ctrl+wheel. */
function usesModifiers([type, code, value]: RawEvent, { pad }: DeviceInfo): boolean {
  if (type === EV.REL) return WHEELS.includes(code);
  if (type === EV.KEY) return code === BTN.TOUCH && value !== 0;
  return type === EV.ABS && pad !== null && value !== 0;
}

function pressEvent(device: number, time: number, code: number, pressed: boolean): Press {
  const number = code - FIRST_PAD_BUTTON;
  if (number >= 0)
    return {
      type: "pad-button",
      time,
      device,
      number,
      modeGroup: 0,
      mode: 0,
      pressed,
      togglesMode: false,
    };
  const type = isButtonCode(code) ? "pointer-button" : "key";
  return { type, time, device, code, pressed, seatCount: Number(pressed) };
}

/** Is the seat's only source of input, and its only consumer. */
export class FrameRouter {
  private readonly sources = new Map<number, Source>();
  /** Where each key that is down was pressed. The seat may release it for another device. */
  private readonly pressedOn = new Map<number, KeyOutput>();

  /** `shared` take the keys that a clone lacks, and `onDropped` is called if they lack one too. */
  constructor(
    private readonly seat: Seat,
    private readonly queue: OutputQueue,
    private readonly shared: readonly KeyOutput[],
    private readonly onDropped: () => void,
  ) {
    seat.addConsumer((event) => {
      if (event.type === "key" || event.type === "pointer-button") this.sendKey(event);
      else if (event.type === "pad-button") this.write(this.sources.get(event.device), event);
    });
  }

  addDevice(info: DeviceInfo, clone: KeyOutput, time: number): void {
    const seatCodes = new Map([...clone.kernelCodes].map(([seat, kernel]) => [kernel, seat]));
    this.sources.set(info.id, { ...clone, info, seatCodes, held: new Set() });
    this.seat.handleEvent({ type: "device-added", time, device: info.id, info });
  }

  /** Releases what the device holds in the seat. */
  removeDevice(info: DeviceInfo, time: number): void {
    this.seat.handleEvent({ type: "device-removed", time, device: info.id, info });
    this.sources.delete(info.id);
  }

  handleFrame(device: number, { time, events }: Frame): void {
    const source = this.sources.get(device);
    if (!source) return;
    const passed: RawEvent[] = [];
    const presses: Press[] = [];
    for (const event of events) {
      const [type, code, value] = event;
      if (type !== EV.KEY) {
        if (isPassedOn(event)) passed.push(event);
      } else if (value !== KEY_REPEAT) {
        const seatCode = this.track(source, code, value !== 0);
        if (seatCode === undefined) passed.push(event);
        else presses.push(pressEvent(device, time, seatCode, value !== 0));
      }
    }
    // A scroll by nothing makes the seat hold an undecided key, whose modifier must come first.
    if (passed.some((it) => usesModifiers(it, source.info))) {
      const vertical = { value: 0, v120: 0, stop: false };
      this.seat.handleEvent({
        type: "scroll",
        time,
        device,
        source: "wheel",
        vertical,
        horizontal: null,
      });
    }
    if (passed.length > 0) this.queue.send(source.output, passed);
    for (const press of presses) this.seat.handleEvent(press);
  }

  /** Returns the seat's code for a press or release that goes through the seat. */
  private track(source: Source, code: number, pressed: boolean): number | undefined {
    const { info, seatCodes, held } = source;
    const seatCode = seatCodes.get(code);
    if (!pressed) return held.delete(code) ? seatCode : undefined;
    if (seatCode === undefined) return undefined;
    // A tablet's other buttons stay in their frames, which also say which tool they belong to.
    const isTablet = info.capabilities.some((it) => it.startsWith("tablet-"));
    if (isTablet && !remappedCodes(this.seat.config, info).has(seatCode)) return undefined;
    held.add(code);
    return seatCode;
  }

  private sendKey(event: InputEvent<"key" | "pointer-button">): void {
    const { device, code, pressed } = event;
    const target = pressed
      ? [this.sources.get(device), ...this.shared].find((it) => it?.kernelCodes.has(code))
      : this.pressedOn.get(code);
    if (pressed && target) this.pressedOn.set(code, target);
    else this.pressedOn.delete(code);
    this.write(target, event);
  }

  private write(target: KeyOutput | undefined, event: Press): void {
    const code = target?.kernelCodes.get(codeOfPress(event));
    if (!target || code === undefined) this.onDropped();
    else this.queue.sendKey(target.output, [EV.KEY, code, Number(event.pressed)]);
  }
}
