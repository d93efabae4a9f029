// The problems of `longstep bench`. Each family gets a table and an equal share of the time.
import { schurFlops } from '../../constraints/dense/group.js';
import { hostSchurFlops } from '../../constraints/dense/partial-rank.js';
import type { SolverOptions } from '../../methods/types.js';
import { lovaszOrder, lovaszProblem } from '../../problem/lovasz.js';
import { triangle } from '../../problem/packed.js';
import { plantedProblem } from '../../problem/planted.js';
import type { Problem } from '../../problem/types.js';
import type { Result } from '../../solver/types.js';

/** The order of the block, and the number of constraints. */
export interface BenchSize {
  readonly n: number;
  readonly m: number;
}

export interface BenchFamily {
  readonly title: string;
  readonly options: SolverOptions & { readonly tolerance: number };
  /** Each has about four times the flops of the one before. */
  readonly sizes: readonly BenchSize[];
  /** The phase that takes most of the flops, and the heading for its figures. */
  readonly phase: keyof Result['seconds'];
  readonly heading: string;
  /** Those of that phase, in one iteration. */
  flops(size: BenchSize): number;
  /** Set where the true count depends on the iterates, and only grows as `flops` does. No rate is then given. */
  readonly isUncounted?: boolean;
  /** What the CPU's time in that phase grows with, if not with `flops`. */
  hostCost?(size: BenchSize): number;
  /** Of the largest array. */
  bytes(size: BenchSize): number;
  build(size: BenchSize): { problem: Problem; optimum?: number };
}

/** Of a problem with one entry in each, as objects. */
const BYTES_A_CONSTRAINT = 2000;

const PATH_FOLLOWING = { method: 'predictor-corrector', tolerance: 1e-8 } as const;

export const FAMILIES: readonly BenchFamily[] = [
  {
    title: 'Dense problems with a planted optimum',
    options: PATH_FOLLOWING,
    sizes: [25, 35, 50, 70, 100, 140, 200, 280, 400, 560].map((n) => ({ n, m: 5 * n })),
    phase: 'schur',
    heading: 'Schur',
    flops: ({ n, m }) => schurFlops([n], m),
    hostCost: ({ n, m }) => hostSchurFlops([n], m),
    bytes: ({ n, m }) => 8 * m * triangle(n),
    build: ({ n, m }) => plantedProblem(n, m, 1),
  },
  {
    title: 'Sparse problems, the Lovász numbers of random graphs',
    options: PATH_FOLLOWING,
    sizes: [500, 800, 1300, 2000, 3200, 5000, 8000, 13_000].map((m) => ({ n: lovaszOrder(m), m })),
    phase: 'factor',
    heading: 'factor',
    flops: ({ m }) => m ** 3 / 3,
    bytes: ({ m }) => 8 * triangle(m),
    build: ({ m }) => ({ problem: lovaszProblem(m, 1) }),
  },
  {
    title: 'Many constraints, by ADMM: the Lovász numbers of random graphs with half of all edges',
    options: { method: 'admm', tolerance: 1e-7 },
    sizes: [40, 64, 100, 160, 250, 400, 640, 1000].map((n) => ({ n, m: (n * n) / 4 })),
    phase: 'step',
    heading: 'steps',
    flops: ({ n }) => n ** 3,
    isUncounted: true,
    bytes: ({ m }) => BYTES_A_CONSTRAINT * m,
    build: ({ n, m }) => ({ problem: lovaszProblem(m, 1, n) }),
  },
];
