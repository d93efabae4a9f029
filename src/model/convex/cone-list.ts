// Small cones, written out one coordinate at a time.
import type { ConicSet } from '../../problem/conic/program.js';
import { termsOf } from '../affine/pending.js';
import { ONE, TermsBuilder } from '../affine/terms.js';
import type { Affine, Conic } from '../affine/types.js';

/** A number, or a multiple of one entry of an expression. */
export type Summand = number | { readonly of: Affine; readonly entry: number; readonly weight: number };
type Coordinate = Summand | readonly Summand[];

export function pick(of: Affine, entry = 0): Summand {
  return { of, entry, weight: 1 };
}

export function minus(summand: Summand): Summand {
  return typeof summand === 'number' ? -summand : { ...summand, weight: -summand.weight };
}

export class ConeList {
  private readonly cones: ConicSet[] = [];
  private readonly out = new TermsBuilder();
  private rows = 0;

  /** bound ≥ scale × exp(power / scale) */
  exponential(bound: Coordinate, scale: Coordinate, power: Coordinate): void {
    this.add({ type: 'exponential', size: 3 }, [bound, scale, power]);
  }

  /** first^α second^(1−α) ≥ |below| */
  power(alpha: number, first: Coordinate, second: Coordinate, below: Coordinate): void {
    this.add({ type: 'power', size: 3, alpha }, [first, second, below]);
  }

  nonnegative(coordinate: Coordinate): void {
    this.add({ type: 'nonnegative', size: 1 }, [coordinate]);
  }

  finish(): Conic {
    return { cones: this.cones, coordinates: this.out.finish() };
  }

  private add(cone: ConicSet, coordinates: readonly Coordinate[]): void {
    this.cones.push(cone);
    for (const coordinate of coordinates) {
      for (const summand of [coordinate].flat()) {
        if (typeof summand === 'number') this.out.push(2 * this.rows, ONE, summand);
        else this.out.addEntry(termsOf(summand.of), summand.entry, this.rows, summand.weight);
      }
      this.rows++;
    }
  }
}
