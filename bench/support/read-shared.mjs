// read-shared.mjs WAY SOCKET: the other end of share.mjs.
import { once } from "node:events";
import { createConnection } from "node:net";
import { openInput } from "../../dist/index.js";

const [way, socket] = process.argv.slice(2);
const latencies = [];
let breaks = 0;

function note(time, step) {
  // The feeder's step counts from 1 to 7.
  if (Math.round(step) !== 1 + (latencies.length % 7)) breaks++;
  latencies.push(Number(process.hrtime.bigint()) / 1e3 - time);
}

if (way === "service") {
  const onEvent = (it) => it.type === "pointer-motion" && note(it.time, it.dxUnaccelerated);
  const input = await openInput({ platform: "remote", options: { socket }, onEvent });
  console.log('"ready"');
  await input.closed;
} else {
  const peer = createConnection(socket).on("data", (bytes) => {
    for (let at = 0; at < bytes.length; at += 16)
      note(bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8));
  });
  await once(peer, "connect");
  console.log('"ready"');
  await once(peer, "close");
}
console.log(JSON.stringify({ latencies, breaks }));
