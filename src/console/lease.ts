import { system } from "../system/index.js";
import type { LeaseObserver } from "./console.js";

/** Owns a leased device's fd, and notifies the observer of each change once. */
export class Lease {
  private fd: number | undefined;
  private state: "new" | "active" | "suspended" | "ended" = "new";

  constructor(private readonly observer: LeaseObserver) {}

  get ended(): boolean {
    return this.state === "ended";
  }

  /** Takes ownership of `fd`. */
  activate(fd: number): void {
    // A fast switch away and back can bring a new fd with no pause before it.
    if (this.state === "active") this.suspend();
    if (this.ended) {
      system().close(fd);
      return;
    }
    this.fd = fd;
    this.state = "active";
    this.observer.activated(fd);
  }

  suspend(): void {
    if (this.state === "suspended" || this.ended) return;
    this.state = "suspended";
    this.closeAfter(() => this.observer.suspended());
  }

  remove(): void {
    if (this.ended) return;
    this.state = "ended";
    this.closeAfter(() => this.observer.removed());
  }

  /** Ends the lease without notifying the observer. */
  drop(): void {
    this.state = "ended";
    this.closeAfter();
  }

  private closeAfter(notify?: () => void): void {
    const { fd } = this;
    this.fd = undefined;
    try {
      notify?.();
    } finally {
      if (fd !== undefined) system().close(fd);
    }
  }
}
