import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { type Finished, type Limits, numberAfter, runProcess } from '../harness/process.js';
import type { Settings } from '../harness/settings.js';
import { type PeerAnswer, type PeerTask, splitSolution } from './peer.js';

const OUTPUT = 'sdpa.out';

export interface SdpaParameters {
  readonly tolerance?: number;
  readonly iterations?: number;
  readonly printSolution?: boolean;
  /** Whether to end with the DIMACS errors, which takes time. */
  readonly printErrors?: boolean;
}

/** Runs SDPA with its default parameters, but for those given. It prints no solution unless asked. */
export function runSdpa(
  file: string,
  folder: string,
  limits: Limits,
  parameters: SdpaParameters = {},
): Promise<Finished> {
  const { tolerance = 1e-7, iterations = 100, printSolution, printErrors } = parameters;
  const print = printSolution ? '%+.16e' : 'NOPRINT';
  const values = [iterations, tolerance, 100, 2, -1e5, 1e5, 0.1, 0.2, 0.9, tolerance, print, print, print, '%+.16e'];
  writeFileSync(join(folder, 'param.sdpa'), values.map((value) => `${value} ;\n`).join(''));
  const threads = `${limits.threads ?? availableParallelism()}`;
  return runProcess(
    'sdpa',
    ['-ds', file, '-o', OUTPUT, '-p', 'param.sdpa', '-numThreads', threads, ...(printErrors ? ['-dimacs'] : [])],
    limits,
    folder,
  );
}

export async function sdpa({ problem, folder, sdpaFile }: PeerTask, settings: Settings): Promise<PeerAnswer> {
  const parameters = { tolerance: settings.tolerance, printSolution: true };
  const { stdout, peakBytes } = await runSdpa(await sdpaFile(), folder, settings, parameters);
  const printed = /xVec =([\s\S]*)main loop time/.exec(readFileSync(join(folder, OUTPUT), 'utf8'))?.[1] ?? '';
  const solution = splitSolution(Float64Array.from(printed.match(/[-+]\d[^,}\s]*/g) ?? [], Number), problem);
  return {
    status: /phase\.value\s*=\s*(\w+)/.exec(stdout)?.[1] ?? 'no status',
    seconds: numberAfter(stdout, 'main loop time ='),
    iterations: numberAfter(stdout, 'Iteration ='),
    peakBytes,
    solution: solution && { ...solution, y: solution.y.map((x) => -x) },
  };
}
