// Plays the synchronous scripts of a rig's devices in real time. A script's frames and waits are
// queued, and then sent as far apart as a person's would be, and only while the application reads.
import { setTimeout } from "node:timers/promises";
import type { RawEvent } from "../../recording/index.js";
import { RigDriver, type VirtualNode } from "../rig-driver.js";
import { nowMs, type Waiter } from "./waiter.js";

type Step = { readonly send: () => void } | { readonly milliseconds: number };

export class PacedDriver extends RigDriver {
  private steps: Step[] = [];
  /** The real time that the rig's clock stands for. */
  private syncedAt = nowMs();

  constructor(private readonly waiter: Waiter) {
    super();
  }

  override send(device: VirtualNode, events: readonly RawEvent[]): void {
    this.steps.push({ send: () => super.send(device, events) });
  }

  override advance(milliseconds: number): void {
    this.steps.push({ milliseconds });
  }

  /** Moves the rig's clock on by the real time that has passed, since applications compare the two. */
  catchUp(): void {
    const now = nowMs();
    super.advance(Math.max(0, now - this.syncedAt));
    this.syncedAt = Math.max(now, this.syncedAt);
  }

  /**
   * Plays a script. Its events have the script's times even if this process is late. Nothing is sent
   * if the script throws.
   */
  play(script: () => unknown): Promise<void> {
    return this.playSteps(script, true);
  }

  /**
   * Sends a short script's frames together, and then waits for as long as it takes. An application
   * that is slow to read them then cannot take a tap for a long press, or repeat a key.
   */
  playTogether(script: () => unknown): Promise<void> {
    return this.playSteps(script, false);
  }

  private async playSteps(script: () => unknown, waitsBetween: boolean): Promise<void> {
    this.steps = [];
    script();
    const steps = this.steps.splice(0);
    await this.waiter.uncongested();
    let due = nowMs();
    for (const step of steps) {
      if ("send" in step) {
        step.send();
        continue;
      }
      due += step.milliseconds;
      if (waitsBetween) due = await this.waitUntil(due);
      super.advance(step.milliseconds);
      this.syncedAt += step.milliseconds;
    }
    await this.waitUntil(due);
  }

  /** Returns the time to count on from, which is later than `due` if rushing would merge frames. */
  private async waitUntil(due: number): Promise<number> {
    if (due > nowMs()) await setTimeout(due - nowMs());
    this.waiter.requireOpen();
    await this.waiter.uncongested();
    return Math.max(due, nowMs() - 2);
  }
}
