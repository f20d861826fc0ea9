import type { DeviceContext } from "./host-device.js";

/** Sends a host's keys or buttons, and remembers them so that losing the focus can release them. */
export class HostPresses<Surface> {
  private readonly down = new Set<number>();

  constructor(
    private readonly context: DeviceContext<Surface>,
    private readonly kind: "key" | "pointerButton",
  ) {}

  get isAnyDown(): boolean {
    return this.down.size > 0;
  }

  /** Sends a press or a release, unless it changes nothing. */
  set(code: number, pressed: boolean, milliseconds?: number): void {
    const { id, build, send, time } = this.context;
    if (this.down.has(code) === pressed) return;
    this.down[pressed ? "add" : "delete"](code);
    send(build[this.kind](id, time(milliseconds), code, pressed, Number(pressed)));
  }

  releaseAll(): void {
    for (const code of this.down) this.set(code, false);
  }
}
