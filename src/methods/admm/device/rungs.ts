// The polynomial and linear rungs as commands to a device. They take a packed matrix, and leave one in its place.
import { triangle } from '../../../problem/packed.js';
import { grid, type Shader, type Variant } from '../../../runtime/webgpu/shaders.js';
import { type CommandStream, DISPATCH_SECONDS } from '../../../runtime/webgpu/stream.js';
import type { Anchor } from '../projection/anchor.js';

/**
 * Each step is T ← T (a + b T² + c T⁴). The first kind multiplies a small eigenvalue by 3.4 and keeps the large ones
 * near ±1, and the second converges to the sign. What they leave short of it is under about 1e-5 of the largest.
 */
const SIGN_STEPS: readonly (readonly number[])[] = [
  ...Array.from({ length: 7 }, () => [3.4445, -4.775, 2.0315]),
  ...Array.from({ length: 3 }, () => [1.875, -1.25, 0.375]),
];
/** Times n³: three symmetric products a step, and one to end. */
export const POLYNOMIAL_FLOPS: number = 3 * SIGN_STEPS.length + 1;
/** The side of a workgroup's tile in admm-product.wgsl. */
const TILE = 64;
/** A pass over an entry takes about as long as this many flops. */
const FLOPS_AN_ENTRY = 50;

function bitsOf(...values: number[]): number[] {
  return Array.from(new Uint32Array(Float32Array.from(values).buffer));
}

function strideOf(n: number): number {
  return 4 * Math.ceil(n / 4);
}

interface Product {
  readonly rows: number;
  readonly columns: number;
  readonly inner: number;
  readonly isSymmetric?: boolean;
  /** Makes the result α XᵀY + β X + γ I. */
  readonly terms?: readonly [alpha: number, beta: number, gamma: number];
}

/** What one block keeps on the device. */
export class DeviceBlock {
  readonly packed: GPUBuffer;
  /** Q with the eigenvectors as rows, and as columns; and |λ|. */
  readonly vectors: GPUBuffer;
  readonly columns: GPUBuffer;
  readonly sizes: GPUBuffer;
  /** What is written cannot lie in the workspace's shared memory. */
  private readonly staging: Float32Array<ArrayBuffer>;
  private anchorCount = 0;

  constructor(
    private readonly stream: CommandStream,
    readonly n: number,
  ) {
    this.staging = new Float32Array(triangle(n));
    const bytes = 4 * n * strideOf(n);
    [this.packed, this.vectors, this.columns, this.sizes] = [4 * triangle(n), bytes, bytes, 4 * n].map((size) =>
      stream.buffer(size),
    );
  }

  send(packed: Float64Array): void {
    this.staging.set(packed);
    this.stream.write(this.packed, this.staging);
  }

  sendAnchor({ vectors, sizes, count }: Anchor): void {
    const { stream, n } = this;
    stream.write(this.sizes, new Float32Array(sizes));
    if (count === this.anchorCount) return;
    this.anchorCount = count;
    const stride = strideOf(n);
    const [rows, columns] = [new Float32Array(n * stride), new Float32Array(n * stride)];
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) rows[i * stride + j] = columns[j * stride + i] = vectors[i * n + j];
    stream.write(this.vectors, rows);
    stream.write(this.columns, columns);
  }

  /** The result arrives when the stream finishes. */
  fetch(into: Float64Array): void {
    this.stream.read(this.packed, 4 * into.length, (bytes, offset) =>
      into.set(new Float32Array(bytes, offset, into.length)),
    );
  }
}

export class DeviceRungs {
  /** All blocks share these. */
  private readonly scratch: GPUBuffer[];
  private readonly sums: GPUBuffer;

  /** `largest` is the order of the largest block, and `rate` the flops a second of the product's variant. */
  constructor(
    private readonly stream: CommandStream,
    private readonly variant: Variant,
    private readonly rate: number,
    largest: number,
  ) {
    this.scratch = [0, 1, 2, 3].map(() => stream.buffer(4 * largest * strideOf(largest)));
    this.sums = stream.buffer(8 * largest);
  }

  /** Replaces S, whose norm is `size`, by S sign S. */
  async polynomial({ n, packed }: DeviceBlock, size: number): Promise<void> {
    let [S, T, square, factor] = this.scratch;
    const shape = { rows: n, columns: n, inner: n, isSymmetric: true };
    this.entrywise('admm-unpack', n, 1 / size, packed, S);
    await this.multiply(n, square, S, S, shape);
    this.byRows('admm-lengths', n, n, 0, square);
    this.byRows('admm-normalize', n, n, 0, S, square, T);
    for (const [step, [a, b, c]] of SIGN_STEPS.entries()) {
      if (step > 0) await this.multiply(n, square, T, T, shape);
      await this.multiply(n, factor, square, square, { ...shape, terms: [c, b, a] });
      await this.multiply(n, square, T, factor, shape);
      [T, square] = [square, T];
    }
    await this.multiply(n, factor, S, T, shape);
    this.entrywise('admm-pack', n, size / 2, factor, packed);
  }

  /** Replaces S − S₀ by the change of the minor part, and fetches the sums that `linearError` takes. */
  async linear(block: DeviceBlock, { rank, watched }: Anchor, sums: Float64Array): Promise<void> {
    const { n, packed, vectors, columns, sizes } = block;
    const [first, second] = this.scratch;
    this.entrywise('admm-unpack', n, 1, packed, first);
    await this.multiply(n, second, first, columns, { rows: n, columns: watched, inner: n });
    await this.multiply(n, first, second, columns, { rows: watched, columns: n, inner: n });
    this.byRows('admm-lengths', n, watched, rank, first);
    this.byRows('admm-weigh', n, watched, rank, first, sizes, second);
    await this.multiply(n, first, second, vectors, { rows: rank, columns: n, inner: n });
    await this.multiply(n, second, vectors, first, { rows: n, columns: n, inner: rank });
    this.entrywise('admm-pack', n, 1, second, packed);
    this.stream.read(this.sums, 4 * sums.length, (bytes, at) => sums.set(new Float32Array(bytes, at, sums.length)));
  }

  /** c = xᵀy, in bands of rows that each make a short dispatch. */
  private async multiply(n: number, c: GPUBuffer, x: GPUBuffer, y: GPUBuffer, product: Product): Promise<void> {
    const { rows, columns, inner, isSymmetric = false, terms = [1, 0, 0] } = product;
    const [down, across] = [Math.ceil(rows / TILE), Math.ceil(columns / TILE)];
    const tileSeconds = (2 * TILE * TILE * Math.max(1, inner)) / this.rate;
    const band = Math.max(1, Math.floor(DISPATCH_SECONDS / (across * tileSeconds)));
    for (let first = 0; first < down; first += band) {
      const count = Math.min(band, down - first);
      const [wide, tiles] = isSymmetric ? [first + count, count * first + triangle(count)] : [across, count * across];
      const parameters = [rows, columns, inner, strideOf(n) / 4, first, Number(isSymmetric), ...bitsOf(...terms)];
      this.stream.dispatch(
        `admm-product-${this.variant}`,
        parameters,
        [x, y, x, c],
        [wide, count],
        tiles * tileSeconds,
      );
      await this.stream.pace();
    }
  }

  private entrywise(shader: Shader, n: number, factor: number, ...buffers: GPUBuffer[]): void {
    const seconds = (FLOPS_AN_ENTRY * n * n) / this.rate;
    this.stream.dispatch(shader, [n, strideOf(n), ...bitsOf(factor)], buffers, grid(n * n), seconds);
  }

  private byRows(shader: Shader, n: number, rows: number, minor: number, ...buffers: GPUBuffer[]): void {
    const seconds = (FLOPS_AN_ENTRY * rows * n) / this.rate;
    this.stream.dispatch(shader, [rows, n, strideOf(n), minor], [this.sums, ...buffers], [rows, 1], seconds);
  }
}
