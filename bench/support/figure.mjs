/** @typedef {{ name: string, measured: string, target?: string, met?: boolean }} Figure */

/** @type {(value: number) => string} */
export const round = (value) => String(Number(value.toPrecision(3)));

/** @type {(name: string, ours: number, baseline: number, unit: string, limit: number) => Figure} */
export const ratio = (name, ours, baseline, unit, limit) => ({
  name,
  measured: `${round(ours)} ${unit} beside ${round(baseline)}: ${round(ours / baseline)}×`,
  target: `at most ${limit}×`,
  met: ours / baseline <= limit,
});
