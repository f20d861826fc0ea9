// Assembles `tsinput remap`. libinput only finds the devices and says what they are. Each one that
// the rules remap is opened again, grabbed and read raw, and a seat remaps its keys.
import type { DeviceInfo, InputEvent } from "../../events/index.js";
import {
  describeKeyboard,
  describeMouse,
  OUTPUT_NAMES,
  UinputTarget,
} from "../../forward/index.js";
import { openInput, type Input } from "../../platform/index.js";
import type { Frame } from "../../recording/index.js";
import { createSeat, type Seat } from "../../seat/index.js";
import { EV, lazy, messageOf, system, type Logger } from "../../system/index.js";
import { maskAllEvents } from "../record/evdev-node.js";
import { OUTPUT_MARK } from "./clone.js";
import { EMERGENCY_CHORD, EmergencyChord } from "./emergency-chord.js";
import { FrameRouter, type KeyOutput } from "./frame-router.js";
import { sameCodes } from "./key-codes.js";
import { OutputQueue } from "./output-queue.js";
import { hasAnyCode, remapDevice, type RemapContext } from "./remapped-device.js";
import { onlyRemapping, remappedCodes, remapsAnything } from "./rules.js";
import { DeviceSelection } from "./selection.js";
import { Watchdog } from "./watchdog.js";

/** A device that is made through uinput belongs to seat0, so no other seat's may be cloned. */
const SOURCES = { seat: "seat0", ignore: [OUTPUT_NAMES], "ignore-phys": [`*${OUTPUT_MARK}`] };

/** Creates the devices for the keys that a clone lacks, such as those that a mouse's button types. */
function plugSharedOutputs(uinput: UinputTarget): KeyOutput[] {
  return [describeKeyboard("tsinput remap keyboard"), describeMouse("tsinput remap mouse")].map(
    (it) => ({ output: uinput.plug(it, { phys: OUTPUT_MARK }), kernelCodes: sameCodes(it) }),
  );
}

/** Keeps libinput from reading a device, which would wake this process for every motion. */
async function silence(input: Input, { id }: DeviceInfo): Promise<void> {
  const data = new Uint8Array(Uint32Array.of(id).buffer);
  for (const fd of (await input.operation({ type: "evdev:device-fd", data })).fds) {
    try {
      maskAllEvents(fd);
    } finally {
      system().close(fd);
    }
  }
}

class Remapper {
  private readonly uinput = new UinputTarget();
  private readonly chord = new EmergencyChord();
  private readonly queue = new OutputQueue();
  /** Aborts without a failure, on the emergency chord. */
  private readonly emergency = new AbortController();
  /** This seat gets no input. It checks the whole file, and follows its changes. */
  private readonly file: Seat;
  /** This seat has only the file's remapping. */
  private readonly seat: Seat;
  private readonly selection: DeviceSelection;
  private readonly context: RemapContext;
  private input: Input | undefined;

  constructor(
    private readonly configFile: string,
    private readonly log: Logger,
    private readonly stop: AbortController,
  ) {
    const { uinput, queue } = this;
    const fail = (error: unknown): void => stop.abort(error);
    this.file = createSeat({ configFile, onReload: () => this.applyRules(), logger: log });
    const seat = (this.seat = createSeat({ leds: false, logger: log }));
    const warnOfDrop = lazy(() => {
      log.warn("A rule gives a button that neither its device nor a mouse has. It is dropped.");
      return true;
    });
    this.context = {
      router: new FrameRouter(seat, queue, plugSharedOutputs(uinput), warnOfDrop),
      watchdog: new Watchdog(fail),
      onFrame: (device, frame) => this.handleFrame(device, frame),
      uinput,
      log,
      fail,
    };
    this.selection = new DeviceSelection({
      async isWanted(info) {
        const codes = remappedCodes(seat.config, info);
        return codes.size > 0 && hasAnyCode(info, info.node ?? "", codes);
      },
      remap: (info, signal) =>
        remapDevice(info, info.node ?? "", this.context, signal).finally(() =>
          this.chord.forgetDevice(info.id),
        ),
      log,
    });
    this.applyRules();
  }

  async run(): Promise<void> {
    const { log } = this;
    const signal = AbortSignal.any([this.stop.signal, this.emergency.signal]);
    try {
      await this.uinput.initialized(signal);
      const { closed } = await openInput({
        platform: "evdev",
        options: SOURCES,
        console: "direct",
        sink: {
          attachInput: (input) => this.seat.attachInput((this.input = input)),
          handleEvent: (event) => this.handleLibinputEvent(event),
        },
        logger: log,
        signal,
      });
      log.info(`Remapping. ${EMERGENCY_CHORD} ends it.`);
      await closed;
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.close();
    }
  }

  private async close(): Promise<void> {
    // The outputs go first, so that nothing that was held back is typed. The kernel releases their keys.
    await this.uinput.close();
    await this.selection.close();
    this.file.close();
    this.seat.close();
    this.queue.clear();
    this.context.watchdog.close();
  }

  private applyRules(): void {
    const config = onlyRemapping(this.file.config);
    if (!remapsAnything(config)) this.log.warn(`${this.configFile} has no rule that remaps.`);
    this.seat.configure(config);
    this.selection.updateAll();
  }

  /** Keys arrive here only from a keyboard that is not grabbed. */
  private handleLibinputEvent(event: InputEvent): void {
    if (event.type === "key") this.checkChord(event.device, event.code, event.pressed);
    else if (event.type === "device-removed") void this.selection.remove(event.device);
    else if (event.type === "device-added") {
      const { info } = event;
      this.selection.add(info);
      // libinput stops reading a laptop's keyboard for as long as it takes it to be in tablet mode.
      const isNeeded = info.capabilities.includes("alphanumeric") || info.switches.length > 0;
      if (this.input && !isNeeded)
        silence(this.input, info).catch((error: unknown) => this.log.debug(messageOf(error)));
    }
  }

  private handleFrame(device: number, frame: Frame): void {
    for (const [type, code, value] of frame.events)
      if (type === EV.KEY) this.checkChord(device, code, value !== 0);
    if (!this.emergency.signal.aborted) this.context.router.handleFrame(device, frame);
  }

  private checkChord(device: number, code: number, pressed: boolean): void {
    if (!this.chord.update(device, code, pressed) || this.emergency.signal.aborted) return;
    void this.uinput.close();
    this.emergency.abort();
    this.log.warn(`${EMERGENCY_CHORD} was pressed, so remapping ends.`);
  }
}

/**
 * Remaps the devices as a configuration file says, and follows its changes. Resolves after the
 * emergency chord, or once `stop` has aborted, which it also does itself with any later failure.
 */
export function remapDevices(
  configFile: string,
  log: Logger,
  stop: AbortController,
): Promise<void> {
  return new Remapper(configFile, log, stop).run();
}
