// Usage: read-shared.mjs TRANSPORT SOCKET. It receives what share.mjs sends, and times each event.
import { once } from "node:events";
import { createConnection } from "node:net";
import { openInput } from "../../dist/index.js";

const [transport, socket] = process.argv.slice(2);
const latencies = [];
let breaks = 0;

function record(time, step) {
  // The feeder's step counts from 1 to 7.
  if (Math.round(step) !== 1 + (latencies.length % 7)) breaks++;
  latencies.push(Number(process.hrtime.bigint()) / 1e3 - time);
}

if (transport === "service") {
  const onEvent = (it) => it.type === "pointer-motion" && record(it.time, it.dxUnaccelerated);
  const input = await openInput({ platform: "remote", options: { socket }, onEvent });
  console.log('"ready"');
  await input.closed;
} else {
  const peer = createConnection(socket).on("data", (bytes) => {
    for (let offset = 0; offset < bytes.length; offset += 16)
      record(bytes.readDoubleLE(offset), bytes.readDoubleLE(offset + 8));
  });
  await once(peer, "connect");
  console.log('"ready"');
  await once(peer, "close");
}
console.log(JSON.stringify({ latencies, breaks }));
