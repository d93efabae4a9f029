// The low-rank part against plain loops on the full matrices, and the search for factors.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hermitian } from '../../src/cones/hermitian.js';
import { Clique } from '../../src/constraints/clique.js';
import { areHeld } from '../../src/constraints/low-rank/cost.js';
import { factorize } from '../../src/constraints/low-rank/factorize.js';
import { LowRankPart } from '../../src/constraints/low-rank/part.js';
import { splitLowRank } from '../../src/constraints/low-rank/split.js';
import { PackedTriangle } from '../../src/linalg/packed/triangle.js';
import { addFactoredGram } from '../../src/presolve/factored-gram.js';
import { splitFactors } from '../../src/problem/factors.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { cycle, expand, factoredProblem, type Kind, randomFactors, realRows, schurOf } from '../support/factored.js';
import { gaussian, identity, maxDifference, randomSymmetric, tabulate } from '../support/oracle.js';
import { block, psd } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { dot } from '../support/spectra.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

const relative = (actual, wanted) => maxDifference(actual, wanted) / Math.max(...wanted.map(Math.abs));

const workspaces = await testWorkspaces();

describe.each(workspaces)('with $kernels kernels on $threads threads', ({ ws }) => {
  const asBlocks = (values) => {
    const all = copyInto(ws, values);
    return { all, parts: [all] };
  };

  describe.each([
    { name: 'one vector', own: psd(9), kinds: [1, 'sparse'], panel: undefined },
    { name: 'ranks that straddle panels', own: psd(11), kinds: [3, 1, 17, 2, 1], panel: 5 },
    { name: 'Hermitian ones', own: block('hermitian', 6), kinds: cycle([2, 'sparse', 1, 'dense'], 12), panel: 7 },
    { name: 'dense rows beside', own: psd(13), kinds: cycle(['dense', 2, 'dense'], 12), panel: 3 },
    { name: 'enough for threads', own: psd(12), kinds: cycle([5, 9, 'sparse'], 60), panel: 200 },
  ])('$name', ({ own, kinds, panel }) => {
    const { full, factored } = factoredProblem([own], kinds as Kind[], 3);
    const [given] = packProblem(factored).blocks;
    const real = own.type === 'hermitian' ? hermitian.embedData(given) : given;
    const { rest, factors } = splitFactors(real);
    const [m, n] = [kinds.length, real.size];
    const rowScale = gaussian(m, 1, 1).map(Math.exp);
    const rows = realRows(full).map((a, i) => a.map((value) => value * rowScale[i]));
    const isOwn = (i: number) => typeof kinds[i] === 'number';
    const part = new LowRankPart(ws, 0, rest, factors, rowScale, panel);

    async function summed(add: (clique: Clique) => unknown) {
      const sum = PackedTriangle.allocate(ws, m);
      const columns = ws.i32(m);
      columns.set([...kinds.keys()]);
      await add(new Clique(ws, sum.rowAddress, columns));
      return tabulate(m, m, (i, j) => sum.get(i, j));
    }

    it('adds its entries of M, and no others', async () => {
      const scaling = asBlocks(gaussian(n, n, 2));
      part.scaled.setScaling(scaling);
      const actual = await summed((clique) =>
        part.addSchur(scaling, { addClique: (_, add) => add(clique), checkpoint: async () => {} } as never),
      );
      const wanted = schurOf(rows, scaling.all, n).map((value, at) =>
        isOwn(at % m) || isOwn(Math.floor(at / m)) ? value : 0,
      );
      expect(relative(actual, wanted)).toBeLessThan(1e-13);
    });

    it('gives presolve the Gram matrix of the whole block', async () => {
      const actual = await summed((clique) => addFactoredGram(ws, real, rowScale, clique));
      expect(relative(actual, schurOf(rows, identity(n), n))).toBeLessThan(1e-13);
    });

    it('applies its rows and their adjoint', () => {
      const [x, y] = [randomSymmetric(n, 4), gaussian(m, 1, 5)];
      const [applied, sum] = [copyInto(ws, y), asBlocks(x)];
      part.addApplied([asBlocks(x)], [applied]);
      part.addAdjoint([y], [sum]);
      const wantedSum = x.map((value, p) => rows.reduce((all, a, i) => all + (isOwn(i) ? y[i] * a[p] : 0), value));
      expect(
        relative(
          applied,
          y.map((value, i) => value + (isOwn(i) ? dot(rows[i], x) : 0)),
        ),
      ).toBeLessThan(1e-13);
      expect(relative(sum.all, wantedSum)).toBeLessThan(1e-13);
    });
  });
});

it('applies vectors that are too long to be held', () => {
  const [{ ws }, own] = [workspaces[0], block('hermitian', 257)];
  const item = randomFactors(own, 3, seeded(1));
  const problem = { blocks: [own], C: [null], A: [[item]], b: [1] };
  const { rest, factors } = splitFactors(hermitian.embedData(packProblem(problem).blocks[0]));
  const sum = ws.f64(rest.size ** 2);
  new LowRankPart(ws, 0, rest, factors, Float64Array.of(1), 5).addAdjoint(
    [Float64Array.of(1)],
    [{ parts: [sum] } as never],
  );
  expect(areHeld(factors)).toBe(false);
  expect(maxDifference(sum, realRows({ ...problem, A: [[expand(own, item)]] } as never)[0])).toBeLessThan(1e-13);
});

const packed = (full: Float64Array, n: number) => full.filter((_, at) => at % n <= Math.floor(at / n));

describe('factorize', () => {
  it('finds the rank and the terms, in any units, and refuses a matrix that is one entry off', () => {
    const property = fc.property(fc.integer({ min: 1, max: 6 }), fc.nat(1e6), fc.nat(4), (rank, seed, decades) => {
      const [n, random] = [20, seeded(seed)];
      const units = tabulate(n, 1, () => 10 ** (decades * random.uniform()));
      const { factors, weights } = randomFactors(psd(n), rank, random);
      const full = expand(psd(n), { factors: factors.map((v) => v.map((value, i) => value * units[i])), weights });
      const terms = factorize(packed(full, n), n, 6);
      expect(terms?.length).toBe(rank);
      const again = expand(psd(n), { factors: terms.map((t) => t.vector), weights: terms.map((t) => t.weight) });
      expect(relative(again, full)).toBeLessThan(1e-13);
      expect(factorize(packed(full, n), n, rank - 1)).toBeNull();
      const [i, j] = [10 + random.below(10), random.below(10)];
      full[i * n + j] += 1e-9 * units[i] * units[j];
      expect(factorize(packed(full, n), n, rank)).toBeNull();
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('takes a matrix with a zero diagonal', () => {
    const [n, a] = [10, gaussian(10, 1, 1)];
    const full = tabulate(n, n, (i, j) => (i < 4 === j < 4 ? 0 : a[i] * a[j]));
    const terms = factorize(packed(full, n), n, 2);
    const again = expand(psd(n), { factors: terms.map((t) => t.vector), weights: terms.map((t) => t.weight) });
    expect(maxDifference(again, full)).toBeLessThan(1e-14);
  });

  it('reads only a few columns of a matrix of full rank', () => {
    const n = 200;
    let reads = 0;
    const counted = new Proxy(packed(randomSymmetric(n, 1), n), {
      get: (target, key) => {
        reads++;
        return target[key];
      },
    });
    expect(factorize(counted, n, 2)).toBeNull();
    expect(reads).toBeLessThan(20 * n);
  });
});

describe('rows that come as full matrices', () => {
  const foundIn = (own, kinds: Kind[], keepDense = false) => {
    const [given] = packProblem(factoredProblem([own], kinds, 1).full).blocks;
    const real = own.type === 'hermitian' ? hermitian.embedData(given) : given;
    return splitLowRank(real, keepDense).factors?.constraints.length ?? 0;
  };

  it('become factors where that pays', () => {
    expect(foundIn(psd(60), cycle([1, 2], 40))).toBe(40);
    expect(foundIn(block('hermitian', 30), cycle([1], 40))).toBe(40);
    expect(foundIn(psd(60), cycle([2, 2, 'dense'], 30))).toBe(20);
  });

  it('stay as they are where it does not, or where the caller pins the dense route', () => {
    expect(foundIn(psd(60), cycle([12], 40))).toBe(0);
    expect(foundIn(psd(60), cycle([1, 'dense', 'dense'], 30))).toBe(0);
    expect(foundIn(psd(60), cycle([1], 40), true)).toBe(0);
  });
});
