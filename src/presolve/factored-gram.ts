// The Gram matrix of a block that has factored rows. It is the Schur matrix at W = I, so nothing is multiplied out.
import type { Clique } from '../constraints/clique.js';
import { RowsBeside } from '../constraints/low-rank/beside.js';
import { SignedVectors } from '../constraints/low-rank/vectors.js';
import { lower, matrix, transposed } from '../linalg/dense/matrix.js';
import { multiply } from '../linalg/dense/product.js';
import { columnsOf } from '../problem/columns.js';
import { splitFactors } from '../problem/factors.js';
import { type DenseRows, type EntryRows, type PackedBlock, rowOf, triangle } from '../problem/packed.js';
import type { Workspace } from '../runtime/wasm/workspace.js';

/** Dense rows are taken this many positions at a time: enough for a product at full speed. */
const POSITIONS = 256;

/** How often a packed position occurs in its matrix. */
function multiplicity(position: number): number {
  return position === triangle(rowOf(position) + 1) - 1 ? 1 : 2;
}

function addDense(ws: Workspace, { constraints, values }: DenseRows, rowScale: Float64Array, clique: Clique): void {
  const count = constraints.length;
  const [chunk, gram] = [ws.temp(count * POSITIONS), ws.temp(count * count)];
  for (let first = 0; first < values[0].length; first += POSITIONS) {
    const width = Math.min(POSITIONS, values[0].length - first);
    const roots = Float64Array.from({ length: width }, (_, p) => Math.sqrt(multiplicity(first + p)));
    values.forEach((row, r) => {
      for (let p = 0; p < width; p++) chunk[r * width + p] = rowScale[constraints[r]] * roots[p] * row[first + p];
    });
    const rows = matrix(chunk, count, width);
    multiply(ws, lower(matrix(gram, count)), rows, transposed(rows), 1, first === 0 ? 0 : 1);
  }
  clique.addTriangle(constraints, gram);
}

function addSparse(block: PackedBlock<EntryRows>, rowScale: Float64Array, clique: Clique): void {
  const { start, constraint, value } = columnsOf(block, rowScale);
  for (let p = 0; p + 1 < start.length; p++) {
    for (let e = start[p]; e < start[p + 1]; e++) {
      const times = multiplicity(p) * value[e];
      for (let f = start[p]; f <= e; f++) clique.add(constraint[e], constraint[f], times * value[f]);
    }
  }
}

/** Adds A[i] • A[j] × rowScale[i] × rowScale[j] for all the rows of a real block, factored or not. */
export function addFactoredGram(ws: Workspace, block: PackedBlock, rowScale: Float64Array, clique: Clique): void {
  const { rest, factors } = splitFactors(block);
  const { rows } = rest;
  if (rows.kind === 'dense') ws.scope(() => addDense(ws, rows, rowScale, clique));
  else if (rows.constraints.length > 0) addSparse(rest, rowScale, clique);
  if (!factors) return;
  const vectors = new SignedVectors(ws, block.size, factors, rowScale);
  const beside = new RowsBeside(vectors, rows, rowScale);
  for (const panel of vectors.panels) {
    vectors.addSquares(vectors.given, panel, clique);
    ws.scope(() => beside.addTo(clique, panel, vectors.given(panel)));
  }
  beside.free();
  vectors.free();
}
