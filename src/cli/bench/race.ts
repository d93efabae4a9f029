// Solves one family's problems on each backend, for as long as there is time.
import { totalmem } from 'node:os';
import { worstError } from '../../problem/measures/dimacs.js';
import { ShaderTimer } from '../../runtime/webgpu/timer.js';
import { solveProblem } from '../../solver/solve.js';
import type { Result } from '../../solver/types.js';
import { figure } from '../bench-table.js';
import type { BenchFamily, BenchSize } from './families.js';

/** The memory that a problem's largest array may take, as a share of the machine's. */
const MEMORY_SHARE = 1 / 6;
/** A solve that was expected to fit gets at least this long. */
const LEAST_LIMIT_SECONDS = 10;

export interface BenchRun {
  readonly size: BenchSize;
  readonly backend: Result['backend'];
  readonly result: Result;
  /** The worst of the DIMACS errors and the distance from the optimum, if that is known. */
  readonly error: number;
  /** For a run on the device: what its timestamps gave, if it has any, and the backend that `auto` starts on. */
  readonly shaderSeconds?: number;
  readonly auto?: Result['backend'];
}

/** From an earlier run of the backend, for as many iterations: the main phase grows with its cost, and the rest as n³. */
export function expectedSeconds({ phase, flops, hostCost }: BenchFamily, last: BenchRun, size: BenchSize): number {
  const { solve, [phase]: main } = last.result.seconds;
  const cost = (last.backend === 'cpu' && hostCost) || flops;
  return (main * cost(size)) / cost(last.size) + (solve - main) * (size.n / last.size.n) ** 3;
}

/** Solves the first size untimed, so that no timed run compiles a shader or waits for the engine to optimize. */
export async function warmUp(
  family: BenchFamily,
  device: GPUDevice | undefined,
  maxIterations?: number,
): Promise<void> {
  const { problem } = family.build(family.sizes[0]);
  await solveProblem(problem, { ...family.options, backend: 'cpu' });
  if (device) await solveProblem(problem, { ...family.options, backend: 'webgpu', maxIterations });
}

/**
 * Grows the problem while any backend's next solve fits its share of the time left. The first size always runs.
 * `device` is the kept one, which the solves find by themselves.
 */
export async function race(family: BenchFamily, device: GPUDevice | undefined, deadline: number): Promise<BenchRun[]> {
  const runs: BenchRun[] = [];
  let backends: Result['backend'][] = device ? ['cpu', 'webgpu'] : ['cpu'];
  for (const size of family.sizes) {
    const left = (deadline - performance.now()) / 1000;
    const due = backends.filter((backend) => {
      const last = runs.findLast((run) => run.backend === backend);
      return (
        !last || (last.result.status !== 'time-limit' && expectedSeconds(family, last, size) < left / backends.length)
      );
    });
    if (due.length === 0 || family.bytes(size) > MEMORY_SHARE * totalmem()) break;
    const { problem, optimum } = family.build(size);
    const options = {
      ...family.options,
      timeLimit: runs.length === 0 ? undefined : Math.max(left, LEAST_LIMIT_SECONDS),
    };
    for (const backend of due) {
      const timer = device && backend === 'webgpu' ? ShaderTimer.start(device) : undefined;
      const result = await solveProblem(problem, { ...options, backend });
      const shaderSeconds = await timer?.stop();
      const chosen = backend === 'webgpu' ? await solveProblem(problem, { ...options, maxIterations: 0 }) : undefined;
      const distance = optimum === undefined ? 0 : (result.objective - optimum) / (1 + Math.abs(optimum));
      const error = worstError([...result.errors, distance]);
      console.error(`${size.n} × ${size.m}, ${backend}: ${result.status} in ${figure(result.seconds.solve)} s`);
      runs.push({ size, backend, result, error, shaderSeconds, auto: chosen?.backend });
    }
    backends = due;
  }
  return runs;
}
