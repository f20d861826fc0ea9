// A Wayland application for the tests of `launch`. Its window is blue with a red top left quarter,
// and turns green on a key. It prints each input event as a line of JSON.
import { writeSync } from "node:fs";
import { system } from "../../dist/system/index.js";
import { connect, openToplevel, shareBuffer } from "../../dist/wayland/index.js";
import { ZwpPointerGesturesV1 } from "../../dist/wayland/protocols/pointer-gestures-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../dist/wayland/protocols/tablet-unstable-v2.client.js";
import { WlSeat, WlShm } from "../../dist/wayland/protocols/wayland.client.js";

/** With "slow" it takes 2 ms for each key, and with "animated" it never stops drawing. */
const [mode] = process.argv.slice(2);
const connection = await connect();
const [shm, seat] = [connection.bind(WlShm), connection.bind(WlSeat, { version: 8 })];
let size,
  background = 0x0000ff;

function draw() {
  const { width, height } = size;
  const isRed = (index) => index % width < width / 2 && index < (width * height) / 2;
  const pixels = Uint32Array.from({ length: width * height }, (_, at) =>
    isRed(at) ? 0xff0000 : background,
  );
  const fd = system().createMemoryFile("echo");
  system().write(fd, new Uint8Array(pixels.buffer));
  const buffer = shareBuffer(shm, fd, size);
  buffer.listen({ release: () => buffer.destroy() });
  system().close(fd);
  surface.attach(buffer, 0, 0);
  surface.damage(0, 0, width, height);
  surface.commit();
}

function echo(label, object, handlers = {}) {
  const get =
    (_, name) =>
    (...args) => {
      const numbers = args.filter((it) => typeof it === "number");
      writeSync(
        1,
        `${JSON.stringify({ name: `${label}.${name}`, args: numbers, at: performance.now() })}\n`,
      );
      return handlers[name]?.(...args);
    };
  return object.listen(new Proxy({}, { get }));
}

const surface = openToplevel(connection, {
  title: "Echo",
  size: { width: 300, height: 200 },
  onConfigure(next) {
    size = next;
    draw();
  },
  onClose: () => process.exit(0),
});
const pointer = echo("pointer", seat.getPointer());
echo("touch", seat.getTouch());
echo("pinch", connection.bind(ZwpPointerGesturesV1).getPinchGesture(pointer));
echo("swipe", connection.bind(ZwpPointerGesturesV1).getSwipeGesture(pointer));
connection
  .bind(ZwpTabletManagerV2)
  .getTabletSeat(seat)
  .listen({ toolAdded: (tool) => echo("pen", tool) });
echo("keyboard", seat.getKeyboard(), {
  key(_serial, _time, code) {
    if (mode === "slow")
      return void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    if (code === 1) process.exit(3);
    background = 0x00ff00;
    draw();
  },
});
if (mode === "animated") setInterval(() => size && draw(background++), 20);
