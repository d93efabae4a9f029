import { triangle } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type DenseGroup, groupWidth } from './group.js';
import { expectedPartialBytes } from './partial-rank.js';

const RESIDENT_BYTES = 2 ** 30;
/** Streamed rows should still be in the cache when the kernels come to them. */
const STAGING_BYTES = 2 ** 22;
const TOUCH_BYTES = 2 ** 21;
/** Rows in an f32 panel. Batches hold whole panels, and at least one a thread. */
const PANEL_ROWS = 8;
/** The most columns in a task that runs down the rows: long enough for the prefetcher, short enough for the cache. */
const MAX_SPAN = 16384;
const MIN_SPAN = 256;

/** Consecutive rows of unscaled data in the workspace, valid until the next batch is taken. */
export interface Batch {
  readonly first: number;
  readonly count: number;
  readonly address: number;
  /** The address of their scales. */
  readonly scales: number;
}

/** Cuts `width` columns into even spans that keep all threads equally busy. */
export function columnSpan(width: number, threads: number): number {
  const tasks = threads * Math.ceil(width / (threads * MAX_SPAN));
  return Math.max(MIN_SPAN, 8 * Math.ceil(width / (8 * tasks)));
}

/** A copy is only a convenience, so it leaves room for the f32 B and for all that is allocated later. */
function affordableBytes(ws: Workspace, { orders, scales }: DenseGroup): number {
  return Math.min(RESIDENT_BYTES, Math.max(0, ws.available - 4 * scales.length * groupWidth(orders)) / 3);
}

/**
 * A group's data, where the kernels can reach it. If it takes at most `residentBytes` it is copied into the workspace
 * once. Otherwise at most half of it is, less what partial Schur matrices will take, and each pass streams the rest
 * through a staging area.
 */
export class DenseRowStore {
  readonly rows: number;
  readonly width: number;
  private readonly scales: Float64Array;
  private readonly store: Float64Array;
  /** `store` holds this many rows for good, and after them a staging area of `staged` rows. */
  private readonly held: number;
  private readonly staged: number;
  /** Takes the second result of a pass that has only one vector. */
  private readonly discard: Float64Array;

  constructor(
    private readonly ws: Workspace,
    readonly group: DenseGroup,
    residentBytes: number = affordableBytes(ws, group),
  ) {
    this.rows = group.scales.length;
    this.width = groupWidth(group.orders);
    this.scales = ws.f64(this.rows);
    this.scales.set(group.scales);
    this.discard = ws.f64(Math.max(this.rows, this.width));
    const rowBytes = 8 * this.width;
    const round = PANEL_ROWS * ws.threads;
    const rowsIn = (bytes: number): number => round * Math.floor(bytes / (round * rowBytes));
    const bytes = this.rows * rowBytes;
    const partialBytes = expectedPartialBytes(group.orders, this.rows);
    this.held =
      bytes <= residentBytes ? this.rows : rowsIn(Math.max(0, Math.min(residentBytes, bytes / 2) - partialBytes));
    this.staged = Math.min(this.rows - this.held, Math.max(round, rowsIn(Math.min(STAGING_BYTES, residentBytes))));
    this.store = ws.f64((this.held + this.staged) * this.width);
    // Mapping fresh pages costs far more than copying to them, and unlike the copy it can be shared among threads.
    const { byteOffset, byteLength } = this.store;
    ws.parallel('denseTouch', Math.ceil(byteLength / TOUCH_BYTES), byteOffset, byteLength, TOUCH_BYTES);
    this.copyRows(0, this.held, 0);
  }

  /** `results[k][i]` = scaled row i · `vectors[k]`, entry by entry, for one or two vectors in the workspace. */
  apply(vectors: readonly Float64Array[], results: readonly Float64Array[]): void {
    const [x, y = x] = vectors.map((vector) => vector.byteOffset);
    const [outX, outY = this.discard.byteOffset] = results.map((result) => result.byteOffset);
    for (const { first, count, address, scales } of this.batches(0, this.rows)) {
      const at = 8 * first;
      this.ws.parallel(
        'denseApply',
        Math.ceil(count / 4),
        address,
        this.width,
        count,
        scales,
        x,
        y,
        outX + at,
        outY + at,
      );
    }
  }

  /** `results[k]` = Σ `vectors[k][i]` × scaled row i, likewise. */
  adjoint(vectors: readonly Float64Array[], results: readonly Float64Array[]): void {
    const { ws, width } = this;
    for (const result of results) result.fill(0, 0, width);
    const [x, y = x] = vectors.map((vector) => vector.byteOffset);
    const [outX, outY = this.discard.byteOffset] = results.map((result) => result.byteOffset);
    const span = columnSpan(width, ws.threads);
    for (const { first, count, address, scales } of this.batches(0, this.rows)) {
      const at = 8 * first;
      ws.parallel(
        'denseAdjoint',
        Math.ceil(width / span),
        address,
        width,
        count,
        scales,
        x + at,
        y + at,
        outX,
        outY,
        span,
      );
    }
  }

  /** Writes `count` scaled rows end to end. `out` need not be in the workspace. */
  readF32(firstRow: number, count: number, out: Float32Array): void {
    const { ws, width } = this;
    ws.scope(() => {
      const { buffer, byteOffset } = ws.temp(Math.ceil((count * width) / 2));
      for (const batch of this.batches(firstRow, firstRow + count)) {
        const to = byteOffset + 4 * (batch.first - firstRow) * width;
        ws.parallel('denseNarrow', batch.count, batch.address, width, batch.scales, to);
      }
      out.set(new Float32Array(buffer, byteOffset, count * width));
    });
  }

  /** The rows from `start` to `end`, at most `limit` at a time. */
  *batches(start: number, end: number, limit: number = this.rows): Generator<Batch> {
    const { held } = this;
    for (let first = start, count = 0; first < end; first += count) {
      count = Math.min(limit, end - first, first < held ? held - first : this.staged);
      if (first >= held) this.copyRows(first, count, held);
      const address = this.store.byteOffset + 8 * Math.min(first, held) * this.width;
      yield { first, count, address, scales: this.scales.byteOffset + 8 * first };
    }
  }

  private copyRows(first: number, count: number, place: number): void {
    const { orders, matrices } = this.group;
    let at = place * this.width;
    for (let row = first; row < first + count; row++) {
      for (let block = 0; block < orders.length; block++) {
        const matrix = matrices[block][row];
        const length = triangle(orders[block]);
        if (matrix) this.store.set(matrix, at);
        else this.store.fill(0, at, at + length);
        at += length;
      }
    }
  }
}
