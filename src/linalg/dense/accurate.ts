// Sums of products that are rounded once, at the end (Ogita, Rump and Oishi, 2005).

/** 2²⁷ + 1, for Dekker's split. */
const SPLITTER = 134217729;

/** a × b − `product`, exactly, where `product` is that rounded. Zero where the split would overflow. */
function productError(a: number, b: number, product: number): number {
  const spreadA = SPLITTER * a;
  const spreadB = SPLITTER * b;
  const highA = spreadA - (spreadA - a);
  const highB = spreadB - (spreadB - b);
  const lowA = a - highA;
  const lowB = b - highB;
  const error = highA * highB - product + highA * lowB + lowA * highB + lowA * lowB;
  return Number.isFinite(error) ? error : 0;
}

export class AccurateSums {
  private readonly high: Float64Array;
  private readonly low: Float64Array;

  constructor(count: number) {
    this.high = new Float64Array(count);
    this.low = new Float64Array(count);
  }

  /** Adds a × b to one of the sums. */
  add(at: number, a: number, b: number): void {
    const product = a * b;
    const before = this.high[at];
    const sum = before + product;
    const added = sum - before;
    this.high[at] = sum;
    this.low[at] += before - (sum - added) + (product - added) + productError(a, b, product);
  }

  /** Returns one of the sums, and sets it to zero. */
  take(at: number): number {
    const sum = this.high[at] + this.low[at];
    this.high[at] = this.low[at] = 0;
    return sum;
  }

  values(): Float64Array {
    const { high, low } = this;
    const values = new Float64Array(high.length);
    // Pages that are only read take no memory, and the sums of a large sparse block are mostly zero.
    for (let at = 0; at < high.length; at++) if (high[at] !== 0 || low[at] !== 0) values[at] = high[at] + low[at];
    return values;
  }
}
