// Measures how many events the service loses, and the latency that it adds to a bare socket.
import { round } from "./support/figure.mjs";
import {
  inScratch,
  median,
  percentile,
  startFeed,
  startJson,
  startReader,
} from "./support/rig.mjs";

/** Feeds a mouse to a process that shares it, and returns what each client received. */
async function share(transport, clients, hertz, frames) {
  const socket = inScratch(`${transport}-${hertz}`);
  const owner = await startReader("share", "mouse", transport, socket);
  const readers = Array.from({ length: clients }, () =>
    startJson(process.execPath, ["bench/support/read-shared.mjs", transport, socket]),
  );
  for (const reader of readers) await reader.next();
  const unsent = await startFeed("mouse", hertz, frames).next();
  owner.child.stdin.end();
  return { unsent, seen: await Promise.all(readers.map((reader) => reader.next())) };
}

export async function* service() {
  const frames = 80_000;
  const { unsent, seen } = await share("service", 8, 8000, frames);
  const lost = seen.reduce((sum, it) => sum + frames - it.latencies.length, 0);
  const breaks = seen.reduce((sum, it) => sum + it.breaks, 0);
  yield {
    name: "Ten seconds at 8 kHz through the service to eight clients",
    measured: `${lost} of ${8 * frames} lost (${8 * unsent} before libinput), ${breaks} out of order`,
    target: "none",
    met: lost + breaks === 0,
  };

  const latencies = { service: [], socket: [] };
  for (const transport of ["service", "socket", "service", "socket"])
    latencies[transport].push(
      ...(await share(transport, 1, 1000, 6000)).seen[0].latencies.slice(3000),
    );
  const [ours, bare] = Object.values(latencies).map(median);
  const [ourTail, bareTail] = Object.values(latencies).map((it) => round(percentile(it, 0.99)));
  yield {
    name: "Median latency at 1 kHz through the service, beside a bare socket",
    measured: `${round(ours)} µs beside ${round(bare)}: ${round(ours / bare)}×; p99 ${ourTail} µs beside ${bareTail}`,
  };
}
