// The kms display chooses a graphics card, and acquires it through the same console as the input
// devices.
import { readdirSync, readFileSync } from "node:fs";
import { VERSION, type ModuleDescription, type ProbeResult } from "../../platform/index.js";
import {
  listCards,
  messageOf,
  seatOf,
  TsinputError,
  watchCards,
  type UdevDevice,
} from "../../system/index.js";
import type { DisplayContext, DisplayPlatform } from "./contract.js";
import { drm } from "./drm-addon.js";
import { KmsCard } from "./kms-card.js";

/** Returns what `read` does, or `absent` if it fails, since a device can go at any moment. */
function fromSysfs<T>(read: () => T, absent: T): T {
  try {
    return read();
  } catch {
    return absent;
  }
}

const attribute = (file: string): string => fromSysfs(() => readFileSync(file, "utf8").trim(), "");

const connectorsOf = ({ syspath, sysname }: UdevDevice): string[] =>
  fromSysfs(() => readdirSync(syspath), []).filter((it) => it.startsWith(`${sysname}-`));

/** A writeback connector always says that it is connected. */
const isConnected = (card: UdevDevice): boolean =>
  connectorsOf(card).some(
    (it) => !it.includes("Writeback") && attribute(`${card.syspath}/${it}/status`) === "connected",
  );

/**
 * Lists the cards that have connectors. Those with a monitor come first, and among equals the one
 * that the machine booted on.
 */
function displayCards(): UdevDevice[] {
  const rank = (card: UdevDevice): number =>
    2 * Number(isConnected(card)) + Number(attribute(`${card.syspath}/device/boot_vga`) === "1");
  return listCards()
    .filter((it) => connectorsOf(it).length > 0)
    .sort((a, b) => rank(b) - rank(a));
}

export const describe = (): ModuleDescription => ({ name: "kms", version: VERSION });

export const addOptions = (): void => undefined;

export function probe(): ProbeResult {
  const [card] = displayCards();
  if (!card) return { priority: "unsupported", reason: "there is no graphics card" };
  if (process.env.DISPLAY)
    return { priority: "experimental", reason: "an X11 desktop may have the graphics card" };
  return { priority: "supported", reason: `there is ${card.node}` };
}

interface LeasedCard {
  readonly device: UdevDevice;
  readonly card: KmsCard;
  scan(): void;
  release(): void;
}

async function acquire(context: DisplayContext, device: UdevDevice): Promise<LeasedCard> {
  const card = new KmsCard(context);
  const guarded = (work: () => void): void => {
    try {
      work();
    } catch (cause) {
      const message = `${device.node} cannot be used: ${messageOf(cause)}`;
      context.end(new TsinputError("NO_ACCESS", message, { cause }));
    }
  };
  const lease = await context.console.acquireDevice(device.major, device.minor, {
    activated: (fd) => guarded(() => card.activate(fd)),
    suspended: () => card.suspend(),
    removed() {
      card.suspend();
      context.end(new TsinputError("DEVICE_REMOVED", `${device.node} is gone.`));
    },
  });
  let released = false;
  return {
    device,
    card,
    scan: () => guarded(() => card.scan()),
    release() {
      if (released) return;
      released = true;
      card.close();
      lease.release();
    },
  };
}

export async function create(context: DisplayContext): Promise<DisplayPlatform> {
  drm();
  const { seat } = await context.console.open();
  const ownCards = (): UdevDevice[] => displayCards().filter((it) => seatOf(it) === seat);
  const [first] = ownCards();
  if (!first) throw new TsinputError("NO_DEVICES", `${seat} has no graphics card.`);
  let current = await acquire(context, first);
  let closed = false;

  /** Moves to another card if that has a monitor and ours has none. */
  async function followMonitors(): Promise<void> {
    if (closed || !current.card.isUnused) return;
    const other = ownCards().find((it) => it.syspath !== current.device.syspath && isConnected(it));
    if (!other) return;
    const earlier = current;
    current = await acquire(context, other);
    earlier.release();
    if (closed as boolean) current.release();
  }
  let moving = Promise.resolve();
  const queueMove = (): Promise<void> =>
    (moving = moving
      .then(followMonitors)
      .catch((error: unknown) => context.log.warn(`Cannot use another card: ${messageOf(error)}`)));

  const stopWatching = watchCards(() => {
    current.scan();
    void queueMove();
  });
  // What is connected to the first card may have turned out to be a headset.
  await queueMove();
  return {
    input: { platform: "evdev" },
    device: current.device.node,
    close() {
      closed = true;
      stopWatching();
      current.release();
    },
  };
}
