import { isMatrix, packedLength, positionOf, rowOf, triangle } from '../../problem/packed.js';
import type { BlockTriplets } from '../../problem/types.js';
import { blockOf, blockOffsets } from '../io/entries.js';
import type { Cones } from './cones.js';

/**
 * Turns a vector a of SeDuMi's into the block-diagonal matrix A with A•X = Re(aᴴx). In a matrix block that is the
 * Hermitian part (M + Mᴴ)/2, whatever M itself is.
 */
export class RowAssembler {
  private readonly offsets: Int32Array;
  /** By packed position through all blocks. All zero between rows. */
  private readonly sums: Float64Array;
  private readonly touched: Uint8Array;
  private keys: number[] = [];
  private readonly complex: boolean;

  constructor(private readonly cones: Cones) {
    this.offsets = blockOffsets(cones.blocks);
    this.sums = new Float64Array(this.offsets[cones.blocks.length]);
    this.touched = new Uint8Array(this.sums.length);
    this.complex = cones.blocks.some(({ type }) => type === 'hermitian');
  }

  add(index: number, real: number, imaginary: number): void {
    const { blocks, starts, imaginaryPlaces } = this.cones;
    const k = blockOf(starts, index);
    const block = blocks[k];
    const offset = this.offsets[k];
    const within = index - starts[k];
    if (!isMatrix(block)) {
      this.addReal(offset + within, real);
      const place = imaginaryPlaces.get(index);
      if (place !== undefined) this.addReal(offset + place, imaginary);
      return;
    }
    const i = within % block.size;
    const j = (within - i) / block.size;
    const key = offset + positionOf(i, j);
    this.addReal(key, i === j ? real : real / 2);
    if (block.type === 'hermitian') this.sums[key + triangle(block.size)] += (Math.sign(i - j) * imaginary) / 2;
  }

  /** The matrix of all that was added since the last call. */
  finish(): BlockTriplets {
    const { sums, offsets, keys } = this;
    const [block, row, col] = [0, 1, 2].map(() => new Int32Array(keys.length));
    const value = new Float64Array(keys.length);
    const imag = this.complex ? new Float64Array(keys.length) : undefined;
    for (let e = 0; e < keys.length; e++) {
      const key = keys[e];
      const k = blockOf(offsets, key);
      const shape = this.cones.blocks[k];
      const position = key - offsets[k];
      block[e] = k;
      row[e] = isMatrix(shape) ? rowOf(position) : position;
      col[e] = isMatrix(shape) ? position - triangle(row[e]) : position;
      value[e] = sums[key];
      sums[key] = this.touched[key] = 0;
      if (!imag || shape.type !== 'hermitian') continue;
      imag[e] = sums[key + packedLength(shape) / 2];
      sums[key + packedLength(shape) / 2] = 0;
    }
    this.keys = [];
    return imag ? { block, row, col, value, imag } : { block, row, col, value };
  }

  private addReal(key: number, value: number): void {
    if (!this.touched[key]) this.keys.push(key);
    this.touched[key] = 1;
    this.sums[key] += value;
  }
}
