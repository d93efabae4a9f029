import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packProblem } from '../../src/problem/input/pack.js';
import { forEachEntry, fullLength, packedLength } from '../../src/problem/packed.js';
import type { Problem } from '../../src/problem/types.js';
import { NoResult, runProcess } from '../harness/process.js';
import type { Settings } from '../harness/settings.js';
import { type PeerAnswer, type PeerTask, splitSolution } from './peer.js';

const SCRIPT = fileURLToPath(new URL('run_cvxopt.py', import.meta.url));

/** A system's CVXOPT is often not seen by the first Python on the path. */
function findPython(): string {
  const hasCvxopt = (python: string): boolean => spawnSync(python, ['-c', 'import cvxopt, numpy']).status === 0;
  const python = ['/usr/bin/python3', 'python3'].find(hasCvxopt);
  if (!python) throw new NoResult('missing: no Python has cvxopt and numpy');
  return python;
}

/** b, then for each block its part of C and of every A[i], packed. */
function writeNumbers(problem: Problem, file: string): void {
  const { blocks, b } = packProblem(problem);
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, b);
  for (const block of blocks) {
    writeSync(descriptor, block.cost);
    const values = new Float64Array(packedLength(block));
    const put = (position: number, value: number): void => {
      values[position] = value;
    };
    for (let i = 0, r = 0; i < b.length; i++) {
      values.fill(0);
      if (block.rows.constraints[r] === i) forEachEntry(block.rows, r++, put);
      writeSync(descriptor, values);
    }
  }
  closeSync(descriptor);
}

export async function cvxopt({ problem, folder }: PeerTask, settings: Settings): Promise<PeerAnswer> {
  const python = findPython();
  const { blocks, b } = problem;
  const bytes = 8 * b.length * blocks.reduce((sum, block) => sum + fullLength(block), 0);
  if (3 * bytes > totalmem()) throw new NoResult('too large as dense data');
  const input = join(folder, 'cvxopt.in');
  const output = join(folder, 'cvxopt.out');
  if (!existsSync(input)) writeNumbers(problem, input);
  const job = JSON.stringify({ blocks, m: b.length, tolerance: settings.tolerance, input, output });
  const { stdout } = await runProcess(python, [SCRIPT, job], settings);
  const numbers = new Float64Array(new Uint8Array(readFileSync(output)).buffer);
  return { ...JSON.parse(stdout), solution: splitSolution(numbers, problem) };
}
