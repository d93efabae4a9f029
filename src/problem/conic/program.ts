// The general conic program that CBF files and models state:
//
//     minimize or maximize cost•x + offset  with x in the variables' cones, and A•x + constant in the constraints' cones
//
// A PSD cone's coordinates are its packed lower triangle, unscaled, and • counts the off-diagonal ones twice.
// So are a Hermitian cone's, where an off-diagonal entry has two: its real part, and then its imaginary part.

import { TRAITS } from '../block-types.js';
import { positionOf, triangle } from '../packed.js';
import type { BlockType } from '../types.js';

export type ConeType = BlockType | 'zero' | 'nonpositive';

export interface ConicSet {
  readonly type: ConeType;
  /** The order of a matrix cone, or the length of any other. */
  readonly size: number;
  /** Of a power cone. */
  readonly alpha?: number;
  /** Whether it is the dual of the exponential or power cone that the rest names. */
  readonly isDual?: boolean;
}

/** The entries of a sparse matrix, in any order and with no coordinate repeated. */
export interface ConicEntries {
  readonly row: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
}

/** Σ weights[k] vᴴXv over the vectors v in `factors`, where X is a symmetric or Hermitian matrix of variables. */
export interface Squares {
  /** Its coordinates begin at `first`, and are in the order of this cone's, whether or not they must lie in it. */
  readonly matrix: { readonly first: number; readonly type: 'psd' | 'hermitian'; readonly size: number };
  readonly factors: { readonly re: Float64Array; readonly im?: Float64Array }[];
  readonly weights: number[];
}

export interface RowSquares extends Squares {
  readonly row: number;
}

export interface ConicProgram {
  readonly sense: 'minimize' | 'maximize';
  readonly variables: readonly ConicSet[];
  readonly constraints: readonly ConicSet[];
  readonly cost: Float64Array;
  readonly offset: number;
  readonly A: ConicEntries;
  readonly constant: Float64Array;
  /** Added to rows of A•x. A row has at most one item for each matrix. */
  readonly squares?: readonly RowSquares[];
}

/**
 * The Lagrangian is the objective minus duals•(A•x + constant) when minimizing, and plus that when maximizing, so
 * the duals lie in the dual cones of the constraints either way.
 */
export interface ConicPoint {
  readonly x: Float64Array;
  readonly duals: Float64Array;
}

/** How many coordinates an entry below the diagonal has. A vector has no such entries. */
function offDiagonalCoordinates(type: ConeType): number {
  return type === 'zero' || type === 'nonpositive' ? 0 : TRAITS[type].triangles;
}

export function dimension({ type, size }: ConicSet): number {
  const each = offDiagonalCoordinates(type);
  return each > 0 ? size + each * triangle(size - 1) : size;
}

/** The coordinate of the entry (i, j) of a matrix cone, or of its real part, from either triangle. */
export function coordinateOf(type: 'psd' | 'hermitian', i: number, j: number): number {
  return type === 'psd' ? positionOf(i, j) : Math.max(i, j) ** 2 + 2 * Math.min(i, j);
}

export function totalDimension(cones: readonly ConicSet[]): number {
  return cones.reduce((sum, cone) => sum + dimension(cone), 0);
}

export function dualCone(cone: ConicSet): ConicSet {
  const { type, size } = cone;
  switch (type) {
    case 'free':
      return { type: 'zero', size };
    case 'zero':
      return { type: 'free', size };
    case 'nonnegative':
    case 'nonpositive':
    case 'second-order':
    case 'rotated-second-order':
    case 'psd':
    case 'hermitian':
      return { type, size };
    case 'exponential':
    case 'power':
      return { ...cone, isDual: !cone.isDual };
  }
}

/** Visits every coordinate of a list of cones, with the number of times that • counts it. */
export function forEachCoordinate(
  cones: readonly ConicSet[],
  visit: (index: number, type: ConeType, weight: 1 | 2) => void,
): void {
  let index = 0;
  for (const { type, size } of cones) {
    for (let i = 0; i < size; i++) {
      const offDiagonal = i * offDiagonalCoordinates(type);
      for (let j = 0; j < offDiagonal; j++) visit(index++, type, 2);
      visit(index++, type, 1);
    }
  }
}
