// One measurement of the built package in a process of its own. It takes a `Job` and prints an `Outcome`, as JSON.

import type { SolverOptions } from '../../src/methods/types.js';
import { worstError } from '../../src/problem/measures/dimacs.js';
import type { Result } from '../../src/solver/types.js';
import { build, type Instance } from './instance.js';
import { loadPackage } from './package.js';

export interface Job {
  readonly instance: Instance;
  /** Without options the problem is only built, or read. */
  readonly options?: SolverOptions;
  /** Whether to time a second solve in the same process too. */
  readonly twice?: boolean;
  /** A small problem to solve first, with the same options. */
  readonly warmUp?: Instance;
  /** The URL of another build's index.js. */
  readonly index?: string;
}

export interface Outcome extends Omit<Result, 'X' | 'y' | 'Z' | 'seconds'> {
  /** Of the solve, or else of the reading. */
  readonly seconds: number;
  readonly secondSeconds?: number;
  readonly warmUpPhases?: Result['seconds'];
  readonly phases: Result['seconds'];
  readonly error: number;
  readonly optimum?: number;
  readonly peakBytes: number;
}

async function run({ instance, options, twice, warmUp, index }: Job): Promise<Partial<Outcome>> {
  const { solve } = await loadPackage(index);
  const began = performance.now();
  const { problem, optimum } = await build(instance);
  if (!options) return { seconds: (performance.now() - began) / 1000 };
  const warmUpPhases = warmUp && (await solve((await build(warmUp)).problem, options)).seconds;
  const { X, y, Z, seconds, ...result } = await solve(problem, options);
  const error = result.certificateError ?? worstError(result.errors);
  const secondSeconds = twice ? (await solve(problem, options)).seconds.solve : undefined;
  return { ...result, seconds: seconds.solve, secondSeconds, warmUpPhases, phases: seconds, error, optimum };
}

try {
  const outcome = await run(JSON.parse(process.argv[2]));
  console.log(JSON.stringify({ ...outcome, peakBytes: 1024 * process.resourceUsage().maxRSS }));
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
}
