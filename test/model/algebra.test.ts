// Random chains of operations, beside plain dense arithmetic on the variables' values.
import { expect, test } from 'vitest';
import {
  blocks,
  constant,
  diag,
  identity,
  kron,
  Model,
  partialTrace,
  partialTranspose,
  sum,
} from '../../src/model/index.js';
import {
  conj,
  fromValue,
  mapped,
  near,
  product,
  table,
  times,
  toData,
  total,
  transposed,
} from '../support/complex-matrices.js';
import { seeded } from '../support/random.js';

const { normal, uniform, below } = seeded(11);
const pick = (items) => items[below(items.length)];

/** Dense or sparse, real or complex: the data, and its reference. */
function randomData(m, n) {
  const [isComplex, isSparse] = [uniform() < 0.4, uniform() < 0.3];
  const A = table(m, n, () => (isSparse && uniform() < 0.6 ? [0, 0] : [normal(), isComplex ? normal() : 0]));
  const triplets = (dense) => {
    const found = dense
      .flatMap((row, i) => row.map((value, j) => [i, j, value]))
      .filter(([, , value]) => value)
      .reverse();
    const [row, col, value] = [0, 1, 2].map((k) => found.map((entry) => entry[k]));
    return { rows: m, cols: n, row, col, value };
  };
  const [re, im] = Object.values(toData(A)).map((part) => (isSparse ? triplets(part) : part));
  return [isComplex ? { re, im } : re, A];
}

const diagonalOf = (A) => A.map((row, i) => [row[i]]);
const digits = (index, dims) => [Math.floor(index / dims[1]), index % dims[1]];
const splitOf = (n) => pick([1, 2, 3, 4].filter((d) => n % d === 0).map((d) => [d, n / d]));

/** Each takes an expression and its reference, and returns the next pair, or nothing if it does not apply. */
const STEPS = {
  left(e, E) {
    const [data, A] = randomData(1 + below(5), e.rows);
    return [constant(data).times(e), product(A, E)];
  },
  right(e, E) {
    const [data, A] = randomData(e.cols, 1 + below(5));
    return [e.times(data), product(E, A)];
  },
  congruence(e, E) {
    if (e.rows !== e.cols) return;
    const [data, A] = randomData(1 + below(5), e.rows);
    return [
      constant(data).times(e).times(constant(data).adjoint()),
      product(product(A, E), mapped(transposed(A), conj)),
    ];
  },
  minus(e, E) {
    const [data, A] = randomData(e.rows, e.cols);
    return [e.minus(data), mapped(E, (z, i, j) => total([z, times([-1, 0], A[i][j])]))];
  },
  shared: (e, E) => [sum([e.times(3), e.minus(e.times(0.5)), e.times(-1)]), mapped(E, (z) => times(z, [2.5, 0]))],
  turn: (e, E) => [e.times({ re: 0.5, im: -2 }), mapped(E, (z) => times(z, [0.5, -2]))],
  multiply(e, E) {
    const [data, A] = randomData(e.rows, e.cols);
    return [below(2) ? e.multiply(data) : constant(data).multiply(e), mapped(E, (z, i, j) => times(z, A[i][j]))];
  },
  dot(e, E) {
    const [data, A] = randomData(e.rows, e.cols);
    const z = total(mapped(E, (z, i, j) => times(conj(z), A[i][j])).flat());
    return below(2) ? [e.dot(data), [[z]]] : [constant(data).dot(e), [[conj(z)]]];
  },
  transpose: (e, E) => [e.transpose(), transposed(E)],
  adjoint: (e, E) => [e.adjoint(), mapped(transposed(E), conj)],
  conj: (e, E) => [e.conj(), mapped(E, conj)],
  real: (e, E) => [e.real(), mapped(E, ([re]) => [re, 0])],
  imag: (e, E) => [e.imag(), mapped(E, ([, im]) => [im, 0])],
  diagonal: (e, E) => e.rows === e.cols && [e.diagonal(), diagonalOf(E)],
  trace: (e, E) => e.rows === e.cols && [e.trace(), [[total(diagonalOf(E).flat())]]],
  diag: (e, E) => e.cols === 1 && [diag(e), table(e.rows, e.rows, (i, j) => (i === j ? E[i][0] : [0, 0]))],
  total: (e, E) => [e.sum(), [[total(E.flat())]]],
  columnSums: (e, E) => e.kind === 'matrix' && [e.sum(0), transposed(E).map((line) => [total(line)])],
  rowSums: (e, E) => e.kind === 'matrix' && [e.sum(1), E.map((line) => [total(line)])],
  at(e, E) {
    const [i, j] = [below(e.rows), below(e.cols)];
    return [e.at(i, j), [[E[i][j]]]];
  },
  slice(e, E) {
    const [i, j] = [below(e.rows), 1 + below(e.cols)];
    return [e.slice([i], [0, j]), E.slice(i).map((row) => row.slice(0, j))];
  },
  tail: (e, E) => e.kind === 'vector' && e.rows > 2 && [e.slice(-3, -1), E.slice(-3, -1)],
  row: (e, E) => [e.row(e.rows - 1), E.at(-1).map((z) => [z])],
  column: (e, E) => [e.column(e.cols - 1), E.map((row) => [row.at(-1)])],
  reshape: (e, E) => [e.reshape(e.cols, -1), table(e.cols, e.rows, (i, j) => E.flat()[i * e.rows + j])],
  blocks(e, E) {
    const [data, A] = randomData(2, 1);
    const entry = (i, j) => (i < 2 && j < 1 ? A[i][j] : i >= 2 && j >= 1 ? E[i - 2][j - 1] : [0, 0]);
    return [
      blocks([
        [data, 0],
        [0, e],
      ]),
      table(e.rows + 2, e.cols + 1, entry),
    ];
  },
  kron(e, E) {
    if (e.rows * e.cols > 40) return;
    const [data, A] = randomData(2, 1 + below(2));
    const isLeft = below(2);
    const [P, Q] = isLeft ? [A, E] : [E, A];
    const entry = (i, j) => {
      const [[a, b], [c, d]] = [digits(i, [0, Q.length]), digits(j, [0, Q[0].length])];
      return times(P[a][c], Q[b][d]);
    };
    return [isLeft ? kron(data, e) : kron(e, data), table(P.length * Q.length, P[0].length * Q[0].length, entry)];
  },
  partialTrace(e, E) {
    if (e.rows !== e.cols) return;
    const [dims, which] = [splitOf(e.rows), below(2)];
    const index = (kept, k) => (which ? kept * dims[1] + k : k * dims[1] + kept);
    const entry = (i, j) => total(Array.from({ length: dims[which] }, (_, k) => E[index(i, k)][index(j, k)]));
    return [partialTrace(e, dims, which), table(dims[1 - which], dims[1 - which], entry)];
  },
  partialTranspose(e, E) {
    if (e.rows !== e.cols) return;
    const [dims, which] = [splitOf(e.rows), below(2)];
    const entry = (_, i, j) => {
      const [p, q] = [digits(i, dims), digits(j, dims)];
      [p[which], q[which]] = [q[which], p[which]];
      return E[p[0] * dims[1] + p[1]][q[0] * dims[1] + q[1]];
    };
    return [partialTranspose(e, dims, which), mapped(E, entry)];
  },
};

test('chains of operations have the values that dense arithmetic gives', async () => {
  const model = new Model();
  const [S, H, K, x] = [model.symmetric(4), model.hermitian(4), model.matrix(3, 4), model.vector(4)];
  for (const X of [S, H]) {
    const data = constant({ re: table(4, 4, normal), im: table(4, 4, () => (X === H ? normal() : 0)) });
    model.constrain(X, '==', data.plus(data.adjoint()));
  }
  model.constrain(K, '==', table(3, 4, normal));
  model.constrain(x, '==', [1, -2, 3, 0.5]);
  const { value } = await model.solve();
  const crowded = sum(table(3, 4, (i, j) => K.at(i, j).times(table(4, 4, normal))).flat());
  const starts = [S, H, K, x, S.minus(H), S.plus(identity(4)), diag(x), crowded];
  const likely = [...Object.keys(STEPS), ...Array(5).fill(['left', 'right', 'congruence']).flat()];
  const used = new Set();
  for (let chain = 0; chain < 1500; chain++) {
    let e = pick(starts);
    let E = fromValue(value(e));
    const names = [];
    while (names.length < 4) {
      const name = pick(likely);
      const next = e.kind === 'scalar' && name !== 'turn' ? [e.reshape(1, 1), E] : STEPS[name](e, E);
      if (!next) continue;
      [e, E] = next;
      used.add(name);
      names.push(name);
    }
    // Reshaping forms every term, where `value` alone multiplies the variables' values.
    for (const each of [e, e.reshape(e.rows, e.cols)]) {
      const found = fromValue(value(each));
      const expected = E.flat(2);
      const error = Math.max(...found.flat(2).map((entry, k) => Math.abs(entry - expected[k])));
      if (!(error < 1e-8) || found.length !== E.length || found[0].length !== E[0].length) {
        expect(found, `chain ${chain}: ${names}`).toEqual(near(E, 8));
      }
    }
  }
  expect([...used].sort()).toEqual(Object.keys(STEPS).sort());
});

test('several subsystems at once are one after another', async () => {
  const { value } = await new Model().solve();
  const [X, dims] = [table(12, 12, normal), [2, 3, 2]];
  expect(value(partialTrace(X, dims, [2, 0]))).toEqual(
    near(value(partialTrace(partialTrace(X, dims, 2), [2, 3], 0)), 10),
  );
  expect(value(partialTranspose(X, dims, [0, 1, 2]))).toEqual(transposed(X));
  const [A, B, C] = [table(2, 2, normal), table(3, 3, normal), table(2, 2, normal)];
  const middle = partialTrace(kron(A, kron(B, C)), dims, 1);
  expect(value(middle)).toEqual(near(value(kron(A, C).times(constant(B).trace())), 10));
});

test('a sparse matrix may have more entries than could be held, and repeated triplets add up', async () => {
  const n = 100_000;
  const shift = { rows: n, cols: n, row: [n - 1, 0, 0], col: [n - 2, n - 1, n - 1], value: [2, 1, 4] };
  const { value } = await new Model().solve();
  const ramp = Float64Array.from({ length: n }, (_, i) => i);
  const image = constant(shift).plus(identity(n)).transpose().times(ramp);
  expect(value(image.slice(-3))).toEqual([n - 3, n - 2 + 2 * (n - 1), n - 1]);
  expect(value(constant(shift).at(0, n - 1))).toBe(5);
});

test('a long chain of sums, and one that doubles at each step, are both added up', async () => {
  const model = new Model();
  const [t, weight] = [model.scalar(), model.parameter(2)];
  model.constrain(t, '==', 1);
  let [chain, doubled] = [t.times(weight), t];
  for (let k = 0; k < 20_000; k++) chain = chain.plus(t);
  for (let k = 0; k < 200; k++) doubled = doubled.plus(doubled);
  weight.set(5);
  const { value } = await model.solve();
  expect([value(chain) / value(t), value(doubled) / value(t)]).toEqual([expect.closeTo(20_005, 6), 2 ** 200]);
});
