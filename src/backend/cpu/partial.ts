import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { PartialTerms } from '../../constraints/dense/group.js';
import { triangle } from '../../problem/packed.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Gram } from './gram.js';
import { cut, FLOPS_BETWEEN_CHECKPOINTS, Panels, panelRows } from './panels.js';

/** `densePackFactor` leaves a factor as it is if told that it has this norm. */
const UNSCALED_NORM = 2 ** 20;
/** Entries of U below this are dropped, as those of a factor are. */
const NEGLIGIBLE = 2 ** -40;
/** `densePartial` writes past the last column. */
const SPARE_COLUMNS = 4;
/** Narrowing an entry takes about as long as this many flops. */
const NARROWING_FLOPS = 100;

/** Makes `panels` and `units` those of svec(A), for a group with one block. */
export async function loadData(
  ws: Workspace,
  data: DenseRowStore,
  panels: Panels,
  units: Float64Array,
  checkpoint: Checkpoint,
): Promise<void> {
  const lanes = panelRows(4);
  panels.place(0, panels.paddedRows / lanes, 0);
  const limit = ws.threads * lanes * Math.ceil(FLOPS_BETWEEN_CHECKPOINTS / (lanes * NARROWING_FLOPS * data.width));
  for (const { first, count, address, scales } of data.batches(0, data.rows, limit)) {
    const [table, ownUnits] = [panels.table.byteOffset + (4 * first) / lanes, units.byteOffset + 8 * first];
    ws.parallel(
      'denseDataPanel',
      Math.ceil(count / lanes),
      table,
      ownUnits,
      address,
      data.group.orders[0],
      count,
      scales,
    );
    await checkpoint();
  }
}

/** Adds the kept terms of the partial matrix to `gram`, from the panels of svec(A). Their columns are not kept. */
export async function addPartial(
  ws: Workspace,
  { rows, group }: DenseRowStore,
  source: Panels,
  { rank, kept, rest }: PartialTerms,
  sums: Gram,
  gram: Float64Array,
  checkpoint: Checkpoint,
): Promise<void> {
  const [n] = group.orders;
  const { paddedRows } = source;
  const cross = Panels.inPlace(ws, paddedRows, n * rank, 4, SPARE_COLUMNS);
  const corner = Panels.inPlace(ws, paddedRows, triangle(rank), 8);
  const [keptStrips, restStrips] = [ws.f32(n * rank), ws.f32(ws.kernels.denseStripLength(n))];
  const scratch = ws.uninitialized((ws.threads * ws.kernels.densePartialBytes(n, rank)) / 8);
  try {
    for (let j = 0; j < rank; j++) {
      for (let i = 0; i < n; i++) {
        const value = kept[j * n + i];
        keptStrips[4 * ((j >> 2) * n + i) + (j & 3)] = Math.abs(value) < NEGLIGIBLE ? 0 : value;
      }
    }
    ws.kernels.densePackFactor(4, restStrips.byteOffset, n, rest.byteOffset, UNSCALED_NORM);
    const step = ws.threads * Math.ceil(FLOPS_BETWEEN_CHECKPOINTS / (panelRows(4) * 3 * n * n * rank));
    for (const { start, end } of cut(0, paddedRows / panelRows(4), step)) {
      ws.chooseTiles();
      ws.parallel(
        'densePartial',
        end - start,
        source.table.byteOffset + 4 * start,
        cross.table.byteOffset + 4 * start,
        corner.table.byteOffset + 8 * start,
        n,
        rank,
        keptStrips.byteOffset,
        restStrips.byteOffset,
        scratch.byteOffset,
      );
      await checkpoint();
    }
    const all = { start: 0, end: rows };
    await sums.addNarrow(gram, cross, checkpoint);
    await sums.addWide(gram, corner, all, all, checkpoint);
  } finally {
    cross.free();
    corner.free();
    ws.free(keptStrips, restStrips, scratch);
  }
}
