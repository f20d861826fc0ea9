// wp_presentation. A surface holds each feedback until a renderer takes it for a frame.
import type { Extension } from "../../wayland/index.js";
import { WpPresentation } from "../../wayland/protocols/presentation-time.server.js";
import { surfaceOf } from "../scene/surface.js";
import { offer } from "./core.js";

const CLOCK_MONOTONIC = 1;

export const presentationTime = (): Extension =>
  offer(WpPresentation, 1, (manager) => {
    manager.handle({
      feedback: (surface, object) =>
        surfaceOf(surface).pending.feedback.push({
          presented(output, microseconds) {
            for (const it of output.objects.of(object.client)) object.sendSyncOutput(it);
            const seconds = Math.floor(microseconds / 1e6);
            const nanoseconds = Math.floor(1000 * (microseconds % 1e6));
            const period = Math.round(1e9 / output.refresh) >>> 0;
            // A count of frames would tell how many the locker has drawn, so the sequence is zero.
            object.sendPresented(0, seconds, nanoseconds, period, 0, 0, 0);
          },
          discarded: () => object.sendDiscarded(),
        }),
    });
    manager.sendClockId(CLOCK_MONOTONIC);
  });
