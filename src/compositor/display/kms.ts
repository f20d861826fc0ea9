// The kms display drives the monitors of one graphics card, which it acquires through the same
// console as the input devices.
import { readdirSync, readFileSync } from "node:fs";
import { setConsolePurpose } from "../../console/index.js";
import type { ProbeResult } from "../../platform/index.js";
import {
  listCards,
  messageOf,
  seatOf,
  system,
  TsinputError,
  watchCards,
  watchReadable,
  type FdWatcher,
  type UdevDevice,
} from "../../system/index.js";
import type { OutputOptions } from "../scene/output.js";
import type { DisplayBackend, DisplayHost } from "./contract.js";
import { drm, type Connector, type Mode } from "./drm-addon.js";
import { KmsMonitor } from "./kms-monitor.js";

function isBootCard({ syspath }: UdevDevice): boolean {
  try {
    return readFileSync(`${syspath}/device/boot_vga`, "utf8").startsWith("1");
  } catch {
    return false;
  }
}

/** Lists the cards that have connectors, starting with the one that the machine booted on. */
const displayCards = (): UdevDevice[] =>
  listCards()
    .filter(({ syspath, sysname }) =>
      readdirSync(syspath).some((it) => it.startsWith(`${sysname}-`)),
    )
    .sort((a, b) => Number(isBootCard(b)) - Number(isBootCard(a)));

export function probe(): ProbeResult {
  const [card] = displayCards();
  if (!card) return { priority: "unsupported", reason: "there is no graphics card" };
  if (process.env.DISPLAY)
    return { priority: "experimental", reason: "an X11 desktop may have the graphics card" };
  return { priority: "supported", reason: `there is ${card.node}` };
}

class Card {
  private readonly monitors = new Map<string, KmsMonitor>();
  private lease: { readonly fd: number; readonly watcher: FdWatcher } | undefined;

  constructor(private readonly host: DisplayHost) {}

  activate(fd: number): void {
    this.suspend();
    const watcher = watchReadable(fd, () => {
      const tokens = system().isReadable(fd) ? drm().readFlips(fd) : [];
      for (const token of tokens) for (const it of this.monitors.values()) it.flipped(token);
    });
    this.lease = { fd, watcher };
    drm().blank(fd);
    this.scan();
  }

  suspend(): void {
    this.lease?.watcher.close();
    this.lease = undefined;
    for (const monitor of this.monitors.values()) monitor.stop();
    for (const monitor of this.monitors.values()) this.host.reset(monitor);
  }

  scan(): void {
    const { host, monitors, lease } = this;
    if (!lease) return;
    const connected = drm()
      .connectors(lease.fd)
      .filter(({ modes }) => modes.length > 0);
    for (const [name, monitor] of monitors) {
      const connector = connected.find((it) => it.name === name);
      if (connector && Buffer.compare(this.modeFor(connector).raw, monitor.mode.raw) === 0)
        continue;
      monitors.delete(name);
      monitor.stop();
      host.remove(monitor);
    }
    for (const connector of connected)
      if (monitors.get(connector.name)?.active !== true) this.enableConnector(connector, lease.fd);
  }

  private enableConnector(connector: Connector, fd: number): void {
    const { host, monitors } = this;
    const crtc = connector.crtcs.find((id) => ![...monitors.values()].some((it) => it.crtc === id));
    if (crtc === undefined)
      return host.log.warn(`The card cannot drive ${connector.name} beside its other monitors.`);
    const known = monitors.get(connector.name);
    const monitor =
      known ??
      new KmsMonitor(connector, this.modeFor(connector), {
        log: host.log,
        redraw: (it) => host.reset(it),
      });
    monitors.set(connector.name, monitor);
    monitor.start(fd, crtc);
    if (known) return host.reset(monitor);
    const wanted = this.wantedFor(connector);
    const { width, height } = monitor.mode;
    if ((wanted.width ?? width) !== width || (wanted.height ?? height) !== height)
      host.log.warn(`${connector.name} has no such mode, and uses ${width}x${height}.`);
    host.add(monitor, wanted);
  }

  private wantedFor({ name }: Connector): OutputOptions {
    const { wanted } = this.host;
    return (
      wanted.find((it) => it.name === name) ?? wanted.find((it) => it.name === undefined) ?? {}
    );
  }

  private modeFor(connector: Connector): Mode {
    const { width, height } = this.wantedFor(connector);
    const { modes } = connector;
    return (modes.find((it) => it.width === width && it.height === height) ??
      modes.find((it) => it.preferred) ??
      modes[0]) as Mode;
  }
}

export async function open(host: DisplayHost): Promise<DisplayBackend> {
  drm();
  setConsolePurpose(host.console, "compositor");
  const { seat } = await host.console.open();
  const device = displayCards().find((it) => seatOf(it) === seat);
  if (!device) throw new TsinputError("NO_DEVICES", `${seat} has no graphics card.`);
  const card = new Card(host);
  const guarded =
    <Args extends unknown[]>(work: (...args: Args) => void) =>
    (...args: Args): void => {
      try {
        work(...args);
      } catch (cause) {
        host.end(
          new TsinputError("NO_ACCESS", `${device.node} cannot be used: ${messageOf(cause)}`, {
            cause,
          }),
        );
      }
    };
  const lease = await host.console.acquireDevice(device.major, device.minor, {
    activated: guarded((fd: number) => card.activate(fd)),
    suspended: () => card.suspend(),
    removed() {
      card.suspend();
      host.end(new TsinputError("DEVICE_REMOVED", `${device.node} is gone.`));
    },
  });
  const stopWatching = watchCards(guarded(() => card.scan()));
  return {
    input: { platform: "evdev" },
    close() {
      stopWatching();
      card.suspend();
      lease.release();
    },
  };
}
