import type { InputEvent } from "../../events/index.js";
import type { Presenter } from "../presenter.js";
import { drawSvg } from "./draw.js";
import { DeviceTrace } from "./device-trace.js";

/** Collects a whole stream, to be drawn as one SVG picture. */
export class Picture implements Presenter {
  private readonly traces = new Map<number, DeviceTrace>();
  private origin: number | undefined;

  kernelEvent(device: number, time: number, type: number, code: number, value: number): void {
    this.origin ??= time;
    this.traces.get(device)?.kernelEvent(time, type, code, value);
  }

  handleEvent(event: InputEvent): void {
    if (event.type === "device-added") this.traces.set(event.device, new DeviceTrace(event.info));
    this.traces.get(event.device)?.handleEvent(event);
  }

  toSvg(title: string): string {
    return drawSvg(title, [...this.traces.values()], this.origin ?? 0);
  }
}
