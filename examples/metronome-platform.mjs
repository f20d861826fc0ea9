// A platform module from a third party: a keyboard that taps one key, over and over.
//   tsinput monitor --platform ./examples/metronome-platform.mjs --option beats=4 --show-keycodes

export const describe = () => ({ name: "example:metronome", version: "1.0.0" });

export function addOptions(options) {
  options.add({ name: "beats", type: "number", default: Infinity, description: "how many taps" });
}

export const probe = () => ({ priority: "dummy", reason: "it needs no hardware" });

export function create({ registry, options }) {
  let code = 57;
  let timer;
  let end;
  const device = {
    info: registry.describeDevice({ name: "Metronome", capabilities: ["keyboard"] }),
    start(sink, builder) {
      let beats = 0;
      timer = setInterval(() => {
        const time = Number(process.hrtime.bigint() / 1000n);
        sink.handleEvent(builder.key(device.info.id, time, code, true, 1));
        sink.handleEvent(builder.key(device.info.id, time, code, false, 0));
        if (++beats >= options.beats) end();
      }, 250);
    },
    stop: () => clearInterval(timer),
  };

  return {
    start: () => registry.addDevice(device),
    stop: () => registry.removeDevice(device),
    ended: new Promise((resolve) => (end = resolve)),
    // "metronome:set-key" takes the key's code as 16 bits, and returns the previous one.
    operation({ type, data }) {
      if (type !== "metronome:set-key") throw new Error(`There is no operation "${type}".`);
      const previous = Buffer.alloc(2);
      previous.writeUInt16LE(code);
      code = Buffer.from(data).readUInt16LE();
      return { type, data: previous, fds: [] };
    },
  };
}
