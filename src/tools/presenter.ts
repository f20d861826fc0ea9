import type { AnyEvent, InputReport } from "../events/index.js";

/** Shows a stream of input, such as by printing lines, drawing a live view or making a picture. */
export interface Presenter extends Partial<Pick<InputReport, "kernelEvent">> {
  handleEvent(event: AnyEvent): void;
}
