import type { InputSink, OutputInfo } from "../events/index.js";

/** Takes positions that run from 0 to 1 to a sink's coordinates, without making an object for each. */
export class Placement {
  x = 0;
  y = 0;

  constructor(private readonly sink: Omit<InputSink<never>, "handleEvent">) {}

  /** Leaves the result in `x` and `y`. Returns the output that it lies on, if any. */
  place(output: string | null, x: number, y: number): OutputInfo | undefined {
    const screen = output === null ? undefined : this.sink.outputInfo?.(output);
    if (screen) {
      const m = screen.toScene;
      this.x = m[0] * x * screen.width + m[1] * y * screen.height + m[2];
      this.y = m[3] * x * screen.width + m[4] * y * screen.height + m[5];
      return screen;
    }
    const area = this.sink.boundingRectangle?.();
    this.x = area ? area.x + x * area.width : x;
    this.y = area ? area.y + y * area.height : y;
    return undefined;
  }
}
