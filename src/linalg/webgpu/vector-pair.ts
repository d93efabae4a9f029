import type { CommandStream } from '../../runtime/webgpu/stream.js';

/** Two vectors on the device, entry by entry side by side. Each is held divided by a size that keeps it in range. */
export class VectorPair {
  readonly buffer: GPUBuffer;
  private readonly values: Float32Array<ArrayBuffer>;

  /** `length` includes the zeros that pad each vector. */
  constructor(
    private readonly stream: CommandStream,
    length: number,
  ) {
    this.values = new Float32Array(2 * length);
    this.buffer = stream.buffer(this.values.byteLength);
  }

  /** A vector whose size is NaN stays off the device, and `read` then gives NaN. */
  write(vectors: readonly Float64Array[], sizes: readonly number[]): void {
    const values = this.values.fill(0);
    for (const [k, vector] of vectors.entries()) {
      const inverse = 1 / sizes[k];
      if (inverse > 0) for (let i = 0; i < vector.length; i++) values[2 * i + k] = vector[i] * inverse;
    }
    this.stream.write(this.buffer, values);
  }

  /** Fills `results` with the vectors as they are at this point, by the time the stream has finished. */
  read(results: readonly Float64Array[], sizes: readonly number[]): void {
    const count = 2 * results[0].length;
    this.stream.read(this.buffer, 4 * count, (bytes, offset) => {
      const values = new Float32Array(bytes, offset, count);
      for (const [k, result] of results.entries()) {
        const size = sizes[k];
        for (let i = 0; i < result.length; i++) result[i] = values[2 * i + k] * size;
      }
    });
  }
}
