// Larger expressions laid out from smaller ones.
import { invalid } from '../problem/input/fields.js';
import { type Affine, derive, describeShape, isZero, matrixShape, vectorShape } from './affine.js';

/** For each index along an axis that is cut into parts of these sizes, its part and its offset within it. */
function axis(sizes: readonly number[]): { part: number; offset: number }[] {
  return sizes.flatMap((size, part) => Array.from({ length: size }, (_, offset) => ({ part, offset })));
}

export function blockMatrix(grid: readonly (readonly Affine[])[]): Affine {
  const sizeOf = (line: readonly Affine[], size: 'rows' | 'cols'): number =>
    line.find((block) => !isZero(block))?.[size] ?? 1;
  const heights = grid.map((row) => sizeOf(row, 'rows'));
  const widths = grid[0].map((_, q) =>
    sizeOf(
      grid.map((row) => row[q]),
      'cols',
    ),
  );
  for (const [p, row] of grid.entries()) {
    for (const [q, block] of row.entries()) {
      if (isZero(block) || (block.rows === heights[p] && block.cols === widths[q])) continue;
      const room = `its row and column of blocks call for ${heights[p]}×${widths[q]}`;
      throw invalid('blocks', `got ${describeShape(block)} at [${p}][${q}], but ${room}`);
    }
  }
  const [down, across] = [axis(heights), axis(widths)];
  return derive('blocks', matrixShape(down.length, across.length), grid.flat(), (i, j, add) => {
    const block = grid[down[i].part][across[j].part];
    if (block.kind !== 'scalar') add(block, down[i].offset, across[j].offset, 1);
    else add(block, 0, 0, 1);
  });
}

export function stacked(parts: readonly Affine[]): Affine {
  const wide = parts.findIndex(({ cols }) => cols > 1);
  if (wide >= 0)
    throw invalid('stack', `needs scalars and vectors, but got ${describeShape(parts[wide])} at [${wide}]`);
  const down = axis(parts.map(({ rows }) => rows));
  return derive('stack', vectorShape(down.length), parts, (i, _j, add) =>
    add(parts[down[i].part], down[i].offset, 0, 1),
  );
}

/** `entries` is a vector of length n, or a scalar to repeat. */
export function diagonalMatrix(operation: string, entries: Affine, n: number): Affine {
  return derive(operation, matrixShape(n), [entries], (i, j, add) => {
    if (i === j) add(entries, entries.kind === 'scalar' ? 0 : i, 0, 1);
  });
}
