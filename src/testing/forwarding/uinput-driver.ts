import type { UinputDevice, UinputTarget } from "../../forward/index.js";
import type { DeviceDescription, RawEvent } from "../../recording/index.js";
import { RigDriver, type VirtualNode } from "../rig-driver.js";
import type { PacedQueue } from "./paced-queue.js";

/** Repeats in the real kernel what a rig does in the simulated one. */
export class UinputDriver extends RigDriver {
  private readonly nodes = new Set<VirtualNode>();
  /** The kernel's device for each node, as of the step that the queue has reached. */
  private readonly twins = new Map<VirtualNode, UinputDevice>();
  private sessionPaused = false;

  /** `settle` waits until the desktop has had time to open a new device. */
  constructor(
    private readonly target: UinputTarget,
    private readonly queue: PacedQueue,
    private readonly settle: () => Promise<void>,
  ) {
    super();
  }

  override plug(description: DeviceDescription): VirtualNode {
    const node = super.plug(description);
    this.nodes.add(node);
    if (!this.sessionPaused) this.createTwins([node]);
    return node;
  }

  override unplug(node: VirtualNode): void {
    super.unplug(node);
    this.nodes.delete(node);
    this.removeTwins([node]);
  }

  override send(node: VirtualNode, events: readonly RawEvent[]): void {
    super.send(node, events);
    this.queue.add(() => this.twins.get(node)?.send(events));
  }

  override setPaused(paused: boolean): void {
    super.setPaused(paused);
    if (paused === this.sessionPaused) return;
    this.sessionPaused = paused;
    if (paused) this.removeAllTwins();
    else this.createTwins([...this.nodes]);
  }

  removeAllTwins(): void {
    this.removeTwins([...this.nodes]);
  }

  private createTwins(nodes: readonly VirtualNode[]): void {
    for (const node of nodes) {
      // A key that was pressed during a pause must not be typed when its device comes back.
      const initialState = node.state.released().changesFrom();
      const description = { ...node.description, initialState };
      this.queue.add(() => void this.twins.set(node, this.target.plug(description)));
    }
    this.queue.add(this.settle);
  }

  private removeTwins(nodes: readonly VirtualNode[]): void {
    this.queue.add(() => {
      const twins = nodes.flatMap((node) => this.twins.get(node) ?? []);
      for (const node of nodes) this.twins.delete(node);
      return this.target.unplug(twins);
    });
  }
}
