// Problems whose constraints come as factors, each with the same problem multiplied out by plain loops.
import type { Block, FactoredData } from '../../src/problem/types.js';
import { apply, combination, type FullProblem, inside, randomMatrix } from './problems.js';
import { seeded } from './random.js';

type Random = ReturnType<typeof seeded>;

export function randomFactors({ type, size }: Block, rank: number, random: Random) {
  const vector = () => Float64Array.from({ length: size }, random.normal);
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
export function factoredProblem(blocks: Block[], kinds: Kind[], seed: number) {
  const random = seeded(seed);
  const given = kinds.map((kind) =>
    randomMatrix(blocks, random, kind === 'sparse' ? 0.1 : 1).map((part, k) =>
      typeof kind === 'number' && ['psd', 'hermitian'].includes(blocks[k].type)
        ? randomFactors(blocks[k], kind, random)
        : part,
    ),
  );
  const A = given.map((a) => a.map((part, k) => ('factors' in part ? expand(blocks[k], part) : part)));
  const y = kinds.map(() => random.normal() / kinds.length);
  const b = apply(A, inside(blocks, random, 'X'));
  const full: FullProblem = { blocks, A, b, C: combination(inside(blocks, random, 'Z'), y, A) };
  return { full, factored: { ...full, A: given } };
}
