// The feasible set of R. Its normals only rescale rows, so all of its geometry works on one number a row.
import { type DiagonalStructure, ROLE } from './structure.js';

/** The multipliers of each sphere's own constraint, and of its lower bound. */
export interface Multipliers {
  readonly upper: Float64Array;
  readonly lower: Float64Array;
}

export class Spheres {
  /** The squared radius of each, and the least squared length of its bounded entry, or 0. */
  readonly sizes: Float64Array;
  readonly floors: Float64Array;
  /** By row: its length in the caller's units, when it has length 1 here. */
  readonly unit: Float64Array;
  /** How far the dual objective falls when `shift` adds I to Z. */
  readonly trace: number;
  /** For each sphere, a sum over its rows of each role. */
  private readonly sums: Float64Array;

  /** Whether each sphere is one row, as in max-cut. */
  private readonly isRowByRow: boolean;

  /** To give each sphere the size of its part of C is to precondition by the diagonal, at no cost in the steps. */
  constructor(
    private readonly structure: DiagonalStructure,
    sizes: Float64Array,
  ) {
    const { spheres, sphereOf, unit } = structure;
    this.sizes = sizes;
    this.isRowByRow = sizes.length === unit.length;
    this.floors = sizes.map((size, c) => size * Math.max(0, spheres[c].lower?.share ?? 0));
    this.unit = unit.map((length, i) => length / Math.sqrt(sizes[sphereOf[i]]));
    this.trace = sizes.reduce((sum, size, c) => sum + (this.floors[c] > 0 ? 2 * size - this.floors[c] : size), 0);
    this.sums = new Float64Array(4 * sizes.length);
  }

  multipliers(): Multipliers {
    return { upper: new Float64Array(this.sizes.length), lower: new Float64Array(this.sizes.length) };
  }

  /** The factors that bring rows of these squared lengths back onto the spheres. */
  retraction(squares: Float64Array, factors: Float64Array): void {
    const { sizes, floors } = this;
    const { sphereOf, role } = this.structure;
    const sums = this.sumByRole(squares);
    for (let i = 0; i < factors.length; i++) {
      const c = sphereOf[i];
      const [plain, bounded, surplus] = [sums[4 * c], sums[4 * c + 1], sums[4 * c + 2]];
      const ofSlacks = floors[c] > 0 ? (sizes[c] - floors[c]) / (plain + surplus) : sizes[c] / (plain + bounded);
      const isOwn = floors[c] > 0 && role[i] === ROLE.bounded;
      factors[i] = role[i] === ROLE.idle ? 0 : Math.sqrt(isOwn ? (floors[c] + ofSlacks * surplus) / bounded : ofSlacks);
    }
  }

  /**
   * The normal part of a matrix W at R, from the products of their rows and R's squared lengths. Taking `factors` times
   * each row of R from W leaves its tangent part.
   */
  normalPart(dots: Float64Array, squares: Float64Array, { upper, lower }: Multipliers, factors: Float64Array): void {
    const { sizes, floors } = this;
    const { sphereOf, role } = this.structure;
    if (this.isRowByRow) {
      for (let i = 0; i < factors.length; i++) factors[i] = upper[sphereOf[i]] = dots[i] / sizes[sphereOf[i]];
      return;
    }
    const sums = this.sumByRole(dots);
    for (let c = 0; c < sizes.length; c++) {
      const along = sums[4 * c] + sums[4 * c + 1];
      upper[c] = along / sizes[c];
      if (floors[c] === 0) continue;
      const surplus = squares[this.structure.spheres[c].lower?.surplusRow ?? 0];
      const bounded = floors[c] + surplus;
      const across = sums[4 * c + 1] - sums[4 * c + 2];
      lower[c] = (across - bounded * upper[c]) / (bounded + surplus - bounded ** 2 / sizes[c]);
      upper[c] -= (bounded * lower[c]) / sizes[c];
    }
    for (let i = 0; i < factors.length; i++) {
      const c = sphereOf[i];
      const own = role[i];
      factors[i] = own === ROLE.plain ? upper[c] : own === ROLE.bounded ? upper[c] + lower[c] : -lower[c];
    }
  }

  /** The multipliers whose Z is at least `amount` times I above that of the given ones. */
  shift({ upper, lower }: Multipliers, amount: number): Multipliers {
    const { floors } = this;
    return {
      upper: upper.map((value, c) => value - (floors[c] > 0 ? 2 : 1) * amount),
      lower: lower.map((value, c) => value + (floors[c] > 0 ? amount : 0)),
    };
  }

  /** bᵀy */
  value({ upper, lower }: Multipliers): number {
    return this.sizes.reduce((sum, size, c) => sum + size * upper[c] + this.floors[c] * lower[c], 0);
  }

  private sumByRole(values: Float64Array): Float64Array {
    const { sphereOf, role } = this.structure;
    const sums = this.sums.fill(0);
    for (let i = 0; i < values.length; i++) sums[4 * sphereOf[i] + role[i]] += values[i];
    return sums;
  }
}
