import type { Point } from '../point.js';
import type { Direction } from './directions.js';

/** A direction that has been estimated, and the step in N(θ) along it if that was needed to choose it. */
export interface Proposal {
  readonly direction: Direction;
  readonly step?: number;
}

/** A rule for choosing D_v. */
export interface StepRule {
  propose(point: Point): Promise<Proposal>;
  /** A safer direction to try as well, when the step along the proposal gains too little. */
  fallback?(point: Point, used: Direction): Promise<Proposal>;
}
