// cursor-shape-v1: a client names a cursor of the compositor's theme, for a pointer or a tablet tool.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  WpCursorShapeDeviceV1Error,
  WpCursorShapeDeviceV1Shape,
  WpCursorShapeManagerV1,
  type WpCursorShapeDeviceV1,
} from "../../wayland/protocols/cursor-shape-v1.server.js";
import { offer, type Core } from "./core.js";
import { setToolCursor } from "./tablet.js";

const CSS_NAMES: ReadonlyMap<number, string> = new Map(
  Object.entries(WpCursorShapeDeviceV1Shape).map(([name, value]) => [
    value,
    name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
  ]),
);

function handleShapes(device: WpCursorShapeDeviceV1, show: (shape: string) => void): void {
  device.handle({
    setShape(_serial, shape) {
      const name = CSS_NAMES.get(shape);
      if (name === undefined || (device.version < 2 && shape > WpCursorShapeDeviceV1Shape.zoomOut))
        throw new ProtocolError(
          device,
          WpCursorShapeDeviceV1Error.invalidShape,
          `there is no shape ${shape}`,
        );
      show(name);
    },
  });
}

export const cursorShape = ({ input: { pointer } }: Core): Extension =>
  offer(WpCursorShapeManagerV1, 2, (manager) =>
    manager.handle({
      getPointer: (device, object) =>
        handleShapes(device, (shape) => {
          if (object.alive && pointer.focus?.client === device.client) pointer.setShape(shape);
        }),
      getTabletToolV2: (device, tool) =>
        handleShapes(device, (shape) => {
          if (tool.alive) setToolCursor(tool, { shape });
        }),
    }),
  );
