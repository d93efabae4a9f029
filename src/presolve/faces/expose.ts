// A semidefinite matrix that is singular on its lines exposes a face too, but one that is not spanned by coordinates.
// Here it is tested exactly, and the basis is changed to one in which the face is.

import { addEntry, type Budget, type ExactVector, Rational } from '../../linalg/exact/rational.js';
import { BARELY_DEFINITE, type ExactMatrix, nullSpace, semidefiniteRange } from '../../linalg/exact/semidefinite.js';
import { unexpectedBlock } from '../../problem/block-types.js';
import { rowOf, triangle } from '../../problem/packed.js';
import type { Block } from '../../problem/types.js';
import { addWeights, type Weights } from './lines.js';

/** A matrix over all blocks that may be positive semidefinite. */
export interface Exposer {
  /** The exact operations that its entries take. */
  readonly work: number;
  /** Those that it touches. */
  readonly blocks: readonly number[];
  readonly combination: Weights;
  /** Entries at one position add up. */
  forEachEntry(visit: (block: number, position: number, value: Rational) => void): void;
}

/**
 * What the matrix is. A `constraint` A has A•X = 0, and confines X to its null space. An `equation` S has S•Z = 0, and
 * confines Z likewise. A `constant` is a part of Z, which confines Z to that part's range.
 */
export type ExposerKind = 'constraint' | 'equation' | 'constant';

export interface Exposure {
  /** For each block whose basis changes, the new vectors. */
  readonly bases: Map<number, ExactMatrix>;
  /** For each block, the lines that are zero in the new basis. */
  readonly lines: Map<number, number[]>;
  readonly combination: Weights;
}

interface BlockExposure {
  readonly basis: ExactMatrix;
  readonly lines: number[];
}

const HALF = Rational.of(0.5);
const TWO = Rational.of(2);

function ofMatrix(entries: ExactVector, kind: ExposerKind, budget: Budget): BlockExposure | null {
  const rows: ExactMatrix = new Map();
  for (const [position, value] of entries) {
    const i = rowOf(position);
    const j = position - triangle(i);
    rows.set(i, (rows.get(i) ?? new Map()).set(j, value));
    rows.set(j, (rows.get(j) ?? new Map()).set(i, value));
  }
  const range = semidefiniteRange(rows, budget);
  if (!range) return null;
  const basis = kind === 'equation' ? new Map([...range].filter(([, row]) => row.size > 1)) : nullSpace(range);
  return { basis, lines: [...(kind === 'constant' ? basis : range).keys()] };
}

/** The combination of vectors with these weights. */
function combine(vectors: (at: number) => ExactVector, weights: ExactVector): ExactVector {
  const sum: ExactVector = new Map();
  for (const [at, weight] of weights) for (const [i, value] of vectors(at)) addEntry(sum, i, weight.times(value));
  return sum;
}

/**
 * With x₀ = u/2 + v and x₁ = u/2 − v, a second-order cone is a rotated one. That has the automorphisms which take e₀ to
 * (1, ‖c‖²/2, c), keep e₁, and add cⱼe₁ to each other eⱼ. One of them takes a boundary vector to an axis.
 */
function ofSecondOrder({ type }: Block, entries: ExactVector, kind: ExposerKind): BlockExposure | null {
  const [first, second] = [0, 1].map((at) => entries.get(at) ?? Rational.ZERO);
  const isPoint = kind === 'equation';
  const isRotated = type === 'rotated-second-order';
  const [sum, difference] = [first.plus(second), first.minus(second)];
  const heads = isRotated ? [first, second] : isPoint ? [sum, difference.times(HALF)] : [sum.times(HALF), difference];
  const tail = [...entries].filter(([at]) => at > 1);
  const squares = tail.reduce((total, [, value]) => total.plus(value.times(value)), Rational.ZERO);
  const depth = TWO.times(heads[0]).times(heads[1]).minus(squares).toNumber();
  const size = first.times(isRotated ? second : first).toNumber();
  if ((depth !== 0 && depth <= BARELY_DEFINITE * size) || heads.some(({ sign }) => sign < 0)) return null;
  if (depth > 0) return { basis: new Map(), lines: kind === 'constant' ? [] : isRotated ? [0, 1] : [0] };

  const axis = heads[0].minus(heads[1]).sign >= 0 ? 0 : 1;
  const other = 1 - axis;
  const c = tail.map(([at, value]): [number, Rational] => [at, (isPoint ? value : value.negated()).over(heads[axis])]);
  // A point goes through the automorphism, and a constraint through its transpose.
  const [full, kept] = isPoint ? [axis, other] : [other, axis];
  const columns: ExactMatrix = new Map([
    [full, new Map([[full, Rational.ONE], [kept, heads[other].over(heads[axis])], ...c])],
    [kept, new Map([[kept, Rational.ONE]])],
  ]);
  for (const [at, value] of c) columns.set(at, new Map([[at, Rational.ONE]]).set(kept, value));
  const ofHeads = [new Map([[0, HALF]]).set(1, HALF), new Map([[0, Rational.ONE]]).set(1, Rational.ONE.negated())];
  const unrotated = (at: number): ExactVector => (!isRotated && ofHeads[at]) || new Map([[at, Rational.ONE]]);
  const basis = new Map([...columns].map(([at, column]) => [at, combine(unrotated, column)]));
  return { basis, lines: [kind === 'constant' ? other : axis] };
}

function ofBlock(block: Block, entries: ExactVector, kind: ExposerKind, budget: Budget): BlockExposure | null {
  // The caller has seen to the signs of the diagonal.
  if (block.type === 'nonnegative' || block.size === 1) return { basis: new Map(), lines: [...entries.keys()] };
  switch (block.type) {
    case 'psd':
      return ofMatrix(entries, kind, budget);
    case 'second-order':
    case 'rotated-second-order':
      return ofSecondOrder(block, entries, kind);
    case 'free':
      return null;
    case 'hermitian':
    case 'exponential':
    case 'power':
      throw unexpectedBlock(block.type);
  }
}

/** Scales a basis so that it has no thirds or fifths, which would keep exact data from staying exact. */
function withoutFractions(basis: ExactMatrix, block: Block): ExactMatrix {
  const scaled = (column: ExactVector, factor: Rational): ExactVector =>
    new Map([...column].map(([i, value]) => [i, value.times(factor)]));
  if (block.type === 'psd' || basis.size === 0) {
    return new Map([...basis].map(([j, column]) => [j, scaled(column, Rational.commonFactor(column.values()))]));
  }
  const factor = Rational.commonFactor([...basis.values()].flatMap((column) => [...column.values()]));
  const column = (j: number): ExactVector => scaled(basis.get(j) ?? new Map([[j, Rational.ONE]]), factor);
  return new Map(Array.from({ length: block.size }, (_, j) => [j, column(j)]));
}

/** Null unless the matrix is positive semidefinite in every block. */
function analyze(
  blocks: readonly Block[],
  matrix: ReadonlyMap<number, ExactVector>,
  kind: ExposerKind,
  budget: Budget,
): Omit<Exposure, 'combination'> | null {
  const [bases, lines] = [new Map<number, ExactMatrix>(), new Map<number, number[]>()];
  for (const [k, entries] of matrix) {
    if (entries.size === 0) continue;
    const found = ofBlock(blocks[k], entries, kind, budget);
    if (!found) return null;
    if (found.basis.size > 0) bases.set(k, withoutFractions(found.basis, blocks[k]));
    if (found.lines.length > 0) lines.set(k, found.lines);
  }
  return { bases, lines };
}

/** The face of the sum of those exposers that are positive semidefinite. None may touch a Hermitian block. */
export function expose(
  blocks: readonly Block[],
  exposers: readonly Exposer[],
  kind: ExposerKind,
  budget: Budget,
): Exposure | null {
  const add = (matrix: Map<number, ExactVector>, k: number, position: number, value: Rational): void => {
    const entries = matrix.get(k) ?? new Map();
    addEntry(entries, position, value);
    matrix.set(k, entries);
  };
  const sum = new Map<number, ExactVector>();
  const combination: Weights = new Map();
  const found: Omit<Exposure, 'combination'>[] = [];
  for (const exposer of exposers) {
    if (!budget.spend(2 * exposer.work)) continue;
    const own = new Map<number, ExactVector>();
    exposer.forEachEntry((k, position, value) => add(own, k, position, value));
    const exposure = analyze(blocks, own, kind, budget);
    if (!exposure?.lines.size) continue;
    found.push(exposure);
    addWeights(combination, exposer.combination);
    for (const [k, entries] of own) for (const [position, value] of entries) add(sum, k, position, value);
  }
  const whole = found.length > 1 ? analyze(blocks, sum, kind, budget) : found[0];
  return whole ? { ...whole, combination } : null;
}
