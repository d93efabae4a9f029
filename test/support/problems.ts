// Seeded problems over any cones, with every matrix written out in full, and changes to them that keep the optimum.
import type { Block } from '../../src/problem/types.js';
import { tabulate } from './oracle.js';
import { seeded } from './random.js';
import { dot, lowestEigenvalue, plus } from './spectra.js';

/** A block-diagonal matrix, laid out as X and Z are in a result. */
export type Full = Float64Array[];
export interface FullProblem {
  blocks: Block[];
  C: Full;
  A: Full[];
  b: Float64Array;
}
type Random = ReturnType<typeof seeded>;

export const block = (type: Block['type'], size: number): Block => ({ type, size });
export const psd = (size: number) => block('psd', size);
export const EVERY_CONE = [
  psd(4),
  block('free', 2),
  block('second-order', 4),
  block('hermitian', 3),
  block('nonnegative', 3),
  block('rotated-second-order', 4),
];

const isMatrix = ({ type }: Block) => type === 'psd' || type === 'hermitian';
const lengthOf = (own: Block) => (isMatrix(own) ? own.size ** 2 * (own.type === 'psd' ? 1 : 2) : own.size);
export const zeros = (blocks: Block[]): Full => blocks.map((own) => new Float64Array(lengthOf(own)));
export const inner = (x: Full, y: Full) => x.reduce((sum, part, k) => sum + dot(part, y[k]), 0);
export const add = (x: Full, factor: number, y: Full): Full => x.map((part, k) => plus(part, factor, y[k]));
export const times = (factor: number, x: Full): Full => x.map((part) => part.map((value) => factor * value));
export const apply = (A: Full[], X: Full) => Float64Array.from(A, (a) => inner(a, X));
/** `first` + Σ y[i] A[i] */
export const combination = (first: Full, y: ArrayLike<number>, A: Full[]) =>
  A.reduce((sum, a, i) => add(sum, y[i], a), first);

export function randomMatrix(blocks: Block[], random: Random, density = 1): Full {
  const draw = () => (random.uniform() < density ? random.normal() : 0);
  return zeros(blocks).map((part, k) => {
    const n = blocks[k].size;
    if (!isMatrix(blocks[k])) return part.map(draw);
    for (let base = 0, sign = 1; base < part.length; base += n * n, sign = -1) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < i + Number(sign > 0); j++) {
          part[base + i * n + j] = draw();
          part[base + j * n + i] = sign * part[base + i * n + j] + 0;
        }
      }
    }
    return part;
  });
}

/** The point whose `lowestEigenvalue`, and every other, is 1. It is zero on free blocks. */
export function unit(blocks: Block[]): Full {
  return zeros(blocks).map((part, k) => {
    const { type, size } = blocks[k];
    if (isMatrix(blocks[k])) part.set(tabulate(size, size, (i, j) => Number(i === j)));
    else if (type === 'rotated-second-order') part.fill(Math.SQRT1_2, 0, 2);
    else if (type !== 'free') part.fill(1, 0, type === 'nonnegative' ? size : 1);
    return part;
  });
}

/** A point whose least eigenvalue in each block is `margin`. */
export function inside(blocks: Block[], random: Random, side: 'X' | 'Z', margin = 1, density = 1): Full {
  const units = unit(blocks);
  return randomMatrix(blocks, random, density).map((part, k) => {
    if (blocks[k].type === 'free') return side === 'X' ? part : part.fill(0);
    return plus(part, margin - lowestEigenvalue(blocks[k], part, side), units[k]);
  });
}

/** Both sides have a strictly feasible point, which is `start`. */
export function feasibleProblem(blocks: Block[], m: number, seed: number, density = 1) {
  const random = seeded(seed);
  const A = Array.from({ length: m }, () => randomMatrix(blocks, random, density));
  const start = {
    X: inside(blocks, random, 'X'),
    y: tabulate(m, 1, random.normal),
    Z: inside(blocks, random, 'Z', 1, density),
  };
  const problem: FullProblem = { blocks, C: combination(start.Z, start.y, A), A, b: apply(A, start.X) };
  return { problem, start };
}

/** (P) has no feasible point, and (D) has one. */
export function primalInfeasibleProblem(blocks: Block[], m: number, seed: number, density = 1): FullProblem {
  const { problem, start } = feasibleProblem(blocks, m - 1, seed, density);
  const random = seeded(-seed);
  const y = tabulate(m - 1, 1, random.normal);
  const last = times(-1, combination(inside(blocks, random, 'Z', 1, density), y, problem.A));
  return withConstraint(problem, last, 1 + Math.abs(inner(last, start.X)) / 10 - dot(problem.b, y));
}

/** (D) has no feasible point, and (P) has one. */
export function dualInfeasibleProblem(blocks: Block[], m: number, seed: number, density = 1): FullProblem {
  const { problem, start } = feasibleProblem(blocks, m, seed, density);
  const ray = inside(blocks, seeded(-seed), 'X');
  const withProduct = (a: Full, wanted: number) => add(a, (wanted - inner(a, ray)) / inner(ray, ray), ray);
  const A = problem.A.map((a) => withProduct(a, 0));
  return { blocks, C: withProduct(problem.C, -Math.sqrt(inner(ray, ray))), A, b: apply(A, start.X) };
}

export function withConstraint(problem: FullProblem, a: Full, value: number): FullProblem {
  return { ...problem, A: [...problem.A, a], b: Float64Array.of(...problem.b, value) };
}

/** Adds Σ weights[i] A[i] as a constraint, whose right-hand side is off by `excess`. */
export function withDependentRow(problem: FullProblem, weights: ArrayLike<number>, excess = 0): FullProblem {
  return withConstraint(
    problem,
    combination(zeros(problem.blocks), weights, problem.A),
    dot(problem.b, weights) + excess,
  );
}

export function shuffled<T>(items: T[], random: Random): T[] {
  const keyed = items.map((item) => ({ item, key: random.uniform() }));
  return keyed.sort((p, q) => p.key - q.key).map(({ item }) => item);
}

export function permuteRows(problem: FullProblem, random: Random): FullProblem {
  const order = shuffled([...problem.b.keys()], random);
  return { ...problem, A: order.map((i) => problem.A[i]), b: Float64Array.from(order, (i) => problem.b[i]) };
}

/** Multiplies each constraint by a factor from 10^−decades to 10^decades. */
export function rescaleRows(problem: FullProblem, random: Random, decades: number): FullProblem {
  const factors = problem.b.map(() => 10 ** (decades * (2 * random.uniform() - 1)));
  return { ...problem, A: problem.A.map((a, i) => times(factors[i], a)), b: problem.b.map((v, i) => v * factors[i]) };
}

export function mapData(problem: FullProblem, map: (part: Float64Array, k: number) => Float64Array): FullProblem {
  return { ...problem, C: problem.C.map(map), A: problem.A.map((a) => a.map(map)) };
}

/** A diagonal congruence, which multiplies each entry by a factor from 10^−decades to 10^decades. */
export function rescaleVariables(problem: FullProblem, random: Random, decades: number): FullProblem {
  const scales = problem.blocks.map(({ size }) => tabulate(size, 1, () => 10 ** (decades * (random.uniform() - 0.5))));
  return mapData(problem, (part, k) => {
    const { type, size } = problem.blocks[k];
    const d = scales[k];
    if (isMatrix(problem.blocks[k])) return part.map((v, at) => v * (d[Math.floor(at / size) % size] * d[at % size]));
    return part.map((value, at) => value * d[type.endsWith('second-order') ? 0 : at] ** 2);
  });
}

/** The nonzeros of a matrix, from its lower triangle. */
export function triplets(blocks: Block[], matrix: Full) {
  const entries = { block: [], row: [], col: [], value: [], imag: [] } as Record<string, number[]>;
  blocks.forEach((own, k) => {
    const n = own.size;
    for (let row = 0; row < n; row++) {
      for (let col = isMatrix(own) ? 0 : row; col <= row; col++) {
        const at = isMatrix(own) ? row * n + col : row;
        const entry = { block: k, row, col, value: matrix[k][at], imag: matrix[k][n * n + at] ?? 0 };
        if (entry.value !== 0 || entry.imag !== 0) for (const key in entry) entries[key].push(entry[key]);
      }
    }
  });
  return entries;
}

export function asTriplets({ blocks, C, A, b }: FullProblem) {
  return { blocks, C: triplets(blocks, C), A: A.map((a) => triplets(blocks, a)), b };
}
