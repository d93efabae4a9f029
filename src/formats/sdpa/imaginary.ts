// The imaginary parts of a complex SDPA file. They are gathered apart, so that a real file pays nothing for them.
import { positionOf } from '../../problem/packed.js';
import type { Block, BlockData, BlockMatrix, BlockTriplets } from '../../problem/types.js';
import { blockOffsets } from '../io/entries.js';
import { fileError } from '../io/file-error.js';

/** On a diagonal, rounding can leave an imaginary part of this share of the matrix's largest entry. */
const ROUNDING = 1e-10;

/** One matrix: its imaginary parts below the diagonal, and the largest of those that should be zero. */
class Parts {
  readonly block: number[] = [];
  readonly row: number[] = [];
  readonly col: number[] = [];
  readonly imag: number[] = [];
  largest = 0;
  stray = { size: 0, line: 0 };
}

export class ImaginaryParts {
  private readonly matrices = new Map<number, Parts>();
  private readonly complexBlocks = new Set<number>();
  private readonly offsets: Int32Array;

  constructor(
    private readonly declared: readonly Block[],
    private readonly file: string | undefined,
  ) {
    this.offsets = blockOffsets(declared);
  }

  /** A matrix block is Hermitian if any of its values is written as complex. */
  get blocks(): Block[] {
    return this.declared.map(({ type, size }, k) => ({
      type: type === 'psd' && this.complexBlocks.has(k) ? 'hermitian' : type,
      size,
    }));
  }

  /** Indices are as for `EntryCollector.add`. */
  add(matrix: number, block: number, i: number, j: number, real: number, imag: number, line: number): void {
    const parts = this.matrices.get(matrix) ?? new Parts();
    this.matrices.set(matrix, parts);
    this.complexBlocks.add(block);
    parts.largest = Math.max(parts.largest, Math.abs(real), Math.abs(imag));
    if (i === j && Math.abs(imag) > parts.stray.size) parts.stray = { size: Math.abs(imag), line };
    if (i === j || imag === 0) return;
    parts.block.push(block);
    parts.row.push(Math.max(i, j));
    parts.col.push(Math.min(i, j));
    parts.imag.push(i > j ? imag : -imag);
  }

  /** Joins the real parts of a matrix, as `EntryCollector` gives them, with its imaginary ones. */
  join(matrix: number, real: BlockMatrix): BlockMatrix {
    const parts = this.matrices.get(matrix);
    if (!parts) return real;
    this.matrices.delete(matrix);
    if (parts.stray.size > ROUNDING * parts.largest) {
      const cause = 'a diagonal entry must be real, since the matrices are Hermitian';
      throw fileError({ file: this.file, line: parts.stray.line }, cause);
    }
    const all = [...parts.imag.keys()];
    if ('value' in real) return this.joinListed(real, parts, all);
    const byBlock = real.map((): number[] => []);
    for (const e of all) byBlock[parts.block[e]].push(e);
    return real.map((data, k) => (byBlock[k].length === 0 ? data : this.joinBlock(data, k, parts, byBlock[k])));
  }

  private joinBlock(data: BlockData | null, k: number, parts: Parts, chosen: readonly number[]): BlockData {
    if (data instanceof Float64Array) {
      const im = new Float64Array(data.length);
      for (const e of chosen) im[positionOf(parts.row[e], parts.col[e])] = parts.imag[e];
      return { re: data, im };
    }
    const listed = (data ?? { row: [], value: [] }) as BlockTriplets;
    const { row, col, value, imag } = this.joinListed(
      { ...listed, block: Array.from(listed.row, () => k) },
      parts,
      chosen,
    );
    return { row, col, value, imag };
  }

  private joinListed(real: BlockTriplets, parts: Parts, chosen: readonly number[]): BlockTriplets {
    const [block, row, col, value] = [real.block, real.row, real.col, real.value].map((list) => Array.from(list ?? []));
    const imag = value.map(() => 0);
    const places = new Map(block.map((k, t) => [this.offsets[k] + positionOf(row[t], col[t]), t]));
    for (const e of chosen) {
      const t = places.get(this.offsets[parts.block[e]] + positionOf(parts.row[e], parts.col[e])) ?? value.length;
      [block[t], row[t], col[t], imag[t]] = [parts.block[e], parts.row[e], parts.col[e], parts.imag[e]];
      value[t] ??= 0;
    }
    return { block, row, col, value, imag };
  }
}
