// Every reader takes NODE SKIP COUNT, and prints its CPU per event over COUNT events after the first
// SKIP. With a COUNT of zero it runs until SIGTERM, and then prints each event's time and arrival.
// bench/native/reader.h does the same in C.
import { performance } from "node:perf_hooks";

const MAX_TIMED = 2 ** 18;

export const node = process.argv[2];
const [skip, count] = process.argv.slice(3).map(Number);

/** @typedef {(time: number, fields: number) => void} Tally */

const ownCpu = () => {
  const { user, system } = process.cpuUsage();
  return user + system;
};

/** @type {(onEnd: () => void, otherCpu: () => number) => Tally} */
function measureCpu(onEnd, otherCpu) {
  const totals = new Float64Array(2);
  let seen = -skip;
  return (_time, fields) => {
    totals[0] += fields;
    if (seen === 0) totals[1] = ownCpu() + otherCpu();
    if (++seen !== count) return;
    console.log(JSON.stringify({ cpu: (ownCpu() + otherCpu() - totals[1]) / count }));
    onEnd();
  };
}

/**
 * Returns the monotonic clock's microseconds at the zero of `performance.now`, which is cheaper to
 * read. Each sample is too high by the time between its two readings.
 */
function clockOrigin() {
  const sample = () => -1000 * performance.now() + Number(process.hrtime.bigint()) / 1000;
  return Math.min(...Array.from({ length: 1000 }, sample));
}

/** @type {(onEnd: () => void) => Tally} */
function measureArrivals(onEnd) {
  // Filling keeps page faults out of the latency.
  const samples = new Float64Array(3 * MAX_TIMED).fill(0);
  let length = 0;
  process.once("SIGTERM", () => {
    const origin = clockOrigin();
    const eventAt = (_, index) => [samples[3 * index], origin + 1000 * samples[3 * index + 1]];
    console.log(JSON.stringify(Array.from({ length: length / 3 }, eventAt)));
    onEnd();
  });
  return (time, fields) => {
    if (length === 3 * MAX_TIMED) return;
    samples[length + 1] = performance.now();
    samples[length] = time;
    samples[length + 2] = fields;
    length += 3;
  };
}

/**
 * Returns a function to call for each event, with its time and the sum of its fields.
 * @type {(onEnd: () => void, otherCpu?: () => number) => Tally}
 */
export const meter = (onEnd, otherCpu = () => 0) =>
  count === 0 ? measureArrivals(onEnd) : measureCpu(onEnd, otherCpu);
