import type { InputEvent } from "../../events/index.js";
import type { Presenter } from "../presenter.js";
import { drawSvg } from "./draw.js";
import { Sketch } from "./sketch.js";

/** Collects a whole stream, to be drawn as one SVG picture. */
export class Picture implements Presenter {
  private readonly sketches = new Map<number, Sketch>();
  private origin: number | undefined;

  kernelEvent(device: number, time: number, type: number, code: number, value: number): void {
    this.origin ??= time;
    this.sketches.get(device)?.kernelEvent(time, type, code, value);
  }

  handleEvent(event: InputEvent): void {
    if (event.type === "device-added") this.sketches.set(event.device, new Sketch(event.info));
    this.sketches.get(event.device)?.handleEvent(event);
  }

  toSvg(title: string): string {
    return drawSvg(title, [...this.sketches.values()], this.origin ?? 0);
  }
}
