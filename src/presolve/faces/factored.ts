// Constraints that are kept as factors, in exact arithmetic.
import { addEntry, type ExactVector, Rational } from '../../linalg/exact/rational.js';
import {
  FactorsBuilder,
  type FactorTerm,
  joinRows,
  realTermsOf,
  splitFactors,
  termsOf,
} from '../../problem/factors.js';
import {
  forEachEntry,
  type PackedBlock,
  type PackedProblem,
  packedLength,
  positionOf,
  triangle,
} from '../../problem/packed.js';
import { indexIn, RowsBuilder } from '../../problem/rows-builder.js';
import type { Exposer } from './expose.js';

/** Vectors with no more nonzeros than this are a way to write a few entries, as in (eᵢ + eⱼ)² − (eᵢ − eⱼ)². */
const MOST_NONZEROS = 4;

function nonzerosOf(vector: Float64Array, limit = vector.length): number[] {
  const nonzeros: number[] = [];
  for (let at = 0; at < vector.length && nonzeros.length <= limit; at++) if (vector[at] !== 0) nonzeros.push(at);
  return nonzeros;
}

/** Visits the products that make up Σ w v vᴴ, of order n, by packed position. */
function forEachProduct(
  n: number,
  terms: readonly FactorTerm[],
  visit: (position: number, value: Rational) => void,
): void {
  for (const { weight, vector } of terms) {
    const nonzeros = nonzerosOf(vector).map((at) => ({ i: at % n, isReal: at < n, value: Rational.of(vector[at]) }));
    for (const left of nonzeros) {
      const weighted = left.value.times(Rational.of(weight));
      for (const right of nonzeros) {
        const isReal = left.isReal === right.isReal;
        if (right.i > left.i || (right.i === left.i && !isReal)) continue;
        const product = weighted.times(right.value);
        const position = positionOf(left.i, right.i) + (isReal ? 0 : triangle(n));
        visit(position, !isReal && left.isReal ? product.negated() : product);
      }
    }
  }
}

/** The entries of a row whose vectors are short, if doubles hold them exactly. */
function exactEntries(n: number, terms: readonly FactorTerm[]): [number, number][] | null {
  if (terms.some(({ vector }) => nonzerosOf(vector, MOST_NONZEROS).length > MOST_NONZEROS)) return null;
  const entries: ExactVector = new Map();
  forEachProduct(n, terms, (position, value) => addEntry(entries, position, value));
  if (![...entries.values()].every((value) => value.is(value.toNumber()))) return null;
  return [...entries].map(([position, value]) => [position, value.toNumber()]);
}

function spellOutBlock(block: PackedBlock): PackedBlock {
  const { rest, factors } = splitFactors(block);
  if (!factors) return block;
  const spelled = new Map<number, [number, number][]>();
  const kept = new FactorsBuilder(factors.isPaired);
  factors.constraints.forEach((i, r) => {
    const entries = exactEntries(block.size, realTermsOf(factors, r));
    if (entries) spelled.set(i, entries);
    else kept.addRow(i, termsOf(factors, r));
  });
  if (spelled.size === 0) return block;
  const builder = new RowsBuilder(packedLength(block), false);
  for (const i of block.rows.constraints) {
    const r = indexIn(rest.rows.constraints, i);
    if (rest.rows.constraints[r] === i) forEachEntry(rest.rows, r, (position, value) => builder.add(position, value));
    for (const [position, value] of spelled.get(i) ?? []) builder.add(position, value);
    builder.endRow(i);
  }
  return { ...block, rows: joinRows(builder.finish(), kept.finish()) };
}

/** The same problem, with entries in place of the factors that only stand for a few. */
export function spellOutFactors(problem: PackedProblem): PackedProblem {
  const blocks = problem.blocks.map(spellOutBlock);
  return blocks.every((block, k) => block === problem.blocks[k]) ? problem : { ...problem, blocks };
}

/** Each of some constraints times its sign, as an exposer. */
export function constraintExposers(problem: PackedProblem, signed: readonly (readonly [number, number])[]): Exposer[] {
  type Part = { k: number; work: number; forEach(visit: (position: number, value: Rational) => void): void };
  const parts = new Map(signed.map(([i]): [number, Part[]] => [i, []]));
  for (const [k, block] of signed.length > 0 ? problem.blocks.entries() : []) {
    const { rest, factors } = splitFactors(block);
    const { rows } = rest;
    rows.constraints.forEach((i, r) => {
      parts.get(i)?.push({
        k,
        work: rows.kind === 'dense' ? block.cost.length : rows.start[r + 1] - rows.start[r],
        forEach: (visit) => forEachEntry(rows, r, (position, value) => visit(position, Rational.of(value))),
      });
    });
    factors?.constraints.forEach((i, r) => {
      if (!parts.has(i)) return;
      const terms = realTermsOf(factors, r);
      const work = terms.reduce((sum, { vector }) => sum + triangle(nonzerosOf(vector).length), 0);
      parts.get(i)?.push({ k, work, forEach: (visit) => forEachProduct(block.size, terms, visit) });
    });
  }
  return signed.map(([i, sign]) => {
    const own = parts.get(i) ?? [];
    return {
      work: own.reduce((sum, { work }) => sum + work, 0),
      blocks: own.map(({ k }) => k),
      combination: new Map([[i, sign]]),
      forEachEntry(visit) {
        for (const { k, forEach } of own)
          forEach((position, value) => visit(k, position, sign > 0 ? value : value.negated()));
      },
    };
  });
}
