// The sizes that a problem's data suggest, whatever units it came in.
import { hermitian } from '../cones/hermitian.js';
import { largestMagnitude } from '../problem/operators.js';
import type { PackedProblem } from '../problem/packed.js';
import { boostTilts, tableOf } from './balance.js';
import { asRotated, type Boosts, isBoostable } from './boost.js';
import { fitScales } from './scale-fit.js';

/** A smaller boost is not worth making. */
const LEAST_BOOST = 3;
/**
 * The data only bound a sum of squares: a close fit makes it far smaller. Where the objective's unit is large, the errors
 * ask for such a sum to many digits, which the caller's own cone gives best. It is then kept up to this boost.
 */
const MOST_KEPT = 16;

interface NaturalUnits {
  /** A large entry of b times one of C, once the constraints are balanced. Infinite if either is zero. */
  readonly value: number;
  readonly boosts: Boosts;
}

const known = new WeakMap<PackedProblem['blocks'], { b: Float64Array; units: NaturalUnits }>();

function findUnits(problem: PackedProblem): NaturalUnits {
  const blocks = problem.blocks.map((block) =>
    block.type === 'hermitian' ? hermitian.embedData(block) : isBoostable(block) ? asRotated(block) : block,
  );
  const { entries, offsets } = tableOf({ ...problem, blocks }, true);
  const { scales } = fitScales(entries);
  const hasValue = largestMagnitude(problem.b) > 0 && blocks.some(({ cost }) => largestMagnitude(cost) > 0);
  const value = hasValue
    ? 2 ** -(scales[scales.length - 1] + 2 * scales[entries.indices - 1])
    : Number.POSITIVE_INFINITY;
  const least = hasValue && value > 1 ? MOST_KEPT : LEAST_BOOST;
  const boosts = blocks.map((block, k) => (boostTilts(block) ? Math.round(scales[offsets[k] + 1]) : 0));
  return { value, boosts: boosts.map((log) => (Math.abs(log) >= least ? log : 0)) };
}

function naturalUnits(problem: PackedProblem): NaturalUnits {
  const kept = known.get(problem.blocks);
  const units = kept?.b === problem.b ? kept.units : findUnits(problem);
  known.set(problem.blocks, { b: problem.b, units });
  return units;
}

export function naturalBoosts(problem: PackedProblem): Boosts {
  return problem.blocks.some((block) => isBoostable(block) || block.type === 'power')
    ? naturalUnits(problem).boosts
    : [];
}

/** The problem with the unit of its objective, which every reduction hands on. It is found when it is first asked for. */
export function withValueUnit(problem: PackedProblem): PackedProblem {
  return { ...problem, convention: { ...problem.convention, unit: () => naturalUnits(problem).value } };
}
