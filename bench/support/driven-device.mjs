import { openInput } from "../../dist/index.js";

/** Opens a platform whose one device is driven directly, so that only the path to the sink is timed. */
export async function openDrivenDevice(sink, capabilities) {
  let device;
  const create = ({ registry }) => {
    const info = registry.describeDevice({ name: "Driven", capabilities });
    const start = (to, builder) => {
      device = { send: (event) => to.handleEvent(event), builder, id: info.id };
    };
    return { start: () => registry.addDevice({ info, start, stop() {} }), stop() {} };
  };
  const platform = {
    describe: () => ({ name: "bench:driven", version: "1" }),
    addOptions() {},
    probe: () => ({ priority: "best", reason: "it was named" }),
    create,
  };
  const input = await openInput({ platform, sink });
  return { input, ...device };
}
