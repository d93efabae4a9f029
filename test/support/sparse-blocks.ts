// Seeded problems with one large sparse matrix block, and a check of their answers that uses none of the solver's code.
import { seeded } from './random.js';

const range = (n: number) => Array.from({ length: n }, (_, i) => i);

function nearest(n, { uniform }) {
  const places = range(n).map(() => [uniform(), uniform()]);
  const distance = (i, j) => Math.hypot(places[i][0] - places[j][0], places[i][1] - places[j][1]);
  return range(n).flatMap((i) =>
    range(i)
      .sort((p, q) => distance(p, i) - distance(q, i))
      .slice(0, Math.floor(1.4 + uniform()))
      .map((j) => [i, j]),
  );
}

/** Edges [i, j] with i > j. */
export const GRAPHS = {
  network: nearest,
  band: (n) => range(n).flatMap((i) => [1, 2, 3].filter((d) => d <= i).map((d) => [i, i - d])),
  arrow: (n) => range(n).flatMap((i) => range(Math.min(i, 3)).map((j) => [i, j])),
  grid: (n) => range(n).flatMap((i) => [...(i % 5 ? [[i, i - 1]] : []), ...(i >= 5 ? [[i, i - 5]] : [])]),
  /** A network on the even indices, a path on most odd ones, and some that stand alone. */
  disconnected: (n, random) => [
    ...nearest(n / 2, random).map(([i, j]) => [2 * i, 2 * j]),
    ...range(n / 2 - 8).map((i) => [2 * i + 3, 2 * i + 1]),
  ],
};

/** A matrix is a list of entries [block, row, col, re, im], with row ≥ col. */
function triplets(entries) {
  const sums = new Map();
  for (const [k, i, j, re, im = 0] of entries) {
    const [, , , oldRe = 0, oldIm = 0] = sums.get(`${k} ${i} ${j}`) ?? [];
    sums.set(`${k} ${i} ${j}`, [k, i, j, oldRe + re, oldIm + im]);
  }
  const [block, row, col, value, imag] = range(5).map((field) => [...sums.values()].map((entry) => entry[field]));
  return { block, row, col, value, imag };
}

/**
 * - `interior`: the diagonal is bounded, through slacks, and X = I is strictly feasible.
 * - `rank-one`: the optimum is a planted vvᴴ, so every separator is singular.
 * - `no-interior`: the same, where the constraints leave no definite X.
 * - `primal-infeasible`, `dual-infeasible`: with a certificate that spans the graph.
 */
export function sparseProblem({ kind, graph = 'network', n, isComplex = false, seed = 1 }) {
  const random = seeded(seed);
  const { uniform, normal } = random;
  const edges = GRAPHS[graph](n, random);
  const onEdge = ([i, j]) => [0, i, j, normal(), isComplex ? normal() : 0];
  const stars = range(n / 2).map((k) => edges.filter((edge) => edge.includes(2 * k)).map(onEdge));
  const v = range(n).map(() => [0.8 + 0.4 * uniform(), isComplex ? 0.5 * normal() : 0]);
  const outer = (i, j) => [v[i][0] * v[j][0] + v[i][1] * v[j][1], v[i][1] * v[j][0] - v[i][0] * v[j][1]];
  const onPlanted = (entries) =>
    entries.reduce(
      (sum, [, i, j, re, im = 0]) => sum + (i === j ? 1 : 2) * (re * outer(i, j)[0] + im * outer(i, j)[1]),
      0,
    );
  // PSD, and zero on v.
  const slack = edges.flatMap(([i, j]) => {
    const weight = 0.5 + uniform();
    const [re, im] = outer(i, j);
    return [
      [0, i, i, weight * outer(j, j)[0]],
      [0, j, j, weight * outer(i, i)[0]],
      [0, i, j, -weight * re, -weight * im],
    ];
  });
  const times = (factor, entries) => entries.map(([k, i, j, re, im = 0]) => [k, i, j, factor * re, factor * im]);
  const diagonal = range(n).map((i) => [[0, i, i, 1]]);
  const blocks = [{ type: isComplex ? 'hermitian' : 'psd', size: n }];
  const made = (C, A, b, optimum?) => ({ problem: { blocks, C: triplets(C), A: A.map(triplets), b }, optimum });
  const some = stars.filter((star, k) => star.length > 1 && k % 3 === 0);

  if (kind === 'interior') {
    blocks.push({ type: 'nonnegative', size: n });
    const A = [...diagonal.map((row, i) => [...row, [1, i, i, 1]]), ...some, diagonal.flat()];
    return made(edges.map(onEdge), A, [...diagonal.map(() => 2), ...some.map(() => 0), n]);
  }
  if (kind === 'primal-infeasible') {
    const A = [...diagonal, ...some, [...slack, ...times(-0.1, diagonal.flat())]];
    return made(edges.map(onEdge), A, [...A.slice(0, -1).map(onPlanted), 1.5 * onPlanted(A.at(-1))]);
  }
  if (kind === 'dual-infeasible') {
    const A = stars
      .filter((star) => star.length > 0)
      .map((star, k) => [...star, [0, k, k, -onPlanted(star) / outer(k, k)[0]]]);
    return made(
      [...slack, ...times(-0.1, diagonal.flat())],
      A,
      A.map((row) => row.at(-1)[3]),
    );
  }
  const A = [...diagonal, ...(kind === 'no-interior' ? stars.filter((star) => star.length > 0) : some)];
  const C = [...slack, ...A.flatMap((row) => times(uniform(), row))];
  return made(C, A, A.map(onPlanted), onPlanted(C));
}

/** Visits the places in a block of a `Solution` that a matrix's entries stand for. */
function forEachPlace(blocks, { block, row, col, value, imag }, visit) {
  block.forEach((k, e) => {
    const [{ type, size: n }, i, j] = [blocks[k], row[e], col[e]];
    visit(k, type === 'nonnegative' ? i : i * n + j, value[e]);
    if (i !== j) visit(k, j * n + i, value[e]);
    if (imag[e] === 0) return;
    visit(k, (n + i) * n + j, imag[e]);
    visit(k, (n + j) * n + i, -imag[e]);
  });
}

/** Whether a block is symmetric or Hermitian, and has no eigenvalue below −`shift`. */
export function isInCone({ type, size }, x, shift) {
  if (type === 'nonnegative') return x.every((value) => value >= -shift);
  const n = type === 'hermitian' ? 2 * size : size;
  const entry = (i, j) => {
    const [at, sign] = [(i % size) * size + (j % size), Number(i >= size) - Number(j >= size)];
    return sign === 0 ? x[at] : sign * x[size * size + at];
  };
  const L = range(n).map(() => new Float64Array(n));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = entry(i, j) + (i === j ? shift : 0);
      for (let k = 0; k < j; k++) sum -= L[i][k] * L[j][k];
      L[i][j] = i === j ? Math.sqrt(sum) : sum / L[j][j];
      if (!(Math.abs(entry(i, j) - entry(j, i)) <= shift && Number.isFinite(L[i][j]))) return false;
    }
  }
  return true;
}

/** The sizes of 𝒜X − wb and 𝒜*y + Z − wC, with C•X, bᵀy and X•Z. The weight w is 1 for a point and 0 for a ray. */
export function residualsOf({ blocks, C, A, b }, { X, y, Z }, weight = 1) {
  const dot = (p, q) => p.reduce((sum, value, i) => sum + value * q[i], 0);
  const onX = (matrix) => {
    let sum = 0;
    forEachPlace(blocks, matrix, (k, at, value) => (sum += value * X[k][at]));
    return sum;
  };
  const primal = A.map((matrix, i) => onX(matrix) - weight * b[i]);
  const dual = Z.map((z) => z.slice());
  for (const [i, matrix] of [...A, C].entries())
    forEachPlace(blocks, matrix, (k, at, value) => (dual[k][at] += (y[i] ?? -weight) * value));
  return {
    primal: Math.sqrt(dot(primal, primal)),
    dual: Math.sqrt(dual.reduce((sum, part) => sum + dot(part, part), 0)),
    cost: onX(C),
    bound: dot(b, y),
    product: X.reduce((sum, x, k) => sum + dot(x, Z[k]), 0),
  };
}
