// Measures memory and fds over a long run, from when the heap has reached its working size.
import { round } from "./support/figure.mjs";
import { startFeed, startJson, startReader } from "./support/rig.mjs";

/** Resident memory moves by about this much between two collections of the same heap. */
const NOISE_MEGABYTES = 3;

const flatness = (name, [first, last]) => ({
  name,
  measured: `${round(first.megabytes)} to ${round(last.megabytes)} MB, ${first.fds} to ${last.fds} fds`,
  target: `within ${NOISE_MEGABYTES} MB, the same fds`,
  met: last.megabytes - first.megabytes <= NOISE_MEGABYTES && last.fds === first.fds,
});

export async function* soak() {
  const reader = await startReader("read-long", "touch", 2e6, 12e6);
  const feed = startFeed("touch", 0, 12e6);
  const samples = await reader.next();
  feed.child.kill();
  await Promise.all([reader.ended, feed.ended]);
  yield flatness("Ten million live events", samples);

  const script = ["--expose-gc", "bench/support/open-and-close.mjs", 500, 1500];
  yield flatness(
    "A thousand open and close cycles",
    await startJson(process.execPath, script).next(),
  );
}
