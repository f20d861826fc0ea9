// The life of one remapped device: it is cloned, grabbed, read, and let go.
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import type { DeviceInfo } from "../../events/index.js";
import type { UinputDevice, UinputTarget } from "../../forward/index.js";
import type { Frame } from "../../recording/index.js";
import { EV, eventDeviceAt, monotonicNow, TsinputError, type Logger } from "../../system/index.js";
import { NodeReader } from "../record/node-reader.js";
import { cloningProblem, describeClone, lostProperties, OUTPUT_MARK } from "./clone.js";
import type { FrameRouter, KeyOutput } from "./frame-router.js";
import { kernelCodesOf } from "./key-codes.js";
import { SourceNode } from "./source-node.js";
import type { Watchdog } from "./watchdog.js";

/** The desktop gets this long to open a clone. Until the grab, the device works as it did. */
const DESKTOP_DELAY_MS = 250;

export interface RemapContext {
  readonly uinput: UinputTarget;
  readonly router: FrameRouter;
  readonly watchdog: Watchdog;
  readonly log: Logger;
  /** Receives each physical frame of a grabbed device. */
  readonly onFrame: (device: number, frame: Frame) => void;
  /** Ends all remapping. */
  readonly fail: (error: unknown) => void;
}

/** Returns whether a device has any of `codes`, which are the seat's. */
export async function hasAnyCode(
  info: DeviceInfo,
  path: string,
  codes: ReadonlySet<number>,
): Promise<boolean> {
  const node = new SourceNode(path);
  node.close();
  // The node's number may have passed to a clone since the device was announced.
  if (node.phys.endsWith(OUTPUT_MARK)) return false;
  const own = await kernelCodesOf(info, node.description);
  return [...codes].some((code) => own.has(code));
}

function warnOfLosses(info: DeviceInfo, node: SourceNode, clone: UinputDevice, log: Logger): void {
  const lost = lostProperties(eventDeviceAt(node.fd).properties, clone.udev()?.properties ?? {});
  if (lost.length > 0)
    log.warn(
      `${info.name} loses udev's ${lost.join(", ")} while it is remapped. The udev rule in \`tsinput remap\`'s manual keeps a mouse's.`,
    );
  if (info.pad?.modeGroups.some(({ modes }) => modes > 1) === true)
    log.warn(`${info.name} has only one mode for its rings and strips while it is remapped.`);
}

/** Passes a grabbed device's frames on until `signal` aborts. */
async function read(
  info: DeviceInfo,
  node: SourceNode,
  clone: KeyOutput,
  { router, watchdog, log, onFrame, fail }: RemapContext,
  signal: AbortSignal,
): Promise<void> {
  const reader = new NodeReader({
    onFrames: (frames) => frames.forEach((frame) => onFrame(info.id, frame)),
    onDropped: () =>
      log.warn(`${info.name} sent events faster than they were read. Some are lost.`),
    onRemoved: () => undefined,
    onError: fail,
  });
  const unwatch = watchdog.watch();
  try {
    router.addDevice(info, clone, monotonicNow());
    reader.activated(node.fd);
    // A switch or an axis may have moved since the clone was made.
    onFrame(info.id, { time: monotonicNow(), events: reader.stateAsEvents });
    log.info(`${info.name} is remapped.`);
    if (!signal.aborted) await once(signal, "abort");
  } finally {
    reader.stop();
    unwatch();
    router.removeDevice(info, monotonicNow());
  }
}

/** Remaps a device until `signal` aborts. Rejects if it cannot be remapped. */
export async function remapDevice(
  info: DeviceInfo,
  path: string,
  context: RemapContext,
  signal: AbortSignal,
): Promise<void> {
  const { uinput, log, fail } = context;
  const node = new SourceNode(path);
  let clone: UinputDevice | undefined;
  try {
    const problem = cloningProblem(info, node.description);
    if (problem !== undefined) throw new TsinputError("DEVICE_REFUSED", problem);
    const description = describeClone(info, node.description);
    const kernelCodes = await kernelCodesOf(info, description);
    signal.throwIfAborted();
    clone = uinput.plug(
      { ...description, initialState: node.state().filter(([type]) => type !== EV.KEY) },
      { phys: node.phys + OUTPUT_MARK, onLed: (code, value) => node.setLed(code, value) },
    );
    await clone.initialized(signal);
    await setTimeout(DESKTOP_DELAY_MS, undefined, { signal });
    warnOfLosses(info, node, clone, log);
    for (let tries = 0; !node.grabIfIdle(); tries++) {
      if (tries === 0) log.info(`${info.name} is grabbed once no key is down.`);
      await node.nextEvent(signal);
      signal.throwIfAborted();
    }
    await read(info, node, { output: clone, kernelCodes }, context, signal);
    log.info(`${info.name} is let go.`);
  } finally {
    clone?.stopReportingLeds();
    node.close();
    if (clone) uinput.unplug([clone]).catch(fail);
  }
}
