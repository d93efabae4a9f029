// The columns of R: which of them have died away, and which new ones a negative eigenvalue of Z calls for.
import { eigen } from '../../linalg/dense/eigen.js';
import { matrix, submatrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { addScaled, clear, combineThree, norm, scale } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { SlackOperator } from './slack.js';

/** The kernels take columns this many at a time. */
export const COLUMN_GROUP = 4;
/** A column with less than this share of the largest one's square adds nothing but work. */
const DEAD = 1e-10;
/** Lanczos' iteration looks at its estimate after this many steps, and then each time that it has taken half as many again. */
const FIRST_LOOK = 16;
/** The estimate has settled if such a stretch moves it by less than this share. */
const SETTLED = 0.05;

export function paddedWidth(columns: number): number {
  return COLUMN_GROUP * Math.ceil(columns / COLUMN_GROUP);
}

/** Adds uniform numbers of this size. The same seed gives the same ones. */
export function addNoise(x: Float64Array, size: number, seed: number): Float64Array {
  for (let i = 0, state = seed + 0x9e3779b9; i < x.length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    x[i] += (size * state) / 2 ** 31;
  }
  return x;
}

export interface FactorColumns {
  /** The singular values of R that count, in falling order. */
  readonly lengths: Float64Array;
  /** A new R with the same R Rᵀ and those lengths, followed by at least `spare` columns of zeros. */
  rotated(spare: number): Float64Array;
}

export function columnsOfFactor(ws: Workspace, r: Float64Array, n: number): FactorColumns {
  const width = r.length / n;
  const [values, vectors] = ws.scope(() => {
    const [gram, squares] = [ws.temp(width * width), ws.temp(width)];
    multiply(ws, matrix(gram, width), transposed(matrix(r, n, width)), matrix(r, n, width));
    eigen(ws, gram, width, squares);
    return [squares.slice(), gram.slice()];
  });
  const lengths = values
    .filter((value) => value > DEAD * values[width - 1])
    .map(Math.sqrt)
    .reverse();
  const rank = lengths.length;
  return {
    lengths,
    rotated(spare) {
      const wanted = paddedWidth(rank + spare);
      const out = ws.f64(n * wanted);
      ws.scope(() => {
        const kept = ws.temp(rank * width);
        kept.set(vectors.subarray((width - rank) * width));
        const target = submatrix(matrix(out, n, wanted), 0, 0, n, rank);
        multiply(ws, target, matrix(r, n, width), transposed(matrix(kept, rank, width)));
      });
      return out;
    },
  };
}

/** Yields each Lanczos vector of Z with its diagonal entry, and the coupling to the next. The start is always the same. */
function* lanczos(z: SlackOperator): Generator<[Float64Array, number, number]> {
  const { ws } = z;
  const vectors = [0, 1, 2].map(() => ws.f64(z.n * COLUMN_GROUP));
  try {
    let [previous, current, next] = vectors;
    scale(ws, current, 1 / norm(ws, addNoise(current, 1, 1)), current);
    for (let coupling = 0; ; ) {
      const diagonal = z.apply(current, next);
      combineThree(ws, next, 1, next, -diagonal, current, -coupling, previous);
      coupling = norm(ws, next);
      yield [current, diagonal, coupling];
      if (!(coupling > Number.EPSILON)) return;
      scale(ws, next, 1 / coupling, next);
      [previous, current, next] = [current, next, previous];
    }
  } finally {
    ws.free(...vectors);
  }
}

/** The unit eigenvector of a tridiagonal matrix for its lowest eigenvalue, by inverse iteration from just below it. */
function lowestVector(diagonal: number[], couplings: number[], shift: number): Float64Array {
  const k = diagonal.length;
  const pivots = new Float64Array(k);
  for (let i = 0; i < k; i++) pivots[i] = diagonal[i] - shift - (i > 0 ? couplings[i - 1] ** 2 / pivots[i - 1] : 0);
  let x = Float64Array.from(diagonal, (_, i) => (i % 2 ? -1 : 1));
  for (let round = 0; round < 3; round++) {
    for (let i = 1; i < k; i++) x[i] -= (couplings[i - 1] * x[i - 1]) / pivots[i - 1];
    for (let i = k - 1; i >= 0; i--) x[i] = (x[i] - (i + 1 < k ? couplings[i] * x[i + 1] : 0)) / pivots[i];
    const length = Math.hypot(...x);
    x = x.map((value) => value / length);
  }
  return x;
}

export interface Lowest {
  /** An estimate of Z's lowest eigenvalue, from above. */
  readonly value: number;
  /** Puts into `out` a group of columns of total length 1, along which Z has that curvature. It runs the iteration again. */
  directions(out: Float64Array): void;
}

/**
 * Lanczos' iteration on a group of columns as one long vector, so that each becomes another mixture of the lowest
 * eigenvectors. It stops early once it has settled below `−alarm`.
 */
export function lowestOf(z: SlackOperator, mostSteps: number, alarm: number): Lowest {
  const { ws } = z;
  const [diagonal, couplings]: number[][] = [[], []];
  const estimate = (): number =>
    ws.scope(() => {
      const [d, e] = [ws.temp(diagonal.length), ws.temp(diagonal.length)];
      d.set(diagonal);
      e.set(couplings);
      return ws.kernels.lowestEigenvalue(d.length, d.byteOffset, e.byteOffset);
    });
  let [before, look] = [0, FIRST_LOOK];
  for (const [, entry, coupling] of lanczos(z)) {
    couplings.push(coupling);
    if (diagonal.push(entry) >= mostSteps) break;
    if (diagonal.length < look) continue;
    const now = estimate();
    if (now < -alarm && before - now < -SETTLED * now) break;
    [before, look] = [now, 1.5 * look];
  }
  const value = estimate();
  return {
    value,
    directions(out) {
      const weights = lowestVector(diagonal, couplings, value - SETTLED * Math.abs(value));
      let k = 0;
      clear(ws, out);
      for (const [vector] of lanczos(z)) {
        addScaled(ws, out, weights[k], vector);
        if (++k === weights.length) break;
      }
      scale(ws, out, 1 / norm(ws, out), out);
    },
  };
}
