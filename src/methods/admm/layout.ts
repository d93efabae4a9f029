// ADMM keeps a point of the product cone as one vector: each block packed, with √2 times each entry off a matrix's
// diagonal. So the dot product of two such vectors is the inner product of the points.
import { FLOPS_PER_MOVE } from '../../linalg/dense/matrix.js';
import { fullLength, isMatrix, packedLength } from '../../problem/packed.js';
import type { Block } from '../../problem/types.js';
import { taskCount } from '../../runtime/wasm/tasks.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

export class Layout {
  /** Where each block starts, and where the last one ends. */
  readonly offsets: number[] = [0];
  /** With the zeros that make it a multiple of 4. */
  readonly length: number;

  constructor(readonly blocks: readonly Block[]) {
    for (const [k, block] of blocks.entries()) this.offsets.push(this.offsets[k] + packedLength(block));
    this.length = 4 * Math.ceil(this.offsets[blocks.length] / 4);
  }

  part(vector: Float64Array, k: number): Float64Array {
    return vector.subarray(this.offsets[k], this.offsets[k + 1]);
  }

  /** What each packed entry of the data is multiplied by. */
  weights(): Float64Array {
    const weights = new Float64Array(this.length).fill(1);
    for (const [k, block] of this.blocks.entries()) {
      if (!isMatrix(block)) continue;
      const own = this.part(weights, k).fill(Math.SQRT2);
      for (let i = 0, p = 0; i < block.size; i++, p += i + 1) own[p] = 1;
    }
    return weights;
  }

  /** `factor` times a vector, as a `Solution` holds it. */
  expand(vector: Float64Array, factor: number): Float64Array[] {
    return this.blocks.map((block, k) => {
      const [own, n] = [this.part(vector, k), block.size];
      const full = new Float64Array(fullLength(block));
      for (let i = 0, p = 0; i < n; i++) {
        if (!isMatrix(block)) full[i] = factor * own[i];
        else {
          for (let j = 0; j < i; j++) full[i * n + j] = full[j * n + i] = factor * Math.SQRT1_2 * own[p++];
          full[i * n + i] = factor * own[p++];
        }
      }
      return full;
    });
  }

  /** The reverse of `expand`. */
  pack(parts: readonly Float64Array[], factor: number, vector: Float64Array): void {
    for (const [k, block] of this.blocks.entries()) {
      const [own, full, n] = [this.part(vector, k), parts[k], block.size];
      for (let i = 0, p = 0; i < n; i++) {
        if (!isMatrix(block)) own[i] = factor * full[i];
        else {
          for (let j = 0; j < i; j++) own[p++] = factor * Math.SQRT2 * full[i * n + j];
          own[p++] = factor * full[i * n + i];
        }
      }
    }
  }
}

/** The lower triangle of a, from a packed matrix of order n. */
export function unpackLower(ws: Workspace, packed: Float64Array, n: number, a: Float64Array): void {
  const bands = taskCount(ws, FLOPS_PER_MOVE * n * n);
  ws.parallel('unpackLower', bands, bands, n, packed.byteOffset, a.byteOffset);
}

/** packed = a + kept × packed, from the lower triangle of a. */
export function packLower(ws: Workspace, a: Float64Array, n: number, packed: Float64Array, kept: 0 | 1): void {
  const bands = taskCount(ws, FLOPS_PER_MOVE * n * n);
  ws.parallel('packLower', bands, bands, n, packed.byteOffset, kept, a.byteOffset);
}
