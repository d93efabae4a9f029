/**
 * What a step needs of any cone. Its inner product is the dot product of its vectors. The comments
 * use the PSD cone's words. A cone holds no iterate: its L_d is kept by the caller, in a `scaling`, and its V as an
 * ordinary vector. All arrays are in the workspace, and no output may overlap an input.
 */
export interface Cone {
  /** The number of eigenvalues: the paper's n. */
  readonly degree: number;
  readonly length: number;
  readonly scalingLength: number;

  /** x += amount × I */
  addIdentity(x: Float64Array, amount: number): void;

  /** The scaling L_d = I. */
  identityScaling(scaling: Float64Array): void;
  /** out = L_dᵀ s L_d */
  scaleDual(scaling: Float64Array, s: Float64Array, out: Float64Array): void;
  /**
   * out = L_d d L_dᵀ. Unless `whole`, only the entries that the constraints can see need be right, and those that C can
   * see if d is diagonal, as V is.
   */
  unscalePrimal(scaling: Float64Array, d: Float64Array, out: Float64Array, whole: boolean): void;
  /** The inverse of `scaleDual`, for a cone in which that is cheap. */
  unscaleDual?(scaling: Float64Array, d: Float64Array, out: Float64Array): void;
  /**
   * The next scaling: that of the pair that reads x and z in `scaling`. Returns λmin of the new V, or NaN unless the pair
   * is inside the cone. Destroys x and z.
   */
  rescale(
    scaling: Float64Array,
    x: Float64Array,
    z: Float64Array,
    nextScaling: Float64Array,
    nextV: Float64Array,
  ): number;

  /** The step α at which V + αd leaves the cone of X or of Z, or Infinity. A slight underestimate will do. */
  stepToBoundary(v: Float64Array, d: Float64Array, scaling: Float64Array, side: 'X' | 'Z'): number;
}

/** A Euclidean Jordan algebra. It is its own dual, and looks the same in every scaling. */
export interface SymmetricCone extends Cone {
  /** The Jordan square. It only steers, so seven digits will do. */
  square(x: Float64Array, out: Float64Array): void;
  /** Solves (V S + S V)/2 = x for S, in place. */
  divide(v: Float64Array, x: Float64Array): void;
  /** Applies `map` to the eigenvalues of x, in place. */
  mapEigenvalues(x: Float64Array, map: (eigenvalue: number) => number): void;
  /** λmin(xz) for x = V + α dx and z = V + α dz. It is not positive, or is NaN, if either is outside the cone. */
  lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number;
}

export function isSymmetric(cone: Cone): cone is SymmetricCone {
  return 'mapEigenvalues' in cone;
}

/** weight × vector vectorᵀ */
export interface RankOneTerm {
  readonly weight: number;
  readonly vector: Float64Array;
}

/** A cone of plain vectors, whose scaling is a diagonal matrix but for a few terms of rank one. */
export interface VectorCone extends Cone {
  /**
   * The matrix of `scaleDual` followed by `unscalePrimal`: writes its diagonal part, and returns the rest. With
   * `definite`, the diagonal is positive, and so is its sum with any of the terms.
   */
  squaredScaling(scaling: Float64Array, diagonal: Float64Array, definite: boolean): RankOneTerm[];
}
