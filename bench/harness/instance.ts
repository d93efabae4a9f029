import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { schurFlops } from '../../src/constraints/dense/group.js';
import { plantedProblem } from '../../src/problem/planted.js';
import type { Problem } from '../../src/problem/types.js';
import { chainProblem } from './chain.js';
import { phaseRetrievalProblem, rankTwoProblem } from './factored.js';
import { loadPackage } from './package.js';
import { tomographyProblem } from './tomography.js';

export interface Size {
  readonly n: number;
  readonly m: number;
}

const FAMILIES = {
  planted: plantedProblem,
  tomography: (n, m, seed) => ({ problem: tomographyProblem(n, m, seed) }),
  chain: chainProblem,
  'rank-two': rankTwoProblem,
  'phase-retrieval': (n, m, seed) => phaseRetrievalProblem(n, m, seed, false),
  'complex-phase-retrieval': (n, m, seed) => phaseRetrievalProblem(n, m, seed, true),
} satisfies Record<string, (n: number, m: number, seed: number) => Built>;

export interface Generated extends Size {
  readonly family: keyof typeof FAMILIES;
  readonly seed: number;
}

/** Names a problem, so that each process can make or read its own copy. */
export type Instance = Generated | { readonly file: string };

export interface Built {
  readonly problem: Problem;
  readonly optimum?: number;
}

export function nameOf(instance: Instance): string {
  return 'file' in instance ? basename(instance.file) : `${instance.family} ${instance.n} × ${instance.m}`;
}

/** The useful flops of one iteration's Schur matrix. */
export function flopsOf({ n, m }: Size): number {
  return schurFlops([n], m);
}

export async function build(instance: Instance): Promise<Built> {
  if ('file' in instance) {
    const { readProblem } = await loadPackage();
    return {
      problem: await readProblem(createReadStream(instance.file, { highWaterMark: 2 ** 20 }), { name: instance.file }),
    };
  }
  const { family, n, m, seed } = instance;
  return FAMILIES[family](n, m, seed);
}
