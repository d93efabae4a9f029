// The scales of rows and of indices that bring a table's entries closest to 1. The least squares of their logarithms
// (Curtis and Reid, 1972) do not depend on the units that the table came in, but small entries pull on them as hard as
// large ones, though they do no harm. So that fit is only the start for one that lets small entries go.
// All sizes and scales here are logarithms to base 2.

/** Steps of conjugate gradients in one fit, and the gain in the sum of squares below which a step is the last. */
const MOST_STEPS = 40;
const LEAST_GAIN = 1e-3;
/** A fit is worth having if it cuts the sum of squares to this share, or if some index is off by this much. */
const WORTHWHILE = 0.5;
const FAR_OFF = 10;
/** An entry this far below 1 has half the weight, and the weights are renewed this often, or until no scale moves by this much. */
const SMALL = 2;
const REWEIGHTINGS = 6;
const SETTLED = 0.25;

/** Entry e has the size log[e]. It is scaled by its row, by two indices, and by tilt[e] times the index after `first`. */
export class ScaledEntries {
  readonly row: number[] = [];
  readonly first: number[] = [];
  readonly second: number[] = [];
  readonly tilt: number[] = [];
  readonly log: number[] = [];
  /** How much each entry counts. */
  readonly weight: number[] = [];

  /** The last index is that of the right-hand side. */
  constructor(
    readonly rows: number,
    readonly indices: number,
  ) {}

  add(row: number, first: number, second: number, log: number, tilt = 0): void {
    this.row.push(row);
    this.first.push(first);
    this.second.push(second);
    this.tilt.push(tilt);
    this.log.push(log);
    this.weight.push(1);
  }
}

/** Scales for a table, and the sizes that they leave its entries. */
export class Fit {
  /** Those of the indices, and then those of the rows. */
  readonly scales: Float64Array;
  readonly sizes: Float64Array;

  constructor(
    private readonly entries: ScaledEntries,
    from?: Fit,
  ) {
    this.scales = from?.scales.slice() ?? new Float64Array(entries.indices + entries.rows);
    this.sizes = from?.sizes.slice() ?? Float64Array.from(entries.log);
  }

  get squares(): number {
    let sum = 0;
    for (let e = 0; e < this.sizes.length; e++) sum += this.entries.weight[e] * this.sizes[e] ** 2;
    return sum;
  }

  /** For each scale, the sum over its entries of `values` times the power of the scale in them, or times its square. */
  gather(values: Float64Array, power: 1 | 2, out = new Float64Array(this.scales.length)): Float64Array {
    const { indices, row, first, second, tilt } = this.entries;
    out.fill(0);
    for (let e = 0; e < values.length; e++) {
      const share = power === 2 && first[e] === second[e] ? 2 * values[e] : values[e];
      out[indices + row[e]] += values[e];
      out[first[e]] += share;
      out[second[e]] += share;
      if (tilt[e] !== 0) out[first[e] + 1] += tilt[e] ** power * values[e];
    }
    return out;
  }

  /**
   * Weighted least squares in the scales from `from` on, by conjugate gradients. It gives up once the sum of squares is
   * not on course to fall by `wanted`.
   */
  improve(weights: Float64Array, from = 0, wanted = 0): this {
    const { indices, row, first, second, tilt } = this.entries;
    const { scales, sizes } = this;
    const inverse = this.gather(weights, 2).map((sum, j) => (j >= from && sum > 0 ? 1 / sum : 0));
    const [gradient, direction] = [scales.slice(), new Float64Array(scales.length)];
    const work = new Float64Array(sizes.length);
    for (let [step, last, gained] = [0, 1, 0]; step < MOST_STEPS; step++) {
      for (let e = 0; e < work.length; e++) work[e] = weights[e] * sizes[e];
      this.gather(work, 1, gradient);
      let [slope, curvature] = [0, 0];
      for (let j = 0; j < scales.length; j++) slope += inverse[j] * gradient[j] ** 2;
      if (slope <= LEAST_GAIN ** 2) break;
      for (let j = 0; j < scales.length; j++) direction[j] = (slope / last) * direction[j] - inverse[j] * gradient[j];
      last = slope;
      for (let e = 0; e < work.length; e++) {
        const i = first[e];
        work[e] = direction[indices + row[e]] + direction[i] + direction[second[e]] + tilt[e] * direction[i + 1];
        curvature += weights[e] * work[e] ** 2;
      }
      const length = slope / curvature;
      for (let j = 0; j < scales.length; j++) scales[j] += length * direction[j];
      for (let e = 0; e < work.length; e++) sizes[e] += length * work[e];
      const gain = length * slope;
      gained += gain;
      if (gain < LEAST_GAIN || gained + gain * (MOST_STEPS - step) < wanted) break;
    }
    return this;
  }

  /** Renews the weights until the scales stay put. With a `power` of 1 small entries count in proportion, which is convex. */
  forgiveSmall(power: 1 | 2): this {
    const weights = new Float64Array(this.sizes.length);
    for (let round = 0; round < REWEIGHTINGS; round++) {
      const before = this.scales.slice();
      for (let e = 0; e < weights.length; e++) {
        const weight = 1 / (1 + (Math.min(0, this.sizes[e]) / SMALL) ** 2);
        weights[e] = this.entries.weight[e] * (power === 1 ? Math.sqrt(weight) : weight);
      }
      this.improve(weights);
      if (before.every((scale, j) => Math.abs(scale - this.scales[j]) < SETTLED)) break;
    }
    return this;
  }
}

function finish(entries: ScaledEntries, start: Fit): Fit {
  return start.improve(Float64Array.from(entries.weight)).forgiveSmall(1).forgiveSmall(2);
}

export function fitScales(entries: ScaledEntries): Fit {
  return finish(entries, new Fit(entries));
}

/** Null if the scales of the rows and of the right-hand side alone do about as well. That mostly shows in a few passes. */
export function fitIfWorthwhile(entries: ScaledEntries): Fit | null {
  const weights = Float64Array.from(entries.weight);
  const plain = new Fit(entries).improve(weights, entries.indices - 1);
  const [sums, counts] = [plain.sizes.map((size, e) => size * weights[e]), weights].map((values) =>
    plain.gather(values, 1),
  );
  const isFarOff = sums.some((sum, j) => Math.abs(sum) > FAR_OFF * counts[j]);
  const { squares } = plain;
  const start = new Fit(entries, plain).improve(weights, 0, isFarOff ? 0 : (1 - WORTHWHILE) * squares);
  return isFarOff || start.squares < WORTHWHILE * squares ? finish(entries, start) : null;
}
