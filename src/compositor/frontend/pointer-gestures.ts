// pointer-gestures-unstable-v1: touchpad swipes, pinches and holds.
import type { Client, Extension } from "../../wayland/index.js";
import {
  ZwpPointerGesturesV1,
  type ZwpPointerGestureHoldV1,
  type ZwpPointerGesturePinchV1,
  type ZwpPointerGestureSwipeV1,
} from "../../wayland/protocols/pointer-gestures-unstable-v1.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { offer, type Core } from "./core.js";
import { nextSerial } from "../clients/serials.js";

type Kind = "swipe" | "pinch" | "hold";

/** A gesture stays with the client that had the pointer when it began. The seat ends it on locking. */
export function pointerGestures({ input, allowsInput }: Core): Extension {
  const all = {
    swipe: new ResourceList<ZwpPointerGestureSwipeV1>(allowsInput),
    pinch: new ResourceList<ZwpPointerGesturePinchV1>(allowsInput),
    hold: new ResourceList<ZwpPointerGestureHoldV1>(allowsInput),
  };
  let current:
    { readonly kind: Kind; readonly device: number; readonly client: Client } | undefined;

  function end(time: number, cancelled: boolean): void {
    if (current)
      for (const it of all[current.kind].of(current.client))
        it.sendEnd(nextSerial(it.client), time, Number(cancelled));
    current = undefined;
  }

  input.events.on((event, time) => {
    const client =
      current?.device === event.device && !current.client.congested ? current.client : undefined;
    switch (event.type) {
      case "swipe-begin":
      case "pinch-begin":
      case "hold-begin": {
        end(time, true);
        const { focus } = input.pointer;
        if (!focus) return;
        current = {
          kind: event.type.replace("-begin", "") as Kind,
          device: event.device,
          client: focus.client,
        };
        for (const it of all[current.kind].of(focus.client))
          it.sendBegin(nextSerial(it.client), time, focus.object, event.fingers);
        return;
      }
      case "swipe-update":
        return all.swipe.of(client).forEach((it) => it.sendUpdate(time, event.dx, event.dy));
      case "pinch-update":
        return all.pinch
          .of(client)
          .forEach((it) => it.sendUpdate(time, event.dx, event.dy, event.scale, event.angleDelta));
      case "swipe-end":
      case "pinch-end":
      case "hold-end":
        if (current?.device === event.device) end(time, event.cancelled);
        return;
      default:
    }
  });

  return offer(ZwpPointerGesturesV1, 3, (manager) =>
    manager.handle({
      getSwipeGesture: (it) => all.swipe.add(it),
      getPinchGesture: (it) => all.pinch.add(it),
      getHoldGesture: (it) => all.hold.add(it),
    }),
  );
}
