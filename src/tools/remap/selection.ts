import type { DeviceInfo } from "../../events/index.js";
import { codeOf, messageOf, type Logger } from "../../system/index.js";

/** These mean that the device has been unplugged, which udev reports soon after. */
const UNPLUGGED: readonly unknown[] = ["ENODEV", "ENOENT"];

interface SelectionOptions {
  readonly isWanted: (info: DeviceInfo) => Promise<boolean>;
  /** Remaps a device until `signal` aborts. */
  readonly remap: (info: DeviceInfo, signal: AbortSignal) => Promise<void>;
  readonly log: Logger;
}

interface Entry {
  readonly info: DeviceInfo;
  /** Settles when the changes that have been asked for so far are done. */
  changes: Promise<void>;
  running?: { readonly stop: AbortController; readonly ended: Promise<void> };
}

/** Keeps exactly the wanted devices remapped, as devices and rules come and go. */
export class DeviceSelection {
  private readonly entries = new Map<number, Entry>();

  constructor(private readonly options: SelectionOptions) {}

  add(info: DeviceInfo): void {
    const entry = { info, changes: Promise.resolve() };
    this.entries.set(info.id, entry);
    this.update(entry);
  }

  /** Resolves when the device has been let go. */
  async remove(id: number): Promise<void> {
    const entry = this.entries.get(id);
    this.entries.delete(id);
    if (entry) await this.stop(entry);
  }

  /** Must be called when the rules have changed. It also tries a refused device again. */
  updateAll(): void {
    for (const entry of this.entries.values()) this.update(entry);
  }

  async close(): Promise<void> {
    await Promise.all([...this.entries.keys()].map((id) => this.remove(id)));
  }

  private update(entry: Entry): void {
    const isPresent = (): boolean => this.entries.has(entry.info.id);
    entry.changes = entry.changes
      .then(async () => {
        const isWanted = isPresent() && (await this.options.isWanted(entry.info));
        if (!isWanted) await this.stop(entry);
        else if (isPresent() && !entry.running) this.start(entry);
      })
      .catch((error: unknown) => this.report(entry, error));
  }

  private start(entry: Entry): void {
    const stop = new AbortController();
    const ended = this.options
      .remap(entry.info, stop.signal)
      .catch((error: unknown) => {
        if (!stop.signal.aborted) this.report(entry, error);
      })
      .finally(() => delete entry.running);
    entry.running = { stop, ended };
  }

  private async stop({ running }: Entry): Promise<void> {
    running?.stop.abort();
    await running?.ended;
  }

  private report({ info }: Entry, error: unknown): void {
    if (!UNPLUGGED.includes(codeOf(error)))
      this.options.log.warn(`${info.name} is not remapped: ${messageOf(error)}.`);
  }
}
