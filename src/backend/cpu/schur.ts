import { columnSpan, type DenseRowStore } from '../../constraints/dense/data.js';
import type { BlockFactor, DenseSchur, PartialTerms, Precision } from '../../constraints/dense/group.js';
import { hostPrices } from '../../constraints/dense/partial-rank.js';
import { clearLower } from '../../linalg/dense/matrix.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { HostCongruence } from './congruence.js';
import { Gram } from './gram.js';
import { cut, Panels, panelRows, type Range } from './panels.js';
import { addPartial, loadData } from './partial.js';
import { HeavyPart } from './split.js';

/** The most that the f64 rung adds to the room of the f32 B. Past it, forming some rows twice is the smaller cost. */
const SPARE_BYTES = 2 ** 28;

/** The CPU backend for one group. It allocates nothing until it is used, since it may be only the GPU's fall back. */
export function createCpuSchur(ws: Workspace, data: DenseRowStore, spareBytes: number = SPARE_BYTES): DenseSchur {
  let schur: CpuSchur | undefined;
  const open = (): CpuSchur => {
    schur ??= new CpuSchur(ws, data, spareBytes);
    return schur;
  };
  return {
    assemble: async (...parameters) => open().assemble(...parameters),
    assembleData: async (...parameters) => open().assembleData(...parameters),
    assemblePartial: async (...parameters) => open().assemblePartial(...parameters),
    prices: () => hostPrices(data.group.orders[0], data.rows, ws.available - (schur ? 0 : 4 * data.rows * data.width)),
    multiply: async (vectors, results) => open().multiply(vectors, results),
    multiplyTransposed: async (vectors, results) => open().multiplyTransposed(vectors, results),
  };
}

class CpuSchur {
  private readonly b: Panels;
  private readonly narrowPanels: number;
  private readonly congruence: HostCongruence;
  private readonly sums: Gram;
  /** Two vectors with one entry a row, padded to whole panels. */
  private readonly padded: Float64Array[];
  private heavy: HeavyPart | undefined;
  private widened = false;
  /** Whether B is a copy of the data. */
  private holdsData = false;

  constructor(
    private readonly ws: Workspace,
    private readonly data: DenseRowStore,
    private readonly spareBytes: number,
  ) {
    this.narrowPanels = Math.ceil(data.rows / panelRows(4));
    this.b = new Panels(ws, this.narrowPanels * panelRows(4), data.width);
    this.congruence = new HostCongruence(ws, data, this.b);
    this.sums = new Gram(ws, data.rows, this.congruence.units);
    this.padded = [ws.f64(this.b.paddedRows), ws.f64(this.b.paddedRows)];
  }

  async assemble(
    factors: readonly BlockFactor[],
    precision: Precision,
    gram: Float64Array,
    checkpoint: Checkpoint,
  ): Promise<void> {
    this.holdsData = false;
    this.congruence.load(factors, precision === 'f64' ? 8 : 4);
    clearLower(this.ws, gram, this.data.rows);
    if (precision === 'f64') return this.assembleWide(gram, checkpoint);

    const all: Range = { start: 0, end: this.data.rows };
    this.b.reserve(this.narrowPanels);
    await this.congruence.form(all, 0, checkpoint);
    if (precision === 'f32') return this.sums.addNarrow(gram, this.b, checkpoint);

    this.heavy ??= new HeavyPart(this.ws, this.b, this.data.rows);
    this.heavy.takeOut();
    if (this.heavy.panels.width < this.b.width) await this.sums.addNarrow(gram, this.b, checkpoint);
    await this.sums.addWide(gram, this.heavy.panels, all, all, checkpoint);
    this.heavy.exchange();
  }

  async assembleData(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    await this.holdData(gram, checkpoint);
    await this.sums.addNarrow(gram, this.b, checkpoint);
  }

  async assemblePartial(terms: PartialTerms, gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    await this.holdData(gram, checkpoint);
    if (terms.rank > 0) await addPartial(this.ws, this.data, this.b, terms, this.sums, gram, checkpoint);
  }

  multiply(vectors: readonly Float64Array[], results: readonly Float64Array[]): void {
    const { table, width } = this.b;
    const { units } = this.congruence;
    const [x, y = 0] = vectors.map((vector) => vector.byteOffset);
    const [outX, outY] = this.padded.map((sums) => sums.fill(0).byteOffset);
    this.ws.parallel('denseMultiply', this.narrowPanels, table.byteOffset, width, x, y, outX, outY);
    results.forEach((result, k) => {
      for (let i = 0; i < this.data.rows; i++) result[i] = units[i] * this.padded[k][i];
    });
  }

  multiplyTransposed(vectors: readonly Float64Array[], results: readonly Float64Array[]): void {
    const { table, width } = this.b;
    const { units } = this.congruence;
    const [x, y = 0] = vectors.map((vector, k) => {
      const scaled = this.padded[k].fill(0);
      for (let i = 0; i < this.data.rows; i++) scaled[i] = units[i] * vector[i];
      return scaled.byteOffset;
    });
    const [outX, outY = 0] = results.map((result) => result.fill(0, 0, width).byteOffset);
    const span = columnSpan(width, this.ws.threads);
    this.ws.parallel(
      'denseMultiplyTransposed',
      Math.ceil(width / span),
      table.byteOffset,
      this.narrowPanels,
      width,
      span,
      x,
      y,
      outX,
      outY,
    );
  }

  /** Makes B a copy of the data, and clears `gram`. */
  private async holdData(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    clearLower(this.ws, gram, this.data.rows);
    this.b.reserve(this.narrowPanels);
    if (!this.holdsData) await loadData(this.ws, this.data, this.b, this.congruence.units, checkpoint);
    this.holdsData = true;
  }

  /** The f64 rung. If B does not fit, each band of its rows is held in turn while the rows below it pass by. */
  private async assembleWide(gram: Float64Array, checkpoint: Checkpoint): Promise<void> {
    const { b, congruence, sums } = this;
    const { rows } = this.data;
    const lanes = panelRows(8);
    const needed = Math.ceil(rows / lanes);
    if (!this.widened) this.widen(needed);
    const passing = b.capacity >= needed ? 0 : Math.ceil(b.capacity / 8);
    const held = b.capacity - passing;
    for (const band of cut(0, rows, held * lanes)) {
      await congruence.form(band, 0, checkpoint);
      await sums.addWide(gram, b, band, band, checkpoint);
      for (const below of cut(band.end, rows, passing * lanes)) {
        await congruence.form(below, held, checkpoint);
        await sums.addWide(gram, b, below, band, checkpoint);
      }
    }
  }

  private widen(needed: number): void {
    const { b } = this;
    const wanted = this.narrowPanels + Math.floor(this.spareBytes / b.panelBytes);
    const affordable = b.capacity + Math.floor(this.ws.available / 2 / b.panelBytes);
    b.reserve(Math.min(needed, Math.max(2, Math.min(wanted, affordable))));
    this.widened = true;
  }
}
