// Free variables x_f, by the null-space method. Their columns F put the equations Fᵀy = c_f on the dual, so
// y = y₀ + N w for an N whose columns span the null space of Fᵀ. The Newton system is then solved for w, with the matrix
// Nᵀ M N, and sees neither x_f nor those equations. Nothing is split and the data keeps its sparsity.

/** Vectors y and r have an entry for every constraint. The w of `expand` is in the workspace. */
export interface FreeVariables {
  /** The length of w. */
  readonly dimension: number;
  /** A direction of x_f that no constraint sees and that lowers the cost, if there is one. */
  readonly ray: Float64Array | null;
  /** y = N w */
  expand(w: Float64Array, y: Float64Array): void;
  /** out = Nᵀ r */
  reduce(r: Float64Array, out: Float64Array): void;
  /** The w of a y that satisfies Fᵀy = c_f. The residual that `recover` leaves also reduces to these entries. */
  coordinates(y: ArrayLike<number>): Float64Array;
  /** y += weight × y₀ */
  addParticular(y: Float64Array, weight: number): void;
  /** The x_f that makes up what it can of the `shortfall` b − 𝒜X. */
  recover(shortfall: Float64Array): Float64Array;
}

/** A column that elimination shrinks by this much depends on the others. */
export const DEPENDENT = 1e-11;
/** So does one that it shrinks by this much, as in data printed to eight digits, where the data has no such small entry. */
export const ROUNDED = 1e-7;
/** The cost falls along a dependence if its slope is more than this share of its terms. */
export const CLEAR_SLOPE: number = 1e3 * DEPENDENT;
