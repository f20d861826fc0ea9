import type { InputSink, OutputInfo } from "../events/index.js";

/** Maps positions that run from 0 to 1 into a sink's coordinates, without allocating for each. */
export class PositionMapper {
  x = 0;
  y = 0;

  constructor(private readonly sink: Omit<InputSink<never>, "handleEvent">) {}

  /** Maps a position into `x` and `y`. Returns the output that it was mapped to, if any. */
  map(output: string | null, x: number, y: number): OutputInfo | undefined {
    const info = output === null ? undefined : this.sink.outputInfo?.(output);
    if (info) {
      const matrix = info.toScene;
      this.x = matrix[0] * x * info.width + matrix[1] * y * info.height + matrix[2];
      this.y = matrix[3] * x * info.width + matrix[4] * y * info.height + matrix[5];
      return info;
    }
    const area = this.sink.boundingRectangle?.();
    this.x = area ? area.x + x * area.width : x;
    this.y = area ? area.y + y * area.height : y;
    return undefined;
  }
}
