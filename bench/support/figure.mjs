/**
 * `ratio` is ours to the baseline's, and is compared with the last one recorded under `name`.
 * @typedef {{ name: string, measured: string, ratio?: number, target?: string, met?: boolean }} Figure
 */

/** @type {(value: number) => string} */
export const round = (value) => String(Number(value.toPrecision(3)));

/** @type {(name: string, ours: number, baseline: number, unit: string, limit?: number) => Figure} */
export const ratio = (name, ours, baseline, unit, limit) => ({
  name,
  measured: `${round(ours)} ${unit} beside ${round(baseline)}: ${round(ours / baseline)}×`,
  ratio: ours / baseline,
  ...(limit !== undefined && { target: `at most ${limit}×`, met: ours / baseline <= limit }),
});
