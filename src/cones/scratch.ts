interface Vector {
  readonly all: Float64Array;
}

/** The vectors that a solve's memory estimate allows for. */
const VECTORS = 2;

/**
 * Vectors for intermediate results, lent for the length of a scope. They are kept from one lease to the next, because
 * a vector's views of thousands of blocks take time to make.
 */
export class Scratch<V extends Vector> {
  /** For tests: a vector that is not leased holds NaN, and needing more than `VECTORS` at once is an error. */
  static isStrict = false;
  private readonly free: V[] = [];

  constructor(private readonly create: () => V) {
    this.release(Array.from({ length: VECTORS }, create));
  }

  /** Lends `count` uninitialized vectors to `work` until it returns, or until the promise that it returns settles. */
  lease<T>(count: number, work: (vectors: readonly V[]) => T): T {
    if (Scratch.isStrict && count > this.free.length) throw new Error(`More than ${VECTORS} scratch vectors in use`);
    const vectors: V[] = [];
    let isPending = false;
    try {
      while (vectors.length < count) vectors.push(this.free.pop() ?? this.create());
      const result = work(vectors);
      if (!(result instanceof Promise)) return result;
      isPending = true;
      return result.finally(() => this.release(vectors)) as T;
    } finally {
      if (!isPending) this.release(vectors);
    }
  }

  /** In reverse, so that the same vector serves every lease of one, and the other need not be touched. */
  private release(vectors: readonly V[]): void {
    for (let k = vectors.length - 1; k >= 0; k--) {
      if (Scratch.isStrict) vectors[k].all.fill(Number.NaN);
      this.free.push(vectors[k]);
    }
  }
}
