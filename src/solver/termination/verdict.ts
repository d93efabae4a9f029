// What the iterations have shown, and which of several answers to give.
import { reportValues } from '../../problem/convention.js';
import type { Convention } from '../../problem/types.js';
import type { Certificate, Optimum } from './answer.js';
import type { RayGrade } from './ray-grade.js';

/** `near-optimal` allows this many times the tolerance. */
export const NEAR = 1000;
/** An objective is accurate within this many times the tolerance. A gap at the tolerance alone makes about 2. */
export const ACCURATE = 5;
/** The scaled problem has to be solved too, to this many times the tolerance, before the iterations stop. */
export const SCALED_SLACK = 100;
/** A point whose scaled error is above this, and above what `SCALED_SLACK` allows, is no answer at all. */
export const UNTRUSTED = 1e-2;

/** Why the iterations ended. */
export type Ending = 'converged' | 'no-progress' | 'no-step' | 'iteration-limit' | 'time-limit' | 'aborted';

/** The optimum C•X = bᵀy, where it has been shown by other means than an f64 point. */
export interface KnownValue {
  readonly value: number;
  /** Absolute. */
  readonly error: number;
  /** How it was shown, such as "in double-double arithmetic". */
  readonly source: string;
}

export interface Verdict {
  readonly ending: Ending;
  readonly answer: Optimum | Certificate;
  /** False where the errors may be small only because the data is, or because the iterates diverge. */
  readonly isTrusted: boolean;
  readonly value?: KnownValue;
  /** That of a certificate from the f64 iteration. */
  readonly grade?: RayGrade;
  /** A ray that came close to a certificate, and does not rule out a huge feasible point. */
  readonly suspect?: Certificate;
  /** What became of double-double, if the f64 ending called for it. */
  readonly rung?: 'tried' | 'too-slow' | 'too-large';
  /** Appended to the message. */
  readonly note?: string;
}

export function isInterruption(ending: Ending): ending is 'iteration-limit' | 'time-limit' | 'aborted' {
  return ending === 'iteration-limit' || ending === 'time-limit' || ending === 'aborted';
}

/** An absolute error of the objective, relative to 1 + |objective|. */
export function relativeError(convention: Convention, error: number, value: number): number {
  return error / (1 + Math.abs(reportValues(convention, value, value).objective));
}

/** The value that `objective` reports. */
export function ownValue({ form }: Convention, { primalValue, dualValue }: Optimum): number {
  return form === 'primal' ? primalValue : dualValue;
}

/** The relative error of a point's objective: measured where the optimum is known, and otherwise estimated. */
export function objectiveErrorOf(convention: Convention, point: Optimum, known?: KnownValue): number {
  const value = ownValue(convention, point);
  return relativeError(convention, known ? Math.abs(value - known.value) + known.error : point.valueError, value);
}

/**
 * The point to give once the optimum is known. An accurate objective counts for more than small errors. One with an
 * inaccurate objective earns a status only if it is `optimal`, or is the `incumbent`, which had one already.
 */
export function settle(
  convention: Convention,
  points: readonly Optimum[],
  value: KnownValue,
  tolerance: number,
  incumbent?: Optimum,
): Verdict {
  const offBy = (point: Optimum): number => objectiveErrorOf(convention, point, value) / tolerance;
  const ranks: ((point: Optimum) => boolean)[] = [
    (point) => point.error <= NEAR * tolerance && offBy(point) <= ACCURATE,
    (point) => point.error <= tolerance && offBy(point) <= NEAR,
    (point) => point === incumbent && point.error <= NEAR * tolerance && offBy(point) <= NEAR,
  ];
  const all = incumbent ? [...points, incumbent] : points;
  const byError = all.toSorted(
    (p, q) => Math.max(p.error, tolerance) - Math.max(q.error, tolerance) || offBy(p) - offBy(q),
  );
  const earned = ranks.map((holds) => byError.find(holds)).find(Boolean);
  const answer = earned ?? byError.find((point) => offBy(point) <= NEAR) ?? byError[0];
  return { ending: 'converged', answer, isTrusted: earned !== undefined, value };
}
