import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SparseCholesky, weighVectors } from '../../src/linalg/sparse/cholesky.js';
import { nearDependences } from '../../src/linalg/sparse/dependence.js';
import { planElimination } from '../../src/linalg/sparse/elimination.js';
import { ListsBuilder } from '../../src/linalg/sparse/lists.js';
import { seeded } from '../support/random.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

function listsOf(lists: number[][]) {
  const builder = new ListsBuilder();
  for (const list of lists) builder.add(Int32Array.from(list));
  return builder.finish();
}

function eliminationOf(order: number, lists: number[][], longest = Number.POSITIVE_INFINITY) {
  const [cliques, borders] = [false, true].map((isLong) =>
    listsOf(lists.filter((list) => list.length > longest === isLong)),
  );
  return { ...planElimination({ order, cliques, borders }), longest };
}

const range = (n: number) => Array.from({ length: n }, (_, i) => i);
/** The cells of a square grid of nodes. */
const grid = (side: number) =>
  range(side * (side - 1))
    .filter((i) => i % side < side - 1)
    .map((i) => [i, i + 1, i + side, i + side + 1]);
const patterns = fc.integer({ min: 1, max: 60 }).chain((n) => {
  const list = fc.uniqueArray(fc.nat(n - 1), { maxLength: 12 }).map((items) => items.sort((p, q) => p - q));
  return fc.tuple(fc.constant(n), fc.array(list, { maxLength: 40, size: 'max' }));
});

test('the order is a permutation, and the count of its fill is exact', () => {
  const property = fc.property(patterns, ([n, lists]) => {
    const { position, entries } = eliminationOf(n, lists, 8);
    expect([...position.toSorted()]).toEqual(range(position.length));
    const below = range(position.length).map((j) => new Set([j]));
    const join = (columns: number[]) => {
      for (const i of columns) for (const j of columns) if (i > j) below[j].add(i);
    };
    let border = n;
    for (const list of lists) {
      if (list.length <= 8) join(list.map((i) => position[i]));
      else {
        for (const i of list) expect(position[i]).toBeLessThan(position[border]);
        for (const i of list) join([position[i], position[border]]);
        border++;
      }
    }
    for (const [j, rows] of below.entries()) join([...rows].filter((i) => i > j));
    expect(entries).toBe(below.reduce((sum, rows) => sum + rows.size, 0));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a tree gets no fill, whatever its labels, and a grid far less than a band', () => {
  const n = 2000;
  const label = (i: number) => (i * 777) % n;
  const parents = [(i: number) => i, (i: number) => i >> 1, () => 0];
  for (const parent of parents) {
    const edges = range(n - 1).map((i) => [label(i + 1), label(parent(i))]);
    expect(eliminationOf(n, edges).entries).toBe(2 * n - 1);
  }
  expect(eliminationOf(100 ** 2, grid(100)).entries).toBeLessThan(0.35 * 100 ** 3);
});

const workspaces = await testWorkspaces();
// Addresses past 2 GiB are negative as 32-bit integers. This memory is never touched.
workspaces[0].ws.f64(2 ** 28);

describe.each(workspaces)('on $threads threads', ({ ws }) => {
  const vectorsOf = (lists: number[][]) => {
    const { start, index } = listsOf(lists);
    return { start, index, value: Float64Array.from(index, seeded(lists.length).normal) };
  };

  /** Solves with I + Σ aaᵀ over random vectors on the lists, and returns the largest residual. */
  function residual(n: number, given: number[][], longest: number): number {
    const lists = [...given, ...range(n).map((i) => [i])];
    const terms = weighVectors(ws, vectorsOf(lists));
    terms.value.fill(1, terms.start[given.length]);
    const matrix = new SparseCholesky(ws, eliminationOf(n, lists, longest));
    matrix.addTerms(terms);
    matrix.finish(0);
    expect(matrix.factor(Number.EPSILON)).toBeGreaterThan(0);
    const sides = [Math.sin, Math.cos].map((wave) => range(n).map(wave));
    const xs = sides.map((side) => copyInto(ws, side));
    matrix.solve(xs);
    for (const [s, x] of xs.entries()) {
      for (const [k, list] of lists.entries()) {
        const a = terms.value.subarray(terms.start[k]);
        const along = list.reduce((sum, i, e) => sum + a[e] * x[i], 0);
        for (const [e, i] of list.entries()) sides[s][i] -= along * a[e];
      }
    }
    matrix.free();
    return Math.max(...sides.flat().map(Math.abs));
  }

  test('random patterns are solved, with and without borders', () => {
    const property = fc.property(patterns, fc.constantFrom(4, 100), ([n, lists], longest) => {
      expect(residual(n, lists, longest)).toBeLessThan(1e-10);
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  test('so are those with many subtrees, and with supernodes that threads share', () => {
    expect(residual(60 ** 2, [...grid(60), range(60 ** 2)], 100)).toBeLessThan(1e-9);
    const overlapping = [0, 1, 2].map((k) => range(900).filter((i) => i % 3 === k || i % 7 < 3));
    expect(residual(900, overlapping, 1000)).toBeLessThan(1e-10);
  });

  test('a matrix that is not definite has a pivot of 0', () => {
    const lists = [[0, 1], [0], [1]];
    const terms = weighVectors(ws, { ...listsOf(lists), value: Float64Array.of(1, 1, 1, 1) });
    terms.weight.set([3, -2, -2]);
    const matrix = new SparseCholesky(ws, eliminationOf(2, lists));
    matrix.addTerms(terms);
    matrix.finish(0);
    expect(matrix.factor(Number.EPSILON)).toBe(0);
  });

  test.each([
    { long: 0, dependences: 3 },
    { long: 2, dependences: 1 },
    { long: 4, dependences: 0 },
  ])('three paths and $long long columns have $dependences dependences', ({ long, dependences }) => {
    const n = 90;
    const edges = range(n - 3).map((i) => [i, i + 3]);
    const lists = [...edges, ...range(long).map(() => range(n))];
    const columns = vectorsOf(lists);
    for (let e = 0; e < 2 * edges.length; e++) columns.value[e] = e % 2 ? 1 : -1;
    const found = [...nearDependences(ws, columns, eliminationOf(n, lists, 10))];
    expect(found.length).toBe(dependences);
    for (const combination of found) {
      expect([...combination.values()][0]).toBe(1);
      for (const [k, list] of lists.entries()) {
        const sum = list.reduce(
          (sum, i, e) => sum + (combination.get(i) ?? 0) * columns.value[columns.start[k] + e],
          0,
        );
        expect(Math.abs(sum)).toBeLessThan(1e-11);
      }
    }
  });
});
