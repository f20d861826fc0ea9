// Opens the evdev platform's own dispatch path on FIFOs, which need neither udev nor a console.
import { constants, openSync } from "node:fs";
import { openInput } from "../../dist/index.js";
import { LibinputContext } from "../../dist/platform/libinput/context.js";
import { monotonicNow } from "../../dist/system/index.js";

/** @type {(nodes: string[], options: object) => Promise<import("tsinput").Input>} */
export function openPipes(nodes, options) {
  const create = (context) => {
    const libinput = new LibinputContext(context, monotonicNow);
    return {
      start() {
        for (const node of nodes)
          libinput.add({ node, parentProperties: {}, fd: openSync(node, constants.O_RDWR) });
      },
      stop: () => libinput.close(),
      dispatchable: libinput.dispatchable(),
    };
  };
  const platform = {
    describe: () => ({ name: "bench:pipe", version: "0" }),
    addOptions: () => undefined,
    probe: () => ({ priority: "dummy", reason: "" }),
    create,
  };
  return openInput({ platform, ...options });
}
