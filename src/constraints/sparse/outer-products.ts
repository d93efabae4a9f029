import { matrix, transposed } from '../../linalg/dense/matrix.js';
import type { PackedTriangle } from '../../linalg/packed/triangle.js';

/** Columns fuller than this are cheaper in a dense product. */
const DENSE_SHARE = 0.2;
const PANEL_COLUMNS = 128;

/** The cost of the outer product of a column with `entries` nonzeros, in flops of a dense product. */
export function outerProductCost(entries: number, m: number): number {
  return Math.min(entries / DENSE_SHARE, m) ** 2;
}

/** Adds outer products to a triangle. */
export class OuterProducts {
  /** Dense columns, and the same times their weights, that wait to be multiplied together. */
  private panels: [Float64Array, Float64Array] | undefined;
  private waiting = 0;
  private readonly memory: Float64Array;

  constructor(private readonly target: PackedTriangle) {
    this.memory = target.ws.memory;
  }

  /** The column has the entries first ≤ e < end, with `index` ascending. */
  add(weight: number, index: Int32Array, value: Float64Array, first: number, end: number): void {
    const { memory } = this;
    const { ws, order: m, rowAddress } = this.target;
    if (end - first <= Math.max(8, DENSE_SHARE * m)) {
      for (let e = first; e < end; e++) {
        const row = rowAddress[index[e]] / 8;
        const scaled = weight * value[e];
        for (let f = first; f <= e; f++) memory[row + index[f]] += scaled * value[f];
      }
      return;
    }
    this.panels ??= [ws.f64(PANEL_COLUMNS * m), ws.f64(PANEL_COLUMNS * m)];
    const [plain, weighted] = this.panels;
    for (let e = first, base = this.waiting * m; e < end; e++) {
      plain[base + index[e]] = value[e];
      weighted[base + index[e]] = weight * value[e];
    }
    if (++this.waiting === PANEL_COLUMNS) this.flush();
  }

  flush(): void {
    const { panels, waiting } = this;
    const m = this.target.order;
    if (!panels || waiting === 0) return;
    this.target.addProduct(transposed(matrix(panels[0], waiting, m)), transposed(matrix(panels[1], waiting, m)));
    for (const panel of panels) panel.fill(0, 0, waiting * m);
    this.waiting = 0;
  }
}
