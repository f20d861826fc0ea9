// Usage: share.mjs FIFO TRANSPORT SOCKET. It forwards a mouse until stdin ends, through the service
// or as bare numbers.
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { createService, WaylandServer } from "../../dist/wayland.js";
import { openPipes } from "./open-pipes.mjs";

const [node, transport, socket] = process.argv.slice(2);

function byService() {
  const [sink, server] = [createService(), new WaylandServer()];
  server.addExtension(sink);
  server.listen(socket);
  return { sink, close: () => sink.end().then(() => server.close()) };
}

function bySocket() {
  const peers = [];
  const server = createServer((peer) => peers.push(peer)).listen(socket);
  const handleEvent = (it) => {
    if (it.type !== "pointer-motion") return;
    for (const peer of peers)
      peer.write(Buffer.from(Float64Array.of(it.time, it.dxUnaccelerated).buffer));
  };
  return { sink: { handleEvent }, close: () => [server.close(), peers.map((peer) => peer.end())] };
}

const { sink, close } = transport === "service" ? byService() : bySocket();
const input = await openPipes([node], { sink });
console.log('"ready"');
await once(process.stdin.resume(), "end");
// The last frames may still be in the FIFO.
await setTimeout(500);
await input.close();
await close();
