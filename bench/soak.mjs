// Measures memory and fds over a long run, from when the heap has reached its working size.
import { round } from "./support/figure.mjs";
import { startFeed, startJson, startReader } from "./support/rig.mjs";

/** V8 keeps optimising for thousands of cycles, and its code counts as live memory. */
const LIVE_MEGABYTES = 1;
/** Resident memory also counts the unused parts of V8's pages. */
const RESIDENT_MEGABYTES = 3;

const live = ({ heap, malloc }) => heap + malloc;

const flatness = (name, [first, last]) => ({
  name,
  measured: [
    `${live(first).toFixed(1)} to ${live(last).toFixed(1)} MB live`,
    `${round(first.resident)} to ${round(last.resident)} MB resident`,
    `${first.fds} to ${last.fds} fds`,
  ].join(", "),
  target: `within ${LIVE_MEGABYTES} MB live and ${RESIDENT_MEGABYTES} MB resident, the same fds`,
  met:
    live(last) - live(first) <= LIVE_MEGABYTES &&
    last.resident - first.resident <= RESIDENT_MEGABYTES &&
    last.fds === first.fds,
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
