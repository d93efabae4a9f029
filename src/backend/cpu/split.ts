import { columnSpan } from '../../constraints/dense/data.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { heavyColumns } from '../heavy.js';
import { Panels, panelRows } from './panels.js';

/** The heavy columns of an f32 B, which the split rung takes out of it to sum in f64. */
export class HeavyPart {
  readonly panels: Panels;
  private readonly columns: Int32Array;
  private readonly rowWeights: Float64Array;
  private readonly columnWeights: Float64Array;

  constructor(
    private readonly ws: Workspace,
    private readonly b: Panels,
    rows: number,
  ) {
    this.columns = ws.i32(Math.min(rows, b.width));
    this.rowWeights = ws.f64(b.paddedRows);
    this.columnWeights = ws.f64(b.width);
    this.panels = Panels.inPlace(ws, b.paddedRows, this.columns.length, 8);
  }

  /** Moves the heavy columns into `panels`, and leaves zeros in B. */
  takeOut(): void {
    this.weighColumns();
    this.columns.set(heavyColumns(this.columnWeights, this.columns.length));
    this.panels.clear();
    this.exchange();
  }

  /** After `takeOut`, makes B whole again. */
  exchange(): void {
    const { b, columns } = this;
    this.ws.parallel(
      'denseExchangeColumns',
      b.paddedRows / panelRows(4),
      b.table.byteOffset,
      this.panels.table.byteOffset,
      columns.byteOffset,
      columns.length,
    );
  }

  private weighColumns(): void {
    const { ws, rowWeights, columnWeights } = this;
    const { table, width, paddedRows } = this.b;
    const count = paddedRows / panelRows(4);
    ws.parallel('denseRowSquares', count, table.byteOffset, width, rowWeights.fill(0).byteOffset);
    for (let i = 0; i < paddedRows; i++) rowWeights[i] = rowWeights[i] > 0 ? 1 / rowWeights[i] : 0;
    const span = columnSpan(width, ws.threads);
    ws.parallel(
      'denseColumnSquares',
      Math.ceil(width / span),
      table.byteOffset,
      count,
      width,
      span,
      rowWeights.byteOffset,
      columnWeights.fill(0).byteOffset,
    );
  }
}
