// Seeded problems with no interior, whose values are known from the small problems planted on their faces.
import type { Block } from '../../src/problem/types.js';
import { block, type Full, type FullProblem, feasibleProblem, psd, randomMatrix, shuffled, zeros } from './problems.js';
import { seeded } from './random.js';

export const DUAL_FORM = { form: 'dual', sign: 1, offset: 0 } as const;

/** Sets the entry (i, j) of a real or Hermitian matrix, and its mirror image. */
export function put(matrix: Float64Array, n: number, i: number, j: number, re: number, im = 0) {
  matrix[i * n + j] = matrix[j * n + i] = re;
  if (im !== 0) [matrix[n * n + i * n + j], matrix[n * n + j * n + i]] = [im, -im];
}

/** Copies a matrix into the rows `rows` of one of order n. */
function place(into: Float64Array, n: number, rows: number[], part: Float64Array) {
  const r = rows.length;
  part.forEach((value, at) => {
    into[Math.floor(at / (r * r)) * n * n + rows[Math.floor(at / r) % r] * n + rows[at % r]] = value;
  });
  return into;
}

/**
 * A well-posed `core` inside a larger matrix, whose other rows the constraints force to zero one after another: each
 * step's off-diagonal entries lie in the row before. With `last` other than 0, the last step has that right-hand side.
 */
export function staircaseInX(type: 'psd' | 'hermitian', rank: number, depth: number, seed: number, last = 0) {
  const random = seeded(seed);
  const core = feasibleProblem([block(type, rank)], rank + 1, seed).problem;
  const n = rank + depth;
  const blocks = [block(type, n)];
  const order = shuffled([...Array(n).keys()], random);
  const widen = ([part]: Full): Full => [place(randomMatrix(blocks, random)[0], n, order.slice(depth), part)];
  const steps = order.slice(0, depth).map((row, t) => {
    const [a] = zeros(blocks);
    put(a, n, row, row, 1 + random.uniform());
    for (const other of t > 0 ? [order[t + 1], order[n - 1]] : []) {
      put(a, n, order[t - 1], other, random.normal(), type === 'psd' ? 0 : random.normal());
    }
    return [a];
  });
  const b = Float64Array.of(...core.b, ...steps.map((_, t) => (t === depth - 1 ? last : 0)));
  return { core, problem: { blocks, C: widen(core.C), A: [...core.A.map(widen), ...steps], b } as FullProblem };
}

/** The same for Z: its first diagonal entry is zero, and each row holds the unknowns of the next one's diagonal. */
export function staircaseInZ(type: 'psd' | 'hermitian', rank: number, depth: number, seed: number, last = 0) {
  const random = seeded(seed);
  const core = feasibleProblem([block(type, rank)], rank + 1, seed).problem;
  const n = rank + depth;
  const blocks = [block(type, n)];
  const order = shuffled([...Array(n).keys()], random);
  const widen = ([part]: Full): Full => [place(zeros(blocks)[0], n, order.slice(depth), part)];
  const C = widen(core.C);
  const steps = order.slice(0, depth).flatMap((row, t) => {
    // The two unknowns are found to be zero only together, from two equations.
    return [0, 1].map((which) => {
      const [a] = widen(randomMatrix(core.blocks, random));
      put(a, n, row, order[n - 1], 1 + which);
      put(a, n, row, order[n - 2], type === 'psd' ? 3 : 0, type === 'psd' ? 0 : 3);
      if (t + 1 < depth) put(a, n, order[t + 1], order[t + 1], random.normal());
      return [a];
    });
  });
  put(C[0], n, order[depth - 1], order[depth - 1], last);
  const b = Float64Array.of(...core.b, ...steps.map(random.normal));
  return { core, problem: { blocks, C, A: [...core.A.map(widen), ...steps], b } as FullProblem };
}

/** The moment relaxation, as (D), of max −u with u ≥ 0 and u² ≥ a. Its value is 0 at every order, and not −√a. */
export function hiddenZero(order: number, a: number): FullProblem {
  const blocks = [psd(order + 1), psd(order), psd(order)];
  const moments = Array.from({ length: 2 * order + 1 }, () => zeros(blocks));
  const polynomials = [[1], [0, 1], [-a, 0, 1]];
  blocks.forEach(({ size: n }, k) => {
    for (let at = 0; at < n * n; at++) {
      for (const [power, value] of polynomials[k].entries())
        moments[Math.floor(at / n) + (at % n) + power][k][at] += value;
    }
  });
  const A = moments.slice(1).map((moment) => moment.map((part) => part.map((value) => 0 - value)));
  return { blocks, C: moments[0], A, b: Float64Array.from(A, (_, i) => (i === 0 ? -1 : 0)) };
}

/** The independent entries of a block, each as the matrix that is 1 there. */
function basisOf(own: Block): Float64Array[] {
  const n = own.size;
  const entry = (set: (part: Float64Array) => void) => {
    const [part] = zeros([own]);
    set(part);
    return part;
  };
  const indices = [...Array(n).keys()];
  if (own.type !== 'psd' && own.type !== 'hermitian')
    return indices.map((i) => entry((part) => part.fill(1, i, i + 1)));
  return indices.flatMap((i) =>
    indices
      .slice(0, i + 1)
      .flatMap((j) => [
        entry((part) => put(part, n, i, j, 1)),
        ...(own.type === 'hermitian' && j < i ? [entry((part) => put(part, n, i, j, 0, 1))] : []),
      ]),
  );
}

/** (P) written as (D), as a modelling tool may: y is X, and the constraints are equations or pairs of inequalities. */
export function inVariables({ blocks, C, A, b }: FullProblem, equations: 'free' | 'pairs') {
  const rows = (values: ArrayLike<number>) =>
    Float64Array.from(
      equations === 'free' ? values : [...Array.from(values), ...Array.from(values, (value) => 0 - 2 * value)],
    );
  const dot = (p: Float64Array, q: Float64Array) => p.reduce((sum, value, at) => sum + value * q[at], 0);
  const unknowns = blocks.flatMap((own, k) => basisOf(own).map((part) => ({ k, part })));
  return {
    blocks: [...blocks, block(equations === 'free' ? 'free' : 'nonnegative', rows(b).length)],
    C: [...zeros(blocks), rows(b)],
    A: unknowns.map(({ k, part }) => [
      ...zeros(blocks).with(
        k,
        part.map((value) => 0 - value),
      ),
      rows(A.map((a) => dot(a[k], part))),
    ]),
    b: Float64Array.from(unknowns, ({ k, part }) => -dot(C[k], part)),
    convention: { form: 'dual', sign: -1, offset: 0 } as const,
  };
}
