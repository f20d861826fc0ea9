import type { AnyEvent, InputReport } from "../events/index.js";

/** Something that shows a stream of input: as lines, as a live view, or as a picture. */
export interface Presenter extends Partial<Pick<InputReport, "kernelEvent">> {
  handleEvent(event: AnyEvent): void;
}
