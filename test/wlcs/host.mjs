// Runs a compositor for each of wlcs's tests, by the public API, with wlcs's devices as an input platform.
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { setImmediate as nextTurn } from "node:timers/promises";
import { defaultFilter, startCompositor } from "tsinput/compositor";
import { connect } from "tsinput/wayland";

let compositor, registry, input;
let [devices, clients, announced] = [[], [], 0];

const platform = {
  describe: () => ({ name: "wlcs:input", version: "1" }),
  addOptions() {},
  probe: () => ({ priority: "best", reason: "it was named" }),
  create(context) {
    ({ registry } = context);
    return { start() {}, stop() {} };
  },
};

function plug(kind) {
  const info = registry.describeDevice({ name: `wlcs ${kind}`, capabilities: [kind] });
  const start = (sink, builder) =>
    (devices[info.id] = (what, ...fields) =>
      sink.handleEvent(builder[what](info.id, input.now(), ...fields)));
  registry.addDevice({ info, start, stop() {} });
  return info.id;
}

function touch(id, what, ...position) {
  devices[id](what, 0, id, ...position, 0, 0);
  devices[id]("touchFrame");
}

const commands = {
  async start() {
    [devices, clients, announced] = [[], [], 0];
    const filter = (client, name) => {
      if (!clients.includes(client)) clients.push(client);
      return defaultFilter(client, name);
    };
    const onError = (error) => {
      console.error(error);
      process.exit(1);
    };
    const outputs = [{ width: 1280, height: 1024, refresh: 500 }];
    compositor = await startCompositor({
      display: "headless",
      outputs,
      filter,
      onError,
      seat: { systemDefaults: false },
    });
    // Its tests expect no pointer over a new window, and ours starts in the middle.
    compositor.seat.pointer.warp(0, 0);
    input = await compositor.openInput({ platform });
    // A test's client must find the capability before the test makes its own device.
    plug("touch");
    return compositor.socket;
  },
  stop: () => compositor.close(),
  async globals() {
    const own = await startCompositor({ display: "headless" });
    const { globals } = await connect({ socket: own.socket });
    await own.close();
    return globals.map((it) => `${it.interface} ${it.version}`).join(" ");
  },
  // Each asks for the globals before the next connects.
  client: () => announced++,
  position(client, surface, x, y) {
    [...compositor.windows, ...compositor.layerSurfaces]
      .find((it) => it.client === clients[client] && it.surface.objectId === surface)
      ?.moveTo(x, y);
  },
  plug,
  warp: (id, x, y) => devices[id]("pointerMotionAbsolute", x, y, 0, 0),
  move: (id, x, y) => devices[id]("pointerMotion", x, y, x, y),
  button: (id, code, pressed) => devices[id]("pointerButton", code, pressed === 1, pressed),
  down: (id, x, y) => touch(id, "touchDown", x, y),
  slide: (id, x, y) => touch(id, "touchMotion", x, y),
  up: (id) => touch(id, "touchUp"),
};

const channel = new Socket({ fd: 0 });
for await (const line of createInterface(channel)) {
  const [name, ...words] = line.trim().split(" ");
  // What the clients have sent by now comes first.
  await nextTurn();
  await nextTurn();
  const answer = await commands[name](
    ...words.map((it) => (Number.isNaN(Number(it)) ? it : Number(it))),
  );
  channel.write(`${answer ?? ""}\n`);
}
await compositor?.close();
