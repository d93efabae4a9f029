// A block's factored rows as the kernels take them: real vectors with signs, a panel at a time.
import { lowerHalf } from '../../linalg/dense/diagonal.js';
import { FLOPS_PER_MOVE, lower, type MatrixView, matrix, mirrorLower, transposed } from '../../linalg/dense/matrix.js';
import { multiply, multiplyVector } from '../../linalg/dense/product.js';
import type { Factors } from '../../problem/packed.js';
import { chunkOf, taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Clique } from '../clique.js';
import { areHeld, SQUARE_COST } from './cost.js';

/** Enough vectors for products at full speed, and few enough that a tile of their Gram matrix stays in the cache. */
const PANEL = 512;
/** With fewer vectors, taking the lower half of a matrix costs more than the half of the product that it saves. */
const LEAST_TO_HALVE = 16;

/** The vectors first ≤ k < first + count. */
export interface VectorPanel {
  readonly first: number;
  readonly count: number;
}

/** Gives a panel's vectors as rows in the workspace. They last until the enclosing `scope` ends, and are only read. */
export type PanelSource = (panel: VectorPanel) => Float64Array;

/** out = rows × right, for a square `right`. */
export function multiplyRows(ws: Workspace, out: Float64Array, rows: Float64Array, right: MatrixView): Float64Array {
  const n = right.rows;
  const count = rows.length / n;
  if (count === 1) multiplyVector(ws, out, transposed(right), rows);
  else multiply(ws, matrix(out, count, n), matrix(rows, count, n), right);
  return out;
}

/** Scaled row i is Σ signs[k] v vᵀ over the vectors with owners[k] = i. A paired vector counts as its two real ones. */
export class SignedVectors {
  readonly count: number;
  readonly panels: readonly VectorPanel[];
  /** Both are in the workspace. */
  readonly owners: Int32Array;
  readonly signs: Float64Array;
  private readonly scales: Float64Array;
  private readonly held: Float64Array | null;

  constructor(
    readonly ws: Workspace,
    readonly n: number,
    private readonly factors: Factors,
    rowScale: Float64Array,
    panelSize: number = PANEL,
  ) {
    const { constraints, start, weights, isPaired } = factors;
    const copies = isPaired ? 2 : 1;
    this.count = copies * weights.length;
    this.owners = ws.i32(this.count);
    this.signs = ws.f64(this.count);
    this.scales = new Float64Array(this.count);
    constraints.forEach((i, r) => {
      for (let k = copies * start[r]; k < copies * start[r + 1]; k++) {
        const weight = weights[Math.floor(k / copies)];
        this.owners[k] = i;
        this.signs[k] = Math.sign(weight);
        this.scales[k] = Math.sqrt(Math.abs(weight)) * Math.sqrt(rowScale[i]);
      }
    });
    this.panels = Array.from({ length: Math.ceil(this.count / panelSize) }, (_, p) => ({
      first: p * panelSize,
      count: Math.min(panelSize, this.count - p * panelSize),
    }));
    this.held = areHeld(factors) ? this.copy({ first: 0, count: this.count }, ws.f64(this.count * n)) : null;
  }

  free(): void {
    this.ws.free(this.owners, this.signs);
    if (this.held) this.ws.free(this.held);
  }

  /** The vectors themselves. */
  readonly given: PanelSource = (panel) => {
    const { ws, n, held } = this;
    if (held) return held.subarray(panel.first * n, (panel.first + panel.count) * n);
    return this.copy(panel, ws.temp(panel.count * n));
  };

  private copy({ first, count }: VectorPanel, rows: Float64Array): Float64Array {
    const { n, scales } = this;
    const { vectors, isPaired } = this.factors;
    for (let k = first, at = 0; k < first + count; k++, at += n) {
      const vector = vectors[isPaired ? k >> 1 : k];
      const scale = scales[k];
      if (isPaired && k % 2 === 1) {
        for (let i = 0, half = n / 2; i < half; i++) {
          rows[at + i] = -scale * vector[half + i];
          rows[at + half + i] = scale * vector[i];
        }
      } else for (let i = 0; i < n; i++) rows[at + i] = scale * vector[i];
    }
    return rows;
  }

  /** Visits each vector of a panel with its ±vᵀ a v. */
  forEachForm(
    panel: VectorPanel,
    rows: Float64Array,
    a: MatrixView,
    visit: (owner: number, form: number) => void,
  ): void {
    const { ws, owners, signs } = this;
    const { first, count } = panel;
    ws.scope(() => {
      const images = multiplyRows(ws, ws.temp(rows.length), rows, a);
      const forms = ws.temp(count);
      this.overRows('lowRankDots', count, forms, rows, images);
      for (let k = 0; k < count; k++) visit(owners[first + k], signs[first + k] * forms[k]);
    });
  }

  /** out[i] += Σ ±vᵀ x v over the vectors of constraint i, for a symmetric x. */
  addForms(source: PanelSource, x: Float64Array, out: Float64Array): void {
    const { ws, n } = this;
    ws.scope(() => {
      const half = this.count >= LEAST_TO_HALVE ? ws.temp(n * n) : null;
      if (half) lowerHalf(ws, half, x, n);
      const add = (i: number, form: number): void => {
        out[i] += half ? 2 * form : form;
      };
      const a = half ? lower(matrix(half, n)) : matrix(x, n);
      for (const panel of this.panels) ws.scope(() => this.forEachForm(panel, source(panel), a, add));
    });
  }

  /** out += Σ ±y[i] v vᵀ over all the vectors. */
  addOuterProducts(source: PanelSource, y: Float64Array, out: Float64Array): void {
    const { ws, n, owners, signs } = this;
    for (const panel of this.panels) {
      ws.scope(() => {
        const { first, count } = panel;
        const [rows, weighted] = [source(panel), ws.temp(count * n)];
        const weights = ws.temp(count);
        for (let k = 0; k < count; k++) weights[k] = signs[first + k] * y[owners[first + k]];
        this.overRows('lowRankWeigh', count, weighted, rows, weights);
        multiply(ws, lower(matrix(out, n)), transposed(matrix(weighted, count, n)), matrix(rows, count, n), 1, 1);
      });
    }
    mirrorLower(ws, out, n);
  }

  /** Adds ±(uᵀv)² to the entry of their constraints, for each u of this panel and each v up to it. */
  addSquares(source: PanelSource, panel: VectorPanel, clique: Clique): void {
    const { ws, n } = this;
    ws.scope(() => {
      const rows = matrix(source(panel), panel.count, n);
      const room = ws.temp(panel.count * this.panels[0].count);
      for (const other of this.panels.filter(({ first }) => first <= panel.first)) {
        const tile = matrix(room, panel.count, other.count);
        ws.scope(() => {
          if (other.first === panel.first) multiply(ws, lower(tile), rows, transposed(rows));
          else multiply(ws, tile, rows, transposed(matrix(source(other), other.count, n)));
        });
        const tasks = taskCount(ws, SQUARE_COST * panel.count * other.count);
        // biome-ignore format: one line an operand
        ws.parallel(
          'lowRankSquares', tasks, tasks,
          tile.address, panel.first, panel.count, other.first, other.count,
          this.owners.byteOffset, this.signs.byteOffset,
          clique.rowAddress.byteOffset, clique.column.byteOffset,
        );
      }
    });
  }

  private overRows(kernel: 'lowRankWeigh' | 'lowRankDots', count: number, ...[out, a, b]: Float64Array[]): void {
    const { ws, n } = this;
    const chunk = chunkOf(count, taskCount(ws, FLOPS_PER_MOVE * count * n));
    ws.parallel(kernel, Math.ceil(count / chunk), chunk, count, n, out.byteOffset, a.byteOffset, b.byteOffset);
  }
}
