// What an attempt has shown. It is plain data, measured on the problem that the attempt was given, and no status.
import { reportValues, valueScale } from '../problem/convention.js';
import type { BlockError } from '../problem/measures/block-errors.js';
import type { Measurement } from '../problem/measures/dimacs.js';
import type { RayGrade } from '../problem/measures/ray-grade.js';
import type { Convention, Solution } from '../problem/types.js';
import type { MethodName } from './types.js';

/** `near-optimal` allows this many times the tolerance. */
export const NEAR = 1000;

/** Why the iterations ended. */
export type Ending = 'converged' | 'no-progress' | 'no-step' | 'iteration-limit' | 'time-limit' | 'aborted';

/**
 * Why a point's small errors may mean nothing.
 * - `small-data`: they are large beside the data itself.
 * - `divergence`: the iterates were growing without bound.
 * - `ray`: a ray came close to showing that there is no feasible point.
 * - `feasibility`: neither an interior nor a settled residual has shown that there is one.
 * - `margin`: what it misses could pay for a margin, and nothing else has shown that side feasible.
 * - `rounding`: it is so large that the data's last bits decide its value.
 * - `other-value`: the optimum was found to be elsewhere.
 */
export type Doubt = 'small-data' | 'divergence' | 'ray' | 'feasibility' | 'margin' | 'rounding' | 'other-value';

export interface Optimum extends Measurement {
  readonly kind: 'optimum';
  readonly solution: Solution;
  readonly block: BlockError;
  /** The worst of the six errors, the block's, and the gap in the objective's own unit. */
  readonly error: number;
  /** Whether the last bits of the data could move its objective. */
  readonly isFragile?: boolean;
  /** The side whose margins the point's violations could pay for. */
  readonly inDebt?: 'primal' | 'dual';
  readonly doubt?: Doubt;
}

export interface Certificate {
  readonly kind: 'certificate';
  /** Which of (P) and (D) it shows to be infeasible. */
  readonly side: 'primal' | 'dual';
  readonly solution: Solution;
  readonly error: number;
  readonly grade: RayGrade;
  /** What found the face on which it was measured, if it holds only there. */
  readonly face?: string;
}

/** The optimum C•X = bᵀy, where it has been shown by other means than an f64 point. */
export interface KnownValue {
  readonly value: number;
  /** Absolute. */
  readonly error: number;
  /** How it was shown, such as "in double-double arithmetic". */
  readonly source: string;
}

export interface Finding {
  readonly method: MethodName;
  readonly precision: 'f64' | 'double-double';
  readonly ending: Ending;
  readonly points: readonly Optimum[];
  readonly ray?: Certificate;
  readonly value?: KnownValue;
  /** A side that a point of its own has shown to meet its margins. */
  readonly feasible?: 'primal' | 'dual';
  /** The value on a face of the cone. It is the problem's own if `isProven`, and otherwise at least a rival. */
  readonly face?: KnownValue & { readonly isProven: boolean };
}

export function isInterruption(ending: Ending): ending is 'iteration-limit' | 'time-limit' | 'aborted' {
  return ending === 'iteration-limit' || ending === 'time-limit' || ending === 'aborted';
}

/** An absolute error of the objective, relative to 1 + |objective|, or to less in small units. */
export function relativeError(convention: Convention, error: number, value: number): number {
  return error / valueScale(convention, Math.abs(reportValues(convention, value, value).objective));
}
