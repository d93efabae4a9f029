// Larger expressions laid out from smaller ones, and smaller ones cut from larger.
import { describe, invalid, isList } from '../../problem/input/fields.js';
import { flipped, product } from './algebra.js';
import { identityOf, isZero } from './data.js';
import { derive } from './derive.js';
import { termsOf } from './pending.js';
import { checkLength, describeShape, matrixShape, vectorShape } from './shape.js';
import { entryOfPlace, firstTerm, rearranged, TermsBuilder } from './terms.js';
import type { Affine, Shape } from './types.js';

type Span = readonly [from: number, to: number];

/** Where each of some consecutive sizes begins, and then where the last one ends. */
function offsets(sizes: readonly number[]): number[] {
  let end = 0;
  return [0, ...sizes].map((size) => {
    end += size;
    return end;
  });
}

function tiled(operation: string, kind: Shape['kind'], grid: Grid, heights: number[], widths: number[]): Affine {
  const [tops, lefts] = [offsets(heights), offsets(widths)];
  const shape = { kind, rows: tops[heights.length], cols: lefts[widths.length] };
  const parts = grid.flat();
  const out = new TermsBuilder(parts.reduce((count, part) => count + termsOf(part).place.length, 0));
  for (const [p, row] of grid.entries()) {
    for (const [q, block] of row.entries()) {
      const terms = termsOf(block);
      for (let t = 0; t < terms.place.length; t++) {
        const entry = entryOfPlace(terms.place[t]);
        const i = Math.floor(entry / block.cols);
        out.addTerm(terms, t, (tops[p] + i) * shape.cols + lefts[q] + entry - i * block.cols, 1);
      }
    }
    out.settle();
  }
  return derive(operation, shape, parts, out.finish());
}

type Grid = readonly (readonly Affine[])[];

export function blockMatrix(grid: Grid): Affine {
  const heights = grid.map((row) => row.find((block) => !isZero(block))?.rows ?? 1);
  const widths = grid[0].map((_, q) => grid.find((row) => !isZero(row[q]))?.[q].cols ?? 1);
  for (const [p, row] of grid.entries()) {
    for (const [q, block] of row.entries()) {
      if (isZero(block) || (block.rows === heights[p] && block.cols === widths[q])) continue;
      const room = `its row and column of blocks call for ${heights[p]}×${widths[q]}`;
      const hint = block.number
        ? '; for t·I, write identity(n).times(t)'
        : block.rows === widths[q] && block.cols === heights[p]
          ? '; it may need transpose()'
          : '';
      throw invalid('blocks', `got ${describeShape(block)} at [${p}][${q}], but ${room}${hint}`);
    }
  }
  return tiled('blocks', 'matrix', grid, heights, widths);
}

export function stacked(parts: readonly Affine[]): Affine {
  const wide = parts.findIndex(({ cols }) => cols > 1);
  if (wide >= 0) {
    const hint = 'matrices are joined by blocks([[A], [B]]), and made vectors by reshape()';
    throw invalid('stack', `needs scalars and vectors, but got ${describeShape(parts[wide])} at [${wide}]; ${hint}`);
  }
  const [grid, heights] = [parts.map((part) => [part]), parts.map(({ rows }) => rows)];
  return tiled('stack', 'vector', grid, heights, [1]);
}

export function diagonalMatrix(entries: Affine): Affine {
  if (entries.cols !== 1) {
    throw invalid('diag', `needs a vector, but got ${describeShape(entries)}; a matrix has the method diagonal()`);
  }
  const [terms, n] = [termsOf(entries), entries.rows];
  const moved = rearranged(terms, (out, t) => out.addTerm(terms, t, entryOfPlace(terms.place[t]) * (n + 1), 1));
  return derive('diag', matrixShape(n), [entries], moved);
}

/** The same entries, row by row. Without `cols` they make a vector, and a size of −1 is whatever fits. */
export function reshaped(a: Affine, rows: number, cols?: number): Affine {
  const count = a.rows * a.cols;
  const [height, width] = [rows, cols ?? 1].map((size) => (size === -1 ? size : checkLength('reshape', size)));
  const [down, across] = [height === -1 ? count / width : height, width === -1 ? count / height : width];
  if (!(down * across === count && Number.isInteger(down) && Number.isInteger(across) && down > 0)) {
    const wanted = cols === undefined ? `length ${rows}` : `${rows}×${cols}`;
    throw invalid('reshape', `cannot give the ${count} entries of ${describeShape(a)} the shape ${wanted}`);
  }
  return derive('reshape', cols === undefined ? vectorShape(down) : matrixShape(down, across), [a], termsOf(a));
}

function submatrix(a: Affine, kind: Shape['kind'], [top, bottom]: Span, [left, right]: Span): Affine {
  const shape = { kind, rows: bottom - top, cols: right - left };
  if (a.deferred && !a.curvature) {
    const rows = submatrix(identityOf(a.rows), 'matrix', [top, bottom], [0, a.rows]);
    return product(product(rows, a), submatrix(identityOf(a.cols), kind, [0, a.cols], [left, right]));
  }
  const [terms, out] = [termsOf(a), new TermsBuilder()];
  for (let i = top; i < bottom; i++) {
    const shift = (i - top) * shape.cols - (i * a.cols + left);
    for (let t = firstTerm(terms, i * a.cols + left); terms.place[t] < 2 * (i * a.cols + right); t++) {
      out.addTerm(terms, t, entryOfPlace(terms.place[t]) + shift, 1);
    }
  }
  return derive('slice', shape, [a], out.finish());
}

/** As for an array: the end is left out, and a negative index counts back from it. */
function spanOf(a: Affine, count: number, start: unknown = 0, end: unknown = count): Span {
  const [from, to] = [start, end].map((index) =>
    Number.isInteger(index) ? (index as number) + ((index as number) < 0 ? count : 0) : Number.NaN,
  );
  if (from >= 0 && from < to && to <= count) return [from, to];
  const range = `from ${describe(start)} up to ${describe(end)}`;
  throw invalid(
    'slice',
    `finds no range ${range} in ${describeShape(a)}; indices count from 0, and the end is left out`,
  );
}

export function sliced(a: Affine, first: unknown, second: unknown): Affine {
  if (a.kind !== 'matrix' && !isList(first)) return submatrix(a, 'vector', spanOf(a, a.rows, first, second), [0, 1]);
  if (!isList(first) || !isList(second) || first.length > 2 || second.length > 2) {
    const usage =
      a.kind === 'matrix' ? 'two ranges, as in X.slice([0, 2], [1, 3])' : 'two numbers, as in x.slice(0, 2)';
    throw invalid('slice', `of ${describeShape(a)} needs ${usage}`);
  }
  return submatrix(a, 'matrix', spanOf(a, a.rows, first[0], first[1]), spanOf(a, a.cols, second[0], second[1]));
}

/** A row or a column, as a vector. */
export function lineOf(operation: 'row' | 'column', a: Affine, index: number): Affine {
  if (!Number.isInteger(index) || index < 0 || index >= (operation === 'row' ? a.rows : a.cols)) {
    throw invalid(operation, `finds no ${operation} ${describe(index)} in ${describeShape(a)}; indices count from 0`);
  }
  if (operation === 'column') return submatrix(a, 'vector', [0, a.rows], [index, index + 1]);
  if (a.deferred) return lineOf('column', flipped(a, false), index);
  return reshaped(submatrix(a, 'matrix', [index, index + 1], [0, a.cols]), a.cols);
}
