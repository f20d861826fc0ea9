// wlr-screencopy-unstable-v1. ScreencopySource decides what a copy shows.
import { monotonicNow } from "../../system/index.js";
import { ProtocolError, splitWords, type Extension } from "../../wayland/index.js";
import {
  WlShmFormat,
  type WlBuffer,
  type WlOutput,
} from "../../wayland/protocols/wayland.server.js";
import {
  ZwlrScreencopyFrameV1Error,
  ZwlrScreencopyManagerV1,
  type ZwlrScreencopyFrameV1,
} from "../../wayland/protocols/wlr-screencopy-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import {
  intersection,
  isEmpty,
  mapRectangle,
  ORIGIN,
  plus,
  rectangle,
  rectangleAt,
  sameSize,
  type Rectangle,
} from "../util/geometry.js";
import { charge } from "../clients/limits.js";
import { isImage, type Image } from "../render/addon.js";
import type { OutputRenderer } from "../render/output-renderer.js";
import { ScreencopySource } from "./screencopy-source.js";
import { outputOf } from "./wl-output.js";
import { bufferOf } from "./wl-shm.js";

interface Capture {
  readonly object: ZwlrScreencopyFrameV1;
  readonly source: ScreencopySource;
  /** Runs a job later. Only one runs in each turn of the loop, so that input is not held up. */
  readonly enqueue: (job: () => void) => void;
  readonly renderer: OutputRenderer;
  /** This is the area to copy, in the frame's pixels. */
  readonly box: Rectangle;
  readonly withCursor: boolean;
  /** This holds the version of each output's picture that the client received last. */
  readonly seen: WeakMap<OutputRenderer, number>;
}

function deliver(
  { object, source, renderer, box, withCursor, seen }: Capture,
  target: WlBuffer,
  withDamage: boolean,
): void {
  const buffer = bufferOf(target);
  source.copyTo(buffer.image as Image, renderer, box, withCursor);
  buffer.verify();
  seen.set(renderer, source.versionOf(renderer));
  const now = monotonicNow();
  if (withDamage) object.sendDamage(0, 0, box.width, box.height);
  object.sendFlags(0);
  object.sendReady(...splitWords(Math.floor(now / 1e6)), (now % 1e6) * 1000);
}

function awaitFrame(capture: Capture, target: WlBuffer, withDamage: boolean): void {
  const { object, source, enqueue, renderer, seen } = capture;
  const { output, monitor } = renderer;
  if (!output.present || !output.powered || !monitor.active) return object.sendFailed();
  const stop = (): void => stops.splice(0).forEach((it) => it());
  const fail = (): void => {
    stop();
    object.sendFailed();
  };
  const wasFrozen = source.isFrozen();
  let queued = false;
  const copyIfChanged = (): void => {
    if (queued || (withDamage && seen.get(renderer) === source.versionOf(renderer))) return;
    queued = true;
    enqueue(() => {
      if (stops.length === 0) return;
      stop();
      deliver(capture, target, withDamage);
    });
  };
  const timer = setTimeout(() => {
    if (source.isFrozen()) copyIfChanged();
  }, 1000 / renderer.output.refresh);
  const stops = [
    () => clearTimeout(timer),
    charge(object.client, "pending screen copies"),
    object.onDestroy(stop),
    target.onDestroy(fail),
    renderer.output.removed.on(fail),
    renderer.output.changed.on(fail),
    renderer.drawn.on(() => (wasFrozen && source.isFrozen() ? undefined : copyIfChanged())),
  ];
  if (!wasFrozen) renderer.schedule();
}

function offerFrame(capture: Capture): void {
  const { object, box } = capture;
  let used = false;
  const begin =
    (withDamage: boolean) =>
    (target: WlBuffer): void => {
      const { image } = bufferOf(target);
      if (used)
        throw new ProtocolError(
          object,
          ZwlrScreencopyFrameV1Error.alreadyUsed,
          "a frame is copied once",
        );
      if (
        !isImage(image) ||
        !sameSize(image, box) ||
        image.stride !== 4 * box.width ||
        !image.opaque
      )
        throw new ProtocolError(
          object,
          ZwlrScreencopyFrameV1Error.invalidBuffer,
          "the buffer is not the one that was described",
        );
      used = true;
      awaitFrame(capture, target, withDamage);
    };
  object.handle({ copy: begin(false), copyWithDamage: begin(true) });
  object.sendBuffer(WlShmFormat.xrgb8888, box.width, box.height, 4 * box.width);
  object.sendBufferDone();
}

export function screencopy(core: Core): Extension {
  const source = new ScreencopySource(core);
  const jobs: (() => void)[] = [];
  const runNext = (): void => {
    core.guard(() => jobs[0]?.());
    jobs.shift();
    if (jobs.length > 0) setImmediate(runNext);
  };
  const enqueue = (job: () => void): void => {
    if (jobs.push(job) === 1) setImmediate(runNext);
  };
  return offer(ZwlrScreencopyManagerV1, 3, (manager) => {
    const seen = new WeakMap<OutputRenderer, number>();
    const capture = (
      object: ZwlrScreencopyFrameV1,
      cursor: number,
      on: WlOutput,
      part?: Rectangle,
    ): void => {
      const output = outputOf(on);
      const renderer = output && core.outputs.rendererOf(output);
      if (!renderer) return object.sendFailed();
      const all = rectangleAt(ORIGIN, output.mode);
      const box = part
        ? intersection(
            all,
            mapRectangle(output.toFrame, rectangleAt(plus(output.area, part), part)),
          )
        : all;
      if (isEmpty(box) || (part && isEmpty(part))) object.sendFailed();
      else offerFrame({ object, source, enqueue, renderer, box, withCursor: cursor !== 0, seen });
    };
    manager.handle({
      captureOutput: (object, cursor, output) => capture(object, cursor, output),
      captureOutputRegion: (object, cursor, output, ...area) =>
        capture(object, cursor, output, rectangle(...area)),
    });
  });
}
