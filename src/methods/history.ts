import { reportValues } from '../problem/convention.js';
import type { Convention } from '../problem/types.js';
import type { Clock } from './clock.js';
import type { Iteration, MethodName, Settings } from './types.js';

/** A step as a method knows it: C•X, bᵀy and the residuals are those of (P) and (D), in the caller's units. */
export interface StepRecord extends Omit<Iteration, 'iteration' | 'objective' | 'dualObjective' | 'seconds'> {
  readonly primalValue: number;
  readonly dualValue: number;
}

/** The steps of all attempts of a solve, and what is left of `maxIterations`. */
export class History {
  constructor(
    private readonly convention: Convention,
    private readonly settings: Settings,
    private readonly clock: Clock,
    readonly items: Iteration[] = [],
    private readonly counts: Map<MethodName, number> = new Map(),
  ) {}

  /** The same history, for steps on another form of the problem. */
  under(convention: Convention): History {
    return new History(convention, this.settings, this.clock, this.items, this.counts);
  }

  /** Each method has the limit to itself. */
  isSpent(method: MethodName): boolean {
    return (this.counts.get(method) ?? 0) >= this.settings.maxIterations;
  }

  record({ primalValue, dualValue, primalResidual, dualResidual, ...rest }: StepRecord): void {
    const item: Iteration = {
      iteration: this.items.length + 1,
      ...reportValues(this.convention, primalValue, dualValue),
      ...(this.convention.form === 'primal'
        ? { primalResidual, dualResidual }
        : { primalResidual: dualResidual, dualResidual: primalResidual }),
      ...rest,
      seconds: this.clock.elapsed,
    };
    this.items.push(item);
    this.counts.set(rest.method, (this.counts.get(rest.method) ?? 0) + 1);
    this.settings.onIteration?.({ ...item });
  }
}
