import { lower, matrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** Columns fuller than this are cheaper in a dense product. */
const DENSE_SHARE = 0.2;
const PANEL_COLUMNS = 128;

/** The cost of the outer product of a column with `entries` nonzeros, in flops of a dense product. */
export function outerProductCost(entries: number, m: number): number {
  return Math.min(entries / DENSE_SHARE, m) ** 2;
}

/** Adds outer products to the lower triangle of an m × m matrix. */
export class OuterProducts {
  /** Dense columns, and the same times their weights, that wait to be multiplied together. */
  private panels: [Float64Array, Float64Array] | undefined;
  private waiting = 0;

  constructor(
    private readonly ws: Workspace,
    private readonly target: Float64Array,
    private readonly m: number,
  ) {}

  /** The column has the entries first ≤ e < end, with `index` ascending. */
  add(weight: number, index: Int32Array, value: Float64Array, first: number, end: number): void {
    const { target, m } = this;
    if (end - first <= Math.max(8, DENSE_SHARE * m)) {
      for (let e = first; e < end; e++) {
        const row = index[e] * m;
        const scaled = weight * value[e];
        for (let f = first; f <= e; f++) target[row + index[f]] += scaled * value[f];
      }
      return;
    }
    this.panels ??= [this.ws.f64(PANEL_COLUMNS * m), this.ws.f64(PANEL_COLUMNS * m)];
    const [plain, weighted] = this.panels;
    for (let e = first, base = this.waiting * m; e < end; e++) {
      plain[base + index[e]] = value[e];
      weighted[base + index[e]] = weight * value[e];
    }
    if (++this.waiting === PANEL_COLUMNS) this.flush();
  }

  flush(): void {
    const { panels, waiting, m } = this;
    if (!panels || waiting === 0) return;
    multiply(
      this.ws,
      lower(matrix(this.target, m)),
      transposed(matrix(panels[0], waiting, m)),
      matrix(panels[1], waiting, m),
      1,
      1,
    );
    for (const panel of panels) panel.fill(0, 0, waiting * m);
    this.waiting = 0;
  }
}
