// Locks the session of any compositor with ext-session-lock, and prints the keys that it gets. A
// line on standard input unlocks it.
import { system } from "../../../dist/system/index.js";
import { connect, shareBuffer } from "../../../dist/wayland/index.js";
import { ExtSessionLockManagerV1 } from "../../../dist/wayland/protocols/ext-session-lock-v1.client.js";
import * as core from "../../../dist/wayland/protocols/wayland.client.js";

const print = (message) => console.log(JSON.stringify(message));
const connection = await connect();
connection
  .bind(core.WlSeat)
  .getKeyboard()
  .listen({
    enter: () => print({ focused: true }),
    key: (_serial, _time, code, state) => print({ type: "key", code, pressed: state === 1 }),
  });
const lock = connection.bind(ExtSessionLockManagerV1).lock();
const surface = connection.bind(core.WlCompositor).createSurface();
const role = lock.getLockSurface(surface, connection.bind(core.WlOutput)).listen({
  configure(serial, width, height) {
    const fd = system().createMemoryFile("lock");
    system().truncate(fd, 4 * width * height);
    role.ackConfigure(serial);
    surface.attach(shareBuffer(connection.bind(core.WlShm), fd, { width, height }), 0, 0);
    surface.commit();
    system().close(fd);
  },
});
process.stdin.once("data", async () => {
  lock.unlockAndDestroy();
  await connection.roundtrip();
  process.exit();
});
