// The face of Z by its equations. Where a matrix variable is written as part of y, each unknown has an entry of Z to
// itself, and an equation in y is a constraint on Z like those that (P) has on X. So the same sieve applies.
import { NEAR_CANCELLATION } from '../../linalg/exact/elimination.js';
import { type Budget, Rational } from '../../linalg/exact/rational.js';
import { splitFactors } from '../../problem/factors.js';
import { forEachEntry, isMatrix, type PackedProblem, packedLength } from '../../problem/packed.js';
import { RowsBuilder } from '../../problem/rows-builder.js';
import type { Exposer } from './expose.js';
import { addWeights, type Chain, diagonalPosition, isCurved, upperLine, type Weights } from './lines.js';
import type { Places } from './places.js';
import { sieve } from './sieve.js';

/** Z at this position of this block is `cost` − `value` × y[i], for one unknown i. */
interface OwnEntry {
  readonly block: number;
  readonly position: number;
  readonly value: number;
  readonly cost: number;
  /** What a weight on the position is as an entry of a matrix: half, off the diagonal. */
  readonly share: number;
}

/**
 * An entry of its own for each unknown that has one: in a curved cone if possible, and there on the diagonal. Failing
 * all else it is that of a free variable, which is zero.
 */
function ownEntries(places: Places): OwnEntry[] {
  const own: OwnEntry[] = [];
  const merit = new Uint8Array(places.problem.b.length);
  places.problem.blocks.forEach((data, block) => {
    const { rest, factors } = splitFactors(data);
    if (factors || rest.rows.kind === 'dense') return;
    const users = places.users(block);
    rest.rows.constraints.forEach((i, r) => {
      forEachEntry(rest.rows, r, (position, value) => {
        if (users[position] > 1) return;
        const isDiagonal = position === diagonalPosition(data, upperLine(data, position));
        const cost = data.cost[position];
        const rank =
          data.type === 'free' ? 1 : 2 + 4 * Number(isCurved(data)) + 2 * Number(isDiagonal) + Number(cost === 0);
        if (rank <= merit[i]) return;
        merit[i] = rank;
        own[i] = { block, position, value, cost, share: isMatrix(data) && !isDiagonal ? 0.5 : 1 };
      });
    });
  });
  return own;
}

/** The right-hand side of an equation in entries of Z, with its sign exact. Null if that may be only rounding. */
function rightHandSide(places: Places, place: number, own: readonly OwnEntry[], budget: Budget): number | null {
  const { cost, constraints, values } = places.column(place);
  if (constraints.length === 0 || constraints.some((i) => !own[i])) return null;
  const terms = Array.from(constraints, (i, e) => (values[e] * own[i].cost) / own[i].value);
  const sum = terms.reduce((total, term) => total + term, -cost);
  const size = terms.reduce((total, term) => total + Math.abs(term), Math.abs(cost));
  if (size === 0 || Math.abs(sum) > NEAR_CANCELLATION * size) return sum;
  if (!budget.spend(2 * terms.length)) return null;
  const exact = constraints.reduce(
    (total, i, e) => total.plus(Rational.of(values[e]).times(Rational.of(own[i].cost)).over(Rational.of(own[i].value))),
    Rational.ZERO,
  );
  return exact.is(cost) ? 0 : null;
}

/** The equations as constraints on Z. Each entry is rounded once, which the sieve allows for. */
function asConstraints(
  places: Places,
  equations: readonly number[],
  own: readonly OwnEntry[],
  b: number[],
): PackedProblem {
  const { problem } = places;
  const builders = problem.blocks.map((block) => new RowsBuilder(packedLength(block), false));
  equations.forEach((place, row) => {
    const { constraints, values } = places.column(place);
    const touched = new Set<RowsBuilder>();
    constraints.forEach((i, e) => {
      if (places.blocks[own[i].block].type === 'free') return;
      touched.add(builders[own[i].block]);
      builders[own[i].block].add(own[i].position, (own[i].share * values[e]) / own[i].value);
    });
    for (const builder of touched) builder.endRow(row);
  });
  const blocks = problem.blocks.map((block, k) => ({ ...block, rows: builders[k].finish() }));
  return { ...problem, blocks, b: Float64Array.from(b) };
}

export function entryEquations(places: Places, budget: Budget): Chain & { readonly exposers: Exposer[] } {
  const none = { rounds: [], contradiction: null, exposers: [] };
  const reachesCurved = (place: number): boolean =>
    places.column(place).constraints.some((i) => places.hasOwnDiagonal[i]);
  if (!places.hasOwnDiagonal.includes(1) || !places.equations.some(reachesCurved)) return none;
  const own = ownEntries(places);
  const sides = places.equations.map((place) => rightHandSide(places, place, own, budget));
  if (!sides.includes(0)) return none;
  const equations = places.equations.filter((_, at) => sides[at] !== null);
  const b = sides.filter((side) => side !== null);
  const { rounds, contradiction, borderline } = sieve(asConstraints(places, equations, own, b));

  const inPlaces = (ofRows: Weights): Weights => {
    const sum: Weights = new Map();
    for (const [row, weight] of ofRows) {
      const { constraints, values } = places.column(equations[row]);
      const weights = Array.from(constraints, (i, e): [number, number] => [
        places.firstPlace[own[i].block] + own[i].position,
        values[e] / own[i].value,
      ]);
      addWeights(sum, [...weights, [equations[row], -1]], weight);
    }
    return places.inCone(sum);
  };
  const exposers = borderline.map(([row, sign]): Exposer => {
    const { constraints, values } = places.column(equations[row]);
    return {
      work: constraints.length,
      blocks: Array.from(constraints, (i) => own[i].block),
      combination: inPlaces(new Map([[row, sign]])),
      forEachEntry: (visit) =>
        constraints.forEach((i, e) => {
          const { block, position, value, share } = own[i];
          if (places.blocks[block].type === 'free') return;
          visit(block, position, Rational.of(sign * share * values[e]).over(Rational.of(value)));
        }),
    };
  });
  return {
    rounds: rounds.map(({ lines, combination }) => ({ lines, combination: inPlaces(combination) })),
    contradiction: contradiction && inPlaces(contradiction),
    exposers,
  };
}
