// Data that was printed to some digits leaves a dependence true only to those. Kept, such a constraint would add a
// condition made of rounding errors, and move the optimum by any amount. But data with more digits means them all.
import type { Combiner, Dependence } from './combination.js';

/** A dependence must hold to this, entry by entry, however few digits the data has. */
export const MOST_MISPRINT = 1e-7;
const FEWEST_DIGITS = 6;
const MOST_DIGITS = 14;
/** This many entries of each constraint tell how it was printed. */
const SAMPLE = 32;
/** A number that is whole when multiplied by this was not rounded. */
const SHORT_FRACTION = 256;

function digitsOf(value: number): number {
  return Math.abs(value).toExponential().indexOf('e') - 1;
}

/** The relative error that printing, or rounding to f32, may have left in these constraints. Zero if there was none. */
export function misprintOf(written: Combiner, constraints: readonly number[]): number {
  const sample: number[] = [];
  for (const i of constraints) {
    const end = sample.length + SAMPLE;
    written.forEachEntry(i, (_, __, value) => {
      if (sample.length < end && !Number.isInteger(SHORT_FRACTION * value)) sample.push(value);
    });
  }
  if (sample.length > 0 && sample.every((value) => Math.fround(value) === value)) return MOST_MISPRINT;
  const digits = sample.reduce((most, value) => Math.max(most, digitsOf(value)), 0);
  return digits < FEWEST_DIGITS || digits > MOST_DIGITS ? 0 : Math.min(MOST_MISPRINT, 10 ** (2 - digits));
}

/** Whether each entry of a dependence is within `share` of what its terms could be. */
export function vanishesEntrywise(data: Combiner, norms: Float64Array, dependence: Dependence, share: number): boolean {
  const { constraints, weights } = dependence;
  const largestTerm = constraints.reduce((most, i, k) => Math.max(most, Math.abs(weights[k]) * norms[i]), 0);
  const left = new Map<number, Map<number, number>>();
  for (const [k, { positions, values }] of data.remainder(dependence).entries)
    left.set(k, new Map(positions.map((position, e) => [position, Math.abs(values[e])])));
  for (const i of constraints) {
    data.forEachEntry(i, (k, position, value) => {
      const own = left.get(k);
      own?.set(position, (own.get(position) ?? 0) - (share * largestTerm * Math.abs(value)) / norms[i]);
    });
  }
  return [...left.values()].every((own) => [...own.values()].every((excess) => excess <= 0));
}
