import { eigen, eigenvalues } from '../../../../linalg/dense/eigen.js';
import { matrix } from '../../../../linalg/dense/matrix.js';
import { multiply } from '../../../../linalg/dense/product.js';
import { byColumns, byRows, DdCholesky, type DdLines, ddAddProduct } from '../../../../linalg/double-double/matrix.js';
import { type DdArray, ddRange, ddZeros, rounded } from '../../../../linalg/double-double/vector.js';
import type { Checkpoint } from '../../../../runtime/checkpoint.js';
import type { Workspace } from '../../../../runtime/wasm/workspace.js';
import type { DdRows } from '../rows.js';
import type { DdCone } from './cone.js';

/** What the PSD cones of one order share: nothing in it outlasts a call. */
export class PsdScratch {
  readonly factor: DdCholesky;
  readonly matrices: readonly DdArray[];
  readonly plain: readonly Float64Array[];
  readonly values: Float64Array;

  constructor(ws: Workspace, n: number) {
    this.factor = new DdCholesky(ws, n);
    this.matrices = [0, 1, 2].map(() => ddZeros(ws, n * n));
    this.plain = [0, 1, 2].map(() => ws.f64(n * n));
    this.values = ws.f64(n);
  }
}

export class DdPsdCone implements DdCone {
  private readonly scaling: DdArray;

  constructor(
    private readonly ws: Workspace,
    readonly degree: number,
    private readonly rows: DdRows,
    private readonly scratch: PsdScratch,
  ) {
    this.scaling = ddZeros(ws, degree * degree);
  }

  addIdentity(x: Float64Array, amount: number): void {
    for (let i = 0; i < this.degree; i++) x[i * (this.degree + 1)] += amount;
  }

  /** With X = LLᵀ and LᵀZL = QV²Qᵀ, G = LQV^(−1/2). In N(θ), LᵀZL is well conditioned, so f64 finds Q and V. */
  rescale(x: DdArray, z: DdArray, v: Float64Array): number {
    const { ws, degree: n } = this;
    const { factor, matrices, plain, values } = this.scratch;
    const [vectors, turn] = [plain[0], matrices[1]];
    factor.entries.set(x);
    if (factor.factor(0) > 0) return Number.NaN;
    this.congruence(byColumns(factor.entries, n), z, turn);
    eigen(ws, rounded(turn, vectors), n, values);
    if (!(values[0] > 0)) return Number.NaN;
    turn.fill(0);
    for (let j = 0; j < n; j++) {
      v[j * (n + 1)] = Math.sqrt(values[j]);
      const weight = values[j] ** -0.25;
      for (let k = j * n; k < (j + 1) * n; k++) turn[2 * k] = weight * vectors[k];
    }
    ddAddProduct(ws, this.scaling.fill(0), byRows(factor.entries, n), byRows(turn, n), {
      rows: n,
      columns: n,
      depth: n,
    });
    return v[0];
  }

  scaleDual(s: DdArray, out: DdArray): void {
    this.congruence(byColumns(this.scaling, this.degree), s, out);
  }

  unscalePrimal(d: DdArray, out: DdArray): void {
    this.congruence(byRows(this.scaling, this.degree), d, out);
  }

  /** W Aᵢ W is a product over only the rows that Aᵢ touches. */
  async addSchur(schur: DdArray, checkpoint: Checkpoint): Promise<void> {
    const { ws, degree: n, rows } = this;
    const [rowsOfW, rowsOfAW, image] = this.scratch.matrices;
    const W = this.scratch.factor.entries;
    const order = Math.sqrt(schur.length / 2);
    const scaling = byRows(this.scaling, n);
    this.symmetricProduct(W, scaling, scaling);
    for (const [r, constraint] of rows.constraints.entries()) {
      const slots = new Map<number, number>();
      const addEntry = (i: number, j: number, value: number): void => {
        let slot = slots.get(i);
        if (slot === undefined) {
          slot = slots.size;
          slots.set(i, slot);
          rowsOfW.set(ddRange(W, i * n, n), 2 * slot * n);
          rowsOfAW.fill(0, 2 * slot * n, 2 * (slot + 1) * n);
        }
        ws.kernels.ddAddScaled(n, rowsOfAW.byteOffset + 16 * slot * n, value, W.byteOffset + 16 * j * n);
      };
      for (let e = rows.start[r]; e < rows.start[r + 1]; e++) {
        const i = Math.floor(rows.index[e] / n);
        const j = rows.index[e] - i * n;
        addEntry(i, j, i === j ? rows.value[e] : rows.value[e] / 2);
        if (i !== j) addEntry(j, i, rows.value[e] / 2);
      }
      const shape = { rows: n, columns: n, depth: slots.size, lower: true };
      ddAddProduct(ws, image.fill(0), byColumns(rowsOfW, n), byColumns(rowsOfAW, n), shape);
      rows.addApplied(image, ddRange(schur, constraint * order, order), r + 1);
      await checkpoint();
    }
  }

  aim(v: Float64Array, mu: number, dx: Float64Array, dz: Float64Array, out: Float64Array): void {
    const { ws, degree: n } = this;
    const [product, left, right] = this.scratch.plain;
    left.set(dx);
    right.set(dz);
    multiply(ws, matrix(product, n), matrix(left, n), matrix(right, n));
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const wanted = (i === j ? 2 * mu : 0) - (product[i * n + j] + product[j * n + i]);
        out[i * n + j] = wanted / (v[i * (n + 1)] + v[j * (n + 1)]);
      }
    }
  }

  lowestRatio(v: Float64Array, d: Float64Array): number {
    const { ws, degree: n } = this;
    const { plain, values } = this.scratch;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) plain[0][i * n + j] = d[i * n + j] / Math.sqrt(v[i * (n + 1)] * v[j * (n + 1)]);
    }
    eigenvalues(ws, plain[0], n, values);
    return values[0];
  }

  /** out = P s Pᵀ, where P has the given lines as its rows. */
  private congruence(lines: DdLines, s: DdArray, out: DdArray): void {
    const { ws, degree: n } = this;
    const half = this.scratch.matrices[0].fill(0);
    ddAddProduct(ws, half, lines, byRows(s, n), { rows: n, columns: n, depth: n });
    this.symmetricProduct(out, byRows(half, n), lines);
  }

  private symmetricProduct(out: DdArray, a: DdLines, b: DdLines): void {
    const { ws, degree: n } = this;
    ddAddProduct(ws, out.fill(0), a, b, { rows: n, columns: n, depth: n, lower: true });
    ws.kernels.ddMirror(n, out.byteOffset, 1);
  }
}
