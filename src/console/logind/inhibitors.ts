// Delay inhibitor locks on sleep (https://systemd.io/INHIBITOR_LOCKS), kept across restarts of logind.
import { system } from "../../system/index.js";
import { busErrorName, type BusClient } from "../dbus/bus-client.js";
import { MANAGER } from "./session.js";

interface Inhibitor {
  readonly reason: string;
  fd?: number | undefined;
}

export class SleepInhibitors {
  private readonly held = new Set<Inhibitor>();

  constructor(private readonly bus: BusClient) {}

  /** Returns the function that releases the inhibitor. */
  async acquire(reason: string): Promise<() => void> {
    const inhibitor = { reason };
    const release = (): void => {
      this.held.delete(inhibitor);
      this.replaceFd(inhibitor, undefined);
    };
    this.held.add(inhibitor);
    await this.inhibit(inhibitor).catch((error: unknown) => {
      // If logind has stopped, `restore` takes the inhibitor from its successor.
      if (/\.(NoReply|ServiceUnknown|NameHasNoOwner)$/.test(busErrorName(error))) return;
      release();
      throw error;
    });
    return release;
  }

  /** Takes every inhibitor again, since a logind that has restarted may have lost them. */
  async restore(): Promise<void> {
    await Promise.all([...this.held].map((inhibitor) => this.inhibit(inhibitor)));
  }

  private async inhibit(inhibitor: Inhibitor): Promise<void> {
    const args = ["sleep", "tsinput", inhibitor.reason, "delay"];
    const [fd] = await this.bus.call<[number]>(MANAGER, "Inhibit", "ssss", ...args);
    if (this.held.has(inhibitor)) this.replaceFd(inhibitor, fd);
    else system().close(fd);
  }

  private replaceFd(inhibitor: Inhibitor, fd: number | undefined): void {
    if (inhibitor.fd !== undefined) system().close(inhibitor.fd);
    inhibitor.fd = fd;
  }
}
