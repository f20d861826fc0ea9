// One graphics card. It keeps a monitor for each connector that has a usable one.
import { system, watchReadable, type FdWatcher } from "../../system/index.js";
import type { OutputTransform } from "../../seat/index.js";
import type { DisplayContext, OutputOptions } from "./contract.js";
import { drm, type Connector, type Mode } from "./drm-addon.js";
import { KmsMonitor } from "./kms-monitor.js";
import { describeMode, findMode } from "./modes.js";

/** The transform that makes the picture upright, for each value of "panel orientation". */
const PANEL_TRANSFORMS: Readonly<Partial<Record<string, OutputTransform>>> = {
  "Left Side Up": "90",
  "Upside Down": "180",
  "Right Side Up": "270",
};

/** A headset is connected too, but is not for a desktop. */
const hasMonitor = ({ modes, nonDesktop }: Connector): boolean => modes.length > 0 && !nonDesktop;

const sameModes = (a: readonly Mode[], b: readonly Mode[]): boolean =>
  Buffer.concat(a.map((it) => it.raw)).equals(Buffer.concat(b.map((it) => it.raw)));

export class KmsCard {
  private readonly monitors = new Map<string, KmsMonitor>();
  private lease: { readonly fd: number; readonly watcher: FdWatcher } | undefined;

  constructor(private readonly context: DisplayContext) {}

  /** The card is ours at the moment, and has no monitor to show anything on. */
  get isUnused(): boolean {
    return this.lease !== undefined && this.monitors.size === 0;
  }

  activate(fd: number): void {
    this.suspend();
    const watcher = watchReadable(fd, () => {
      const tokens = system().isReadable(fd) ? drm().readFlips(fd) : [];
      for (const token of tokens) for (const it of this.monitors.values()) it.flipped(token);
    });
    this.lease = { fd, watcher };
    drm().blank(fd);
    this.context.wake();
    this.scan();
  }

  suspend(): void {
    this.lease?.watcher.close();
    this.lease = undefined;
    for (const monitor of this.monitors.values()) monitor.stop();
    for (const monitor of this.monitors.values()) this.context.reset(monitor);
  }

  close(): void {
    this.suspend();
    for (const monitor of this.monitors.values()) this.remove(monitor);
  }

  scan(): void {
    const { monitors, lease } = this;
    if (!lease) return;
    const connected = drm().connectors(lease.fd).filter(hasMonitor);
    for (const [name, monitor] of monitors) {
      const connector = connected.find((it) => it.name === name);
      // Another list means another monitor, or a link that the kernel has had to slow down.
      if (!connector || !sameModes(connector.modes, monitor.modes)) this.remove(monitor);
    }
    for (const connector of connected) {
      const known = monitors.get(connector.name);
      // Setting the mode again is what makes the kernel train a bad link again.
      if (connector.badLink) known?.stop();
      if (known?.crtc === undefined) this.start(connector, lease.fd);
    }
  }

  private remove(monitor: KmsMonitor): void {
    this.monitors.delete(monitor.name);
    monitor.setPower(false);
    monitor.stop();
    this.context.remove(monitor);
  }

  private start(connector: Connector, fd: number): void {
    const { context, monitors } = this;
    const known = monitors.get(connector.name);
    const crtc = connector.crtcs.find((id) => ![...monitors.values()].some((it) => it.crtc === id));
    if (crtc === undefined) {
      if (known) this.remove(known);
      return context.log.warn(`The card cannot drive ${connector.name} beside its other monitors.`);
    }
    const monitor = known ?? this.createMonitor(connector);
    monitor.start(fd, crtc);
    if (monitor.crtc === undefined) return this.remove(monitor);
    if (known) return context.reset(monitor);
    monitors.set(connector.name, monitor);
    const wanted = this.wantedFor(connector);
    const transform = wanted.transform ?? PANEL_TRANSFORMS[connector.orientation];
    context.add(monitor, { ...wanted, transform });
  }

  private createMonitor(connector: Connector): KmsMonitor {
    const { context } = this;
    const { name, modes } = connector;
    const preferred = (modes.find((it) => it.preferred) ?? modes[0]) as Mode;
    const {
      width = preferred.width,
      height = preferred.height,
      refresh,
    } = this.wantedFor(connector);
    const candidates = [preferred, ...modes];
    const exact = findMode(candidates, { width, height, refresh });
    const mode = exact ?? findMode(candidates, { width, height }) ?? preferred;
    if (!exact) context.log.warn(`${name} has no such mode, and uses ${describeMode(mode)}.`);
    const monitor = new KmsMonitor(connector, mode, context);
    // Some monitors disconnect for a moment when they go to sleep, and must not be woken by that.
    monitor.setPower(!context.isBlanked());
    return monitor;
  }

  private wantedFor({ name }: Connector): OutputOptions {
    const { outputs } = this.context;
    return (
      outputs.find((it) => it.name === name) ?? outputs.find((it) => it.name === undefined) ?? {}
    );
  }
}
