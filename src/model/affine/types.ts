// What an expression is made of: affine functions of a model's unknowns, and of quantities derived from them.
import type { ConicSet, Squares } from '../../problem/conic/program.js';

export type Kind = 'scalar' | 'vector' | 'matrix';

/** A vector is a column. */
export interface Shape {
  readonly kind: Kind;
  readonly rows: number;
  readonly cols: number;
}

/** A model's variables. Unknown j + 1 is coordinate j of the cones, and cone k begins at coordinate starts[k]. */
export interface Scope {
  readonly cones: ConicSet[];
  readonly starts: number[];
  coordinates: number;
}

/**
 * The nonzero terms of a matrix of affine functions, in order of place. The real part of entry k, counted row by row,
 * has the place 2k, and its imaginary part 2k + 1. No unknown repeats at a place. The unknown ~d is `derived[d]`.
 */
export interface Terms {
  readonly form: 'terms';
  /** Not 32-bit, since a sparse matrix may have more entries than that. */
  readonly place: Float64Array;
  readonly unknown: Int32Array;
  readonly coefficient: Float64Array;
  readonly derived: readonly Derived[];
}

/** vᴴXv for a matrix variable X: one term in place of n²/2. */
export interface Square {
  readonly matrix: Squares['matrix'];
  readonly vector: Squares['factors'][number];
}

export interface AtomEntry {
  readonly atom: Atom;
  readonly index: number;
}

export type Derived = Square | AtomEntry;

/** Σ weights[k]·parts[k], not yet added up. A sum has a larger `age` than any of its parts. */
export interface PendingSum {
  readonly form: 'sum';
  readonly parts: readonly Affine[];
  readonly weights: readonly number[];
  readonly age: number;
}

/** left · core · rightᵀ for constant `left` and `right`, not yet multiplied out. */
export interface Sandwich {
  readonly form: 'sandwich';
  readonly left: Terms;
  readonly core: Affine;
  readonly right: Terms;
  /** How many entries have been formed one by one. */
  picked: number;
}

/** A function whose term makes some entry convex, and one whose term makes some entry concave. */
export interface Curvature {
  readonly convex?: Atom;
  readonly concave?: Atom;
}

export interface Affine extends Shape {
  /** The model whose variables or parameters appear. Plain data has none. */
  readonly owner?: Scope;
  /** No variable went into it. */
  readonly constant: boolean;
  /** Its value is reported as complex, even if the imaginary part happens to be zero. */
  readonly complex: boolean;
  /** A scalar, or a row times a column, which can stand for one. */
  readonly number: boolean;
  /** Absent if it is affine in the variables themselves. */
  readonly curvature?: Curvature;
  /** Set on a symmetric or Hermitian variable itself. */
  readonly matrix?: Squares['matrix'];
  /** It is a sandwich or a sum with one, so that a few entries cost far less than all of them. */
  readonly deferred: boolean;
  body: Terms | PendingSum | Sandwich;
  /** All its terms, once they have been asked for. */
  terms?: Terms;
}

/** Coordinates that must lie in cones. Coordinate r is entry r of the terms. */
export interface Conic {
  readonly cones: readonly ConicSet[];
  readonly coordinates: Terms;
}

/** Where a function puts the variables and constraints that stand for it. */
export interface Auxiliary {
  readonly scope: Scope;
  impose(conic: Conic): void;
}

/** What is known of a function when it is replaced by a bound. */
export interface AtomUse {
  /** Those of its entries that the model uses. */
  readonly entries: readonly number[];
}

export interface AtomRule {
  readonly name: string;
  readonly bend: 'convex' | 'concave';
  readonly nonnegative: boolean;
  /** What its argument must be, if not everything will do. */
  readonly domain?: string;
  /** Its entries at a constant argument. */
  value(argument: Affine): ArrayLike<number>;
  /** An affine expression that is at least a convex function, or at most a concave one, and can equal it. */
  bound(argument: Affine, auxiliary: Auxiliary, use: AtomUse): Affine;
  /** That `entries[k]` is at most entry k of `limits`, with no new variable: cone k, of which that is coordinate 0. */
  within?(argument: Affine, entries: readonly number[], limits: Affine): Conic;
}

/** A convex or concave function of one argument. */
export interface Atom extends AtomRule {
  readonly argument: Affine;
}
