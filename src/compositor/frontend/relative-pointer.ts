// relative-pointer-unstable-v1: motion deltas, for the client with the pointer focus.
import { splitWords, type Extension } from "../../wayland/index.js";
import {
  ZwpRelativePointerManagerV1,
  type ZwpRelativePointerV1,
} from "../../wayland/protocols/relative-pointer-unstable-v1.server.js";
import { ResourceList } from "../clients/resource-list.js";
import { offer, type Core } from "./core.js";

export function relativePointer({ input, allowsInput }: Core): Extension {
  const objects = new ResourceList<ZwpRelativePointerV1>(allowsInput);
  input.moved.on(({ time, dx, dy, dxUnaccelerated, dyUnaccelerated }) => {
    for (const it of objects.of(input.pointer.focus?.client))
      it.sendRelativeMotion(...splitWords(time), dx, dy, dxUnaccelerated, dyUnaccelerated);
  });
  return offer(ZwpRelativePointerManagerV1, 1, (manager) =>
    manager.handle({ getRelativePointer: (it) => objects.add(it) }),
  );
}
