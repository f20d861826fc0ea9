// A kernel input device that this process creates, with the requests of <linux/uinput.h>.
import { constants, existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import {
  hasCode,
  validateDescription,
  type DeviceDescription,
  type RawEvent,
} from "../../recording/index.js";
import {
  codeOf,
  EV,
  fileProblem,
  isButtonCode,
  listEventDevices,
  messageOf,
  monotonicNow,
  printable,
  SYN,
  system,
  TsinputError,
  watchReadable,
  type FdWatcher,
  type UdevDevice,
} from "../../system/index.js";

const UI_DEV_CREATE = 0x5501;
const UI_DEV_SETUP = 0x405c5503;
const UI_ABS_SETUP = 0x401c5504;
const UI_SET_EVBIT = 0x40045564;
const UI_SET_PHYS = 0x4008556c;
const UI_SET_PROPBIT = 0x4004556e;
const UI_GET_VERSION = 0x8004552d;
/** This is UI_GET_SYSNAME for a buffer of 64 bytes. */
const UI_GET_SYSNAME = 0x8040552c;
/** UI_SET_KEYBIT and its like. EV_FF is left out, since its clients would wait for our answers. */
const UI_SET_CODE_BIT = new Map<number, number>([
  [EV.KEY, 0x40045565],
  [EV.REL, 0x40045566],
  [EV.ABS, 0x40045567],
  [EV.MSC, 0x40045568],
  [EV.LED, 0x40045569],
  [EV.SND, 0x4004556a],
  [EV.SW, 0x4004556d],
]);
/** The size of `struct input_event`. */
const EVENT_BYTES = 24;
const MAX_NAME_BYTES = 79;
const KEY_REPEAT = 2;
const UDEV_DEADLINE = 10_000_000;
const UDEV_POLL_MS = 10;

export interface UinputOptions {
  /** The device's physical path, as in "usb-0000:00:14.0-2/input0". */
  readonly phys?: string;
  /** Called when a reader or the console sets one of the device's LEDs. */
  readonly onLed?: (code: number, value: number) => void;
}

/** Returns a frame and its SYN_REPORT as `struct input_event`s, for uinput or an event node. */
export function encodeFrame(events: readonly RawEvent[]): Buffer {
  const frame: RawEvent[] = [...events, [EV.SYN, SYN.REPORT, 0]];
  const bytes = Buffer.alloc(EVENT_BYTES * frame.length);
  for (const [index, [type, code, value]] of frame.entries()) {
    bytes.writeUInt16LE(type, EVENT_BYTES * index + 16);
    bytes.writeUInt16LE(code, EVENT_BYTES * index + 18);
    bytes.writeInt32LE(value, EVENT_BYTES * index + 20);
  }
  return bytes;
}

/** Opens uinput, and returns the fd. Throws NO_ACCESS, or UNSUPPORTED if there is no uinput. */
export function openUinput(access = constants.O_WRONLY): number {
  const path = process.env.TSINPUT_UINPUT || "/dev/uinput";
  let fd;
  try {
    fd = system().open(path, access | constants.O_NONBLOCK);
  } catch (cause) {
    const code = codeOf(cause) ?? "";
    if (["EACCES", "EPERM", "EROFS"].includes(code)) {
      const message = `${path} is not writable. Run as root, or give this user access with a udev rule.`;
      throw new TsinputError("NO_ACCESS", message, { cause });
    }
    const message = ["ENOENT", "ENODEV", "ENXIO"].includes(code)
      ? `${path} is missing. Load the kernel's module with \`modprobe uinput\`, or pass the device into the container.`
      : `${path} cannot be opened: ${fileProblem(cause)}.`;
    throw new TsinputError("UNSUPPORTED", message, { cause });
  }
  try {
    system().ioctl(fd, UI_GET_VERSION, new Uint8Array(4));
    return fd;
  } catch (cause) {
    system().close(fd);
    throw new TsinputError("UNSUPPORTED", `${path} is not the kernel's uinput device.`, { cause });
  }
}

/** Creates the device on a new uinput fd, and returns its name in sysfs, such as "input7". */
function create(fd: number, description: DeviceDescription, phys: string | undefined): string {
  const { name, bus, vendor, product, version, codes, properties, axes } = description;
  const ioctl = (request: number, argument: number | Uint8Array): number =>
    system().ioctl(fd, request, argument);
  // The request names the size of a pointer, which `ioctl` demands of the buffer too.
  if (phys !== undefined) ioctl(UI_SET_PHYS, Buffer.from(`${phys}\0`.padEnd(8, "\0")));
  if (codes.has(EV.REP)) ioctl(UI_SET_EVBIT, EV.REP);
  for (const [type, request] of UI_SET_CODE_BIT) {
    if (codes.has(type)) ioctl(UI_SET_EVBIT, type);
    for (const code of codes.get(type) ?? []) ioctl(request, code);
  }
  for (const property of properties) ioctl(UI_SET_PROPBIT, property);
  for (const [code, { minimum, maximum, fuzz, flat, resolution }] of axes) {
    if (!hasCode(description, EV.ABS, code)) continue;
    // uinput refuses a flat zone that is wider than the axis, though drivers report such.
    const allowedFlat = Math.min(flat, maximum - minimum);
    const setup = Int32Array.of(code, 0, minimum, maximum, fuzz, allowedFlat, resolution);
    ioctl(UI_ABS_SETUP, new Uint8Array(setup.buffer));
  }
  const setup = Buffer.alloc(92);
  setup.set(new Uint8Array(Uint16Array.of(bus, vendor, product, version).buffer));
  setup.write(name || "Unnamed device", 8, MAX_NAME_BYTES);
  ioctl(UI_DEV_SETUP, setup);
  ioctl(UI_DEV_CREATE, 0);
  const sysname = Buffer.alloc(64);
  ioctl(UI_GET_SYSNAME, sysname);
  return sysname.toString("latin1", 0, sysname.indexOf(0));
}

function readLed(fd: number, onLed: NonNullable<UinputOptions["onLed"]>): void {
  const event = Buffer.alloc(EVENT_BYTES);
  system().read(fd, event);
  if (event.readUInt16LE(16) === EV.LED) onLed(event.readUInt16LE(18), event.readInt32LE(20));
}

/**
 * A device that lasts until it is closed or the process ends, however that happens. The kernel then
 * releases its keys. No child inherits the fd, so none can keep the device alive.
 */
export class UinputDevice {
  private fd: number | undefined;
  private ledWatcher: FdWatcher | undefined;
  private readonly sysname: string;
  private readonly kernelRepeats: boolean;
  private readonly heldKeys = new Set<number>();

  /** Throws as `openUinput` does, and DEVICE_REFUSED if the kernel can have no such device. */
  constructor(description: DeviceDescription, { phys, onLed }: UinputOptions = {}) {
    const refusal = (reason: string): Error =>
      new TsinputError("DEVICE_REFUSED", printable(`${description.name} is refused: ${reason}.`));
    const problem = validateDescription(description);
    if (problem !== undefined) throw refusal(problem);
    this.kernelRepeats = description.codes.has(EV.REP);
    const fd = (this.fd = openUinput(onLed && constants.O_RDWR));
    try {
      this.sysname = create(fd, description, phys);
      this.send(description.initialState);
      this.ledWatcher = onLed && watchReadable(fd, () => readLed(fd, onLed));
    } catch (error) {
      this.close();
      throw refusal(`uinput cannot create it (${messageOf(error)})`);
    }
  }

  get closed(): boolean {
    return this.fd === undefined;
  }

  /** Returns udev's record of the device's event node. */
  udev(): UdevDevice | undefined {
    return listEventDevices().find((it) => it.syspath.includes(`/${this.sysname}/`));
  }

  /**
   * Resolves once udev has set the device up, before which no compositor opens it. It does not wait
   * if udev is not running, or for more than ten seconds.
   */
  async initialized(signal: AbortSignal): Promise<void> {
    const isInitialized = (): boolean => this.udev()?.initialized === true;
    const deadline = monotonicNow() + UDEV_DEADLINE;
    while (existsSync("/run/udev/control") && !isInitialized() && monotonicNow() < deadline)
      await setTimeout(UDEV_POLL_MS, undefined, { signal });
  }

  /** Writes one frame, and adds its SYN_REPORT. The kernel ignores codes that the device lacks. */
  send(events: readonly RawEvent[]): void {
    if (this.fd === undefined) throw new TsinputError("CLOSED", "The uinput device is closed.");
    const frame = events.filter(
      ([type, , value]) => !(this.kernelRepeats && type === EV.KEY && value === KEY_REPEAT),
    );
    for (const [type, code, value] of frame)
      if (type === EV.KEY) this.heldKeys[value === 0 ? "delete" : "add"](code);
    const bytes = encodeFrame(frame);
    system().write(this.fd, bytes);
    bytes.fill(0);
  }

  /** Releases the keys that are down. Buttons and touches stay, since lifting one could click. */
  releaseKeys(): void {
    const keys = [...this.heldKeys].filter((code) => !isButtonCode(code));
    if (keys.length > 0 && !this.closed) this.send(keys.map((code) => [EV.KEY, code, 0]));
  }

  stopReportingLeds(): void {
    this.ledWatcher?.close();
    this.ledWatcher = undefined;
  }

  /** Removes the device. Its readers lose whatever they have not read yet. */
  close(): void {
    this.stopReportingLeds();
    if (this.fd !== undefined) system().close(this.fd);
    this.fd = undefined;
  }
}
