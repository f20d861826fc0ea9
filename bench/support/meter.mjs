// Gives the JavaScript readers the same arguments and output as bench/native/baseline.c.

export const [node, skip, count, timed] = process.argv
  .slice(2)
  .map((it, index) => (index ? Number(it) : it));

const ownCpu = () => {
  const { user, system } = process.cpuUsage();
  return user + system;
};

/** Returns a function to call for each event, with its time and the sum of its fields.
 * @type {(onEnd: () => void, otherCpu?: () => number) => (time: number, fields: number) => void} */
export function meter(onEnd, otherCpu = () => 0) {
  const latencies = new Float64Array(timed ? count : 0);
  const totals = new Float64Array(2);
  let seen = -skip;
  return (time, fields) => {
    totals[0] += fields;
    if (timed && seen >= 0) latencies[seen] = Number(process.hrtime.bigint()) / 1e3 - time;
    if (seen === 0) totals[1] = ownCpu() + otherCpu();
    if (++seen !== count) return;
    const cpu = (ownCpu() + otherCpu() - totals[1]) / count;
    console.log(JSON.stringify({ cpu, latencies: [...latencies] }));
    onEnd();
  };
}
