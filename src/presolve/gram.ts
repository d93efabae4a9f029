// Narrows the search for dependent constraints: first by structure, then to one small Gram matrix.

import { Clique } from '../constraints/clique.js';
import { OuterProducts } from '../constraints/sparse/outer-products.js';
import { lower, matrix, transposed } from '../linalg/dense/matrix.js';
import { multiply } from '../linalg/dense/product.js';
import type { PackedTriangle } from '../linalg/packed/triangle.js';
import { columnsOf } from '../problem/columns.js';
import { keepRows } from '../problem/factors.js';
import { type DenseRows, type PackedBlock, type PackedProblem, packedLength } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { addFactoredGram } from './factored-gram.js';

/** An entry this small beside its constraint's norm does not show the constraint to be independent. */
const NEGLIGIBLE = 1e-6;
const MOST_PEELS = 20;
/** Dense rows are folded to a few more columns than there are rows. */
const SPARE_COLUMNS = 32;

/** Clears `suspect` for each constraint that is the only suspect to use some position of this block. */
function peel(block: PackedBlock, norms: Float64Array, suspect: Uint8Array): boolean {
  const { rows } = block;
  if (rows.kind !== 'sparse') return false;
  const users = new Uint8Array(packedLength(block));
  rows.constraints.forEach((i, r) => {
    for (let e = rows.start[r]; suspect[i] && e < rows.start[r + 1]; e++)
      if (users[rows.position[e]] < 2) users[rows.position[e]]++;
  });
  let found = false;
  rows.constraints.forEach((i, r) => {
    for (let e = rows.start[r]; suspect[i] && e < rows.start[r + 1]; e++) {
      if (users[rows.position[e]] > 1 || Math.abs(rows.value[e]) < NEGLIGIBLE * norms[i]) continue;
      suspect[i] = 0;
      found = true;
    }
  });
  return found;
}

/** The constraints that are not empty and may take part in a dependence. */
export function suspects({ blocks }: PackedProblem, norms: Float64Array): number[] {
  const suspect = Uint8Array.from(norms, (norm) => Number(norm > 0));
  for (let round = 0, found = true; found && round < MOST_PEELS && suspect.includes(1); round++) {
    found = blocks.reduce((any, block) => peel(block, norms, suspect) || any, false);
  }
  return Array.from(suspect.keys()).filter((i) => suspect[i]);
}

/** out[(p + shift) mod length] += weight × values[p], for each p from `first` up to one length on. */
function addRotated(out: Float64Array, values: Float64Array, first: number, shift: number, weight: number): void {
  const count = Math.min(out.length, values.length - first);
  const split = Math.min(count, out.length - shift);
  for (let p = 0; p < split; p++) out[shift + p] += weight * values[first + p];
  for (let p = split; p < count; p++) out[p - split] += weight * values[first + p];
}

/**
 * Folds each row onto a short one by the same linear map, which keeps every dependence and rarely makes a new one.
 * Returns false if the rows have more than `mostChunks` chunks of that length, so that some were skipped.
 */
function addFolded(
  ws: Workspace,
  gram: PackedTriangle,
  rows: DenseRows,
  place: Int32Array,
  norms: Float64Array,
  mostChunks: number,
): boolean {
  const chosen = Array.from(rows.constraints.keys()).filter((r) => place[rows.constraints[r]] >= 0);
  if (chosen.length === 0) return true;
  const length = rows.values[0].length;
  const width = Math.min(length, chosen.length + SPARE_COLUMNS);
  const count = chosen.length;
  const stride = Math.max(width, Math.ceil(length / mostChunks));
  const [folded, part] = [ws.temp(count * width).fill(0), ws.temp(count * count)];
  chosen.forEach((r, at) => {
    const out = folded.subarray(at * width, at * width + width);
    for (let first = 0, chunk = 1; first < length; first += stride, chunk++) {
      const scatter = Math.abs(Math.sin(chunk) * 1e4) % 1;
      addRotated(out, rows.values[r], first, Math.floor(scatter * width), (0.5 + scatter) / norms[rows.constraints[r]]);
    }
  });
  multiply(ws, lower(matrix(part, count)), matrix(folded, count, width), transposed(matrix(folded, count, width)));
  const places = chosen.map((r) => place[rows.constraints[r]]);
  for (let p = 0; p < count; p++) {
    const row = gram.row(places[p]);
    for (let q = 0; q <= p; q++) row[places[q]] += part[p * count + q];
  }
  return stride === width;
}

/**
 * Writes the lower triangle of a Gram matrix that is singular wherever the `chosen` constraints, normalized, are
 * dependent. Returns whether all their entries went into it.
 */
export function gramOf(
  ws: Workspace,
  { blocks }: PackedProblem,
  norms: Float64Array,
  chosen: number[],
  gram: PackedTriangle,
  mostChunks: number,
): boolean {
  const place = new Int32Array(norms.length).fill(-1);
  for (let at = 0; at < chosen.length; at++) place[chosen[at]] = at;
  const rowScale = norms.map((norm) => 1 / norm);
  gram.clear();
  const sum = new OuterProducts(gram);
  let isWhole = true;
  for (const block of blocks) {
    const { rows } = block;
    if (rows.kind === 'dense') {
      if (!ws.scope(() => addFolded(ws, gram, rows, place, norms, mostChunks))) isWhole = false;
      continue;
    }
    if (rows.kind === 'factored') {
      const column = ws.i32(chosen.length);
      for (const at of chosen.keys()) column[at] = at;
      const scales = Float64Array.from(chosen, (i) => rowScale[i]);
      addFactoredGram(ws, keepRows(block, place), scales, new Clique(ws, gram.rowAddress, column));
      ws.free(column);
      continue;
    }
    const { start, constraint, value } = columnsOf(block, rowScale);
    for (let p = 0; p + 1 < start.length; p++) {
      let end = start[p];
      for (let e = start[p]; e < start[p + 1]; e++) {
        if (place[constraint[e]] < 0) continue;
        value[end] = value[e];
        constraint[end++] = place[constraint[e]];
      }
      sum.add(1, constraint, value, start[p], end);
    }
  }
  sum.flush();
  return isWhole;
}
