// Drops constraints that are empty or that follow from others. Where b does not follow in the same way, the dependence
// proves (P) infeasible. A constraint that only nearly follows is replaced by what is left of it: that changes no
// feasible point, and the iterations then see at full size what they would have taken for a negligible residual.

import type { Combination } from '../linalg/sparse/dependence.js';
import { isRounded } from '../problem/measures/terms.js';
import { constraintNorms, largestMagnitude } from '../problem/operators.js';
import { type PackedProblem, zeroSolution } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { CANDIDATE_PIVOT, findCandidates, NOISE } from './dependent/candidates.js';
import {
  applyChanges,
  type Change,
  Combiner,
  type Dependence,
  entryCount,
  type Remainder,
} from './dependent/combination.js';
import { MOST_MISPRINT, misprintOf, vanishesEntrywise } from './dependent/printed.js';
import { chain, type Reduction, unchanged } from './reduction.js';

/** What may be left of a combination of constraints, relative to the sum of its terms, for it to count as zero. */
const VANISHES = 1e-13;
/** In data that was not rounded, no more may be left than the rounding of the weights explains. */
const VANISHES_EXACTLY = 2 * Number.EPSILON;
/** And no more than this share of the constraint that is to be dropped. */
const FOLLOWS = 1e-9;
/** A constraint is not replaced by a combination in which another term is this many times larger. */
const MOST_OUTWEIGHED = 1e3;
/** Most exact dependences have weights that are whole when multiplied by this. */
const SIMPLE_WEIGHT = 2 ** 12;
/** Remainders may be nearly dependent in turn. Each round resolves five digits or more. */
const MOST_ROUNDS = 8;
/** Remainders may have this many entries, and as many more as the data. */
const SPARE_ENTRIES = 1e5;

function dependenceOf(combination: Combination, norms: Float64Array, noise: number): Dependence {
  const [leader] = combination.keys();
  const terms = [...combination].filter(([, weight]) => Math.abs(weight) > noise);
  return {
    constraints: terms.map(([i]) => i),
    weights: terms.map(([i, weight]) => (weight * norms[leader]) / norms[i]),
  };
}

/** Where the largest term is, and its ratio to the leader. */
function largestTerm({ constraints, weights }: Dependence, norms: Float64Array): { at: number; ratio: number } {
  const ratios = constraints.map((i, k) => (Math.abs(weights[k]) * norms[i]) / norms[constraints[0]]);
  const at = ratios.reduce((best, ratio, k) => (ratio > ratios[best] ? k : best), 0);
  return { at, ratio: ratios[at] };
}

class Search {
  /** The changes so far. */
  reduction: Reduction;
  /** The y with 𝒜*y = 0 and bᵀy = 1 from the dependence that b breaks most, if it breaks any by more than rounding. */
  ray: Float64Array | null = null;
  hasReplaced = false;
  readonly misprinted: number[] = [];
  /** For each constraint, the size of the terms that it was made from, which is what its rounding is a share of. */
  private sizes: Float64Array;
  private worstMisfit = 10 * VANISHES;
  private room: number;
  private isRounded?: boolean;
  private writtenRows?: Combiner;
  private readonly sizeOfX: number;

  constructor(
    private readonly given: PackedProblem,
    public norms: Float64Array,
    private readonly written: () => PackedProblem,
  ) {
    this.reduction = unchanged(given);
    this.sizes = norms;
    this.room = SPARE_ENTRIES + entryCount(given);
    this.sizeOfX = largestMagnitude(given.b.map((value, i) => (norms[i] > 0 ? value / norms[i] : 0)));
  }

  /** Returns whether it replaced a constraint. */
  round(ws: Workspace, isLast: boolean): boolean {
    const { problem } = this.reduction;
    // A remainder is held against no less than this, so that a part of it which is only rounding makes a small pivot.
    const norms = this.norms.map(
      (norm, i) => norm && Math.max(norm, (VANISHES_EXACTLY * this.sizes[i]) / Math.sqrt(CANDIDATE_PIVOT)),
    );
    const empty = Array.from(norms.keys()).filter((i) => norms[i] === 0);
    const changes = empty.map((i) => this.dropped({ constraints: [i], weights: [1] }, problem.b[i]));
    let data: Combiner | undefined;
    const misled: Dependence[] = [];
    for (const combination of findCandidates(ws, problem, norms)) {
      ws.poll();
      data ??= new Combiner(problem);
      const dependence = dependenceOf(combination, norms, NOISE);
      const remainder = data.remainder(dependence);
      const drop = this.asDrop(data, dependence, remainder, isLast) ?? this.asMisprint(data, combination);
      if (drop) changes.push(drop);
      else if (isLast || this.room <= 0) continue;
      else if (largestTerm(dependence, norms).ratio > MOST_OUTWEIGHED) misled.push(dependence);
      else changes.push(this.replaced(dependence, remainder));
    }
    if (data) changes.push(...this.withBetterLeaders(data, misled, changes, norms));
    if (changes.length === 0) return false;
    const changed = applyChanges(problem, changes);
    const sizes = this.sizes.slice();
    for (const change of changes) sizes[change.constraints[0]] = this.sizeOf(change);
    const hasReplaced = changes.some(({ remainder }) => remainder);
    this.reduction = chain(this.reduction, changed);
    this.sizes = Float64Array.from(changed.sources, (i) => sizes[i]);
    this.norms = hasReplaced
      ? constraintNorms(changed.problem)
      : Float64Array.from(changed.sources, (i) => this.norms[i]);
    return hasReplaced;
  }

  /** Those of some dependences that can be led by their largest term. The next round finds the others again. */
  private *withBetterLeaders(
    data: Combiner,
    misled: readonly Dependence[],
    changes: readonly Change[],
    norms: Float64Array,
  ): Generator<Change> {
    if (misled.length === 0) return;
    const used = new Set(changes.flatMap(({ constraints }) => constraints));
    const leaders = new Set(changes.map(({ constraints }) => constraints[0]));
    for (const { constraints, weights } of misled) {
      const { at } = largestTerm({ constraints, weights }, norms);
      if (used.has(constraints[at]) || constraints.some((i) => leaders.has(i)) || this.room <= 0) continue;
      const swapped = (list: readonly number[]): number[] => list.with(0, list[at]).with(at, list[0]);
      const dependence = { constraints: swapped(constraints), weights: swapped(weights).map((w) => w / weights[at]) };
      leaders.add(constraints[at]);
      for (const i of constraints) used.add(i);
      yield this.replaced(dependence, data.remainder(dependence));
    }
  }

  private replaced(dependence: Dependence, remainder: Remainder): Change {
    for (const { positions } of remainder.entries.values()) this.room -= positions.length;
    this.hasReplaced = true;
    return { ...dependence, remainder };
  }

  /** The dependence, if it holds to rounding. */
  private asDrop(data: Combiner, dependence: Dependence, { norm, b }: Remainder, isLast: boolean): Change | null {
    const share = norm / this.sizeOf(dependence);
    if (norm > FOLLOWS * this.sizes[dependence.constraints[0]]) return null;
    if (share <= VANISHES_EXACTLY) return this.dropped(dependence, b);
    this.isRounded ??= isRounded(this.given);
    if (share <= VANISHES && (this.isRounded || isLast || this.room <= 0)) return this.dropped(dependence, b);
    const weights = dependence.weights.map((weight) => Math.round(weight * SIMPLE_WEIGHT) / SIMPLE_WEIGHT);
    const ofSimple = data.remainder({ ...dependence, weights });
    return ofSimple.norm === 0 ? this.dropped({ ...dependence, weights }, ofSimple.b) : null;
  }

  /** The dependence, if it holds for b too, and to all the digits that the data was written with. */
  private asMisprint(data: Combiner, combination: Combination): Dependence | null {
    if (data.problem !== this.given) return null;
    this.writtenRows ??= new Combiner(this.written());
    const share = misprintOf(this.writtenRows, dependenceOf(combination, this.norms, MOST_MISPRINT).constraints);
    if (share === 0) return null;
    const dependence = dependenceOf(combination, this.norms, share);
    if (this.misfit(dependence, data.remainder(dependence).b) > MOST_MISPRINT) return null;
    if (!vanishesEntrywise(data, this.norms, dependence, share)) return null;
    this.misprinted.push(dependence.constraints[0]);
    return dependence;
  }

  private sizeOf({ constraints, weights }: Dependence): number {
    return constraints.reduce((sum, i, k) => sum + Math.abs(weights[k]) * this.sizes[i], 0);
  }

  /** How far b is from following a dependence, relative to what the terms could be. */
  private misfit(dependence: Dependence, excess: number): number {
    return (
      Math.abs(excess) / (this.sizeOf(dependence) * this.sizeOfX || Math.min(1, largestMagnitude(this.given.b)) || 1)
    );
  }

  private dropped(dependence: Dependence, excess: number): Change {
    const misfit = excess && this.misfit(dependence, excess);
    if (misfit > this.worstMisfit) {
      const ray = zeroSolution(this.reduction.problem);
      for (const [k, i] of dependence.constraints.entries()) ray.y[i] = dependence.weights[k] / excess;
      [this.ray, this.worstMisfit] = [this.reduction.restore(ray).y, misfit];
    }
    return dependence;
  }
}

function misprintWarnings([first, ...others]: readonly number[]): string[] {
  if (first === undefined) return [];
  const which = `A[${first}]${others.length > 0 ? ` and ${others.length} more` : ''}`;
  return [`Constraints that follow from others to all the digits given were taken to follow exactly: ${which}.`];
}

export interface Independent {
  readonly reduction: Reduction | null;
  /** The norms of the constraints that are left. */
  readonly norms: Float64Array;
  /** A candidate certificate that (P) is infeasible, for the problem as given. */
  readonly ray: Float64Array | null;
  readonly hasReplaced: boolean;
  readonly warnings: string[];
}

/** `written` is the problem before it was rescaled, which shows how many digits its data has. */
export function dropDependent(
  ws: Workspace,
  problem: PackedProblem,
  norms: Float64Array,
  written: () => PackedProblem = () => problem,
): Independent {
  const search = new Search(problem, norms, written);
  for (let round = 1; ws.scope(() => search.round(ws, round === MOST_ROUNDS)); round++);
  const { reduction, ray, misprinted } = search;
  return {
    reduction: reduction.problem === problem ? null : reduction,
    norms: search.norms,
    ray,
    hasReplaced: search.hasReplaced,
    warnings: misprintWarnings(misprinted),
  };
}
