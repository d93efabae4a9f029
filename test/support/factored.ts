// Problems whose constraints come as factors, each with the same problem multiplied out by plain loops.
import type { Block, FactoredData } from '../../src/problem/types.js';
import { gaussian, product, tabulate, transpose } from './oracle.js';
import { apply, combination, type FullProblem, inside, mapData, randomMatrix } from './problems.js';
import { seeded } from './random.js';
import { dot } from './spectra.js';

type Random = ReturnType<typeof seeded>;

export function randomFactors({ type, size }: Block, rank: number, random: Random, nonzeros = size) {
  const vector = () => {
    const first = random.below(size);
    return tabulate(size, 1, (i) => ((i + first) % size < nonzeros ? random.normal() : 0));
  };
  return {
    factors: Array.from({ length: rank }, () => (type === 'hermitian' ? { re: vector(), im: vector() } : vector())),
    weights: Array.from({ length: rank }, () => (random.uniform() < 0.3 ? -1 : 1) * (0.5 + random.uniform())),
  };
}

/** Σ w v vᴴ with every entry, as a `Solution` holds a block. */
export function expand({ type, size: n }: Block, { factors, weights }: FactoredData): Float64Array {
  const full = new Float64Array((type === 'hermitian' ? 2 : 1) * n * n);
  factors.forEach((vector, k) => {
    const { re, im } = 're' in vector ? vector : { re: vector, im: new Float64Array(n) };
    const weight = weights?.[k] ?? 1;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        full[i * n + j] += weight * (re[i] * re[j] + im[i] * im[j]);
        if (type === 'hermitian') full[n * n + i * n + j] += weight * (im[i] * re[j] - re[i] * im[j]);
      }
    }
  });
  return full;
}

/** What constraint i is in each matrix block: factors of that rank, or entries. */
export type Kind = number | 'dense' | 'sparse';

/** A strictly feasible problem with a constraint of each kind. */
export function factoredProblem(blocks: Block[], kinds: Kind[], seed: number, nonzeros?: number) {
  const random = seeded(seed);
  const given = kinds.map((kind) =>
    randomMatrix(blocks, random, kind === 'sparse' ? 0.1 : 1).map((part, k) =>
      typeof kind === 'number' && ['psd', 'hermitian'].includes(blocks[k].type)
        ? randomFactors(blocks[k], kind, random, nonzeros)
        : part,
    ),
  );
  const A = given.map((a) => a.map((part, k) => ('factors' in part ? expand(blocks[k], part) : part)));
  const y = kinds.map(() => random.normal() / kinds.length);
  const b = apply(A, inside(blocks, random, 'X'));
  const full: FullProblem = { blocks, A, b, C: combination(inside(blocks, random, 'Z'), y, A) };
  return { full, factored: { ...full, A: given } };
}

export const cycle = (kinds: Kind[], m: number) => Array.from({ length: m }, (_, i) => kinds[i % kinds.length]);

/** The first block of each constraint as the solver has it: a Hermitian one is half of [[Re, −Im], [Im, Re]]. */
export function realRows({ blocks: [{ type, size: n }], A }: FullProblem): Float64Array[] {
  if (type !== 'hermitian') return A.map(([a]) => a);
  return A.map(([a]) =>
    tabulate(2 * n, 2 * n, (i, j) => {
      const at = (i % n) * n + (j % n);
      return (i < n === j < n ? a[at] : Math.sign(i - j) * a[n * n + at]) / 2;
    }),
  );
}

/** M[i, j] = LᵀA[i]L • LᵀA[j]L */
export function schurOf(rows: Float64Array[], scaling: Float64Array, n: number): Float64Array {
  const scaled = rows.map((a) => product(transpose(scaling, n), product(a, scaling, n), n));
  return tabulate(rows.length, rows.length, (i, j) => dot(scaled[i], scaled[j]));
}

/** The same problem of one block after a reflection H, with each matrix A as H A H. */
export function reflected(problem: FullProblem): FullProblem {
  const n = problem.blocks[0].size;
  const v = gaussian(n, 1, 1);
  const h = tabulate(n, n, (i, j) => Number(i === j) - (2 * v[i] * v[j]) / dot(v, v));
  return mapData(problem, (part) => {
    const halves = [part.subarray(0, n * n), part.subarray(n * n)].filter(({ length }) => length > 0);
    return Float64Array.from(halves.flatMap((half) => [...product(h, product(half, h, n), n)]));
  });
}
