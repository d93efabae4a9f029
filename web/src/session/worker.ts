// Holds the page's problem and its solution, and does all the work on them that could make the page wait.
import { expose } from 'comlink';
import { type Iteration, type Problem, type Result, readProblem, solve, writeSolution } from 'longstep';
import { lovaszProblem } from '../../../src/problem/lovasz.js';
import { isMatrix } from '../../../src/problem/packed.js';
import { plantedProblem } from '../../../src/problem/planted.js';
import { describeShape } from '../format.js';
import { leadingComments } from './comments.js';
import { nearestCorrelation } from './correlation.js';
import { buildGraph, relaxation, roundCut } from './max-cut.js';
import { phaseRetrieval, recoverSignal } from './phase-retrieval.js';
import type { BlockView, Choice, Description, Settings, Side, Summary } from './types.js';
import { viewBlock } from './view.js';

interface Loaded {
  problem: Problem;
  /** What an example makes of the solution's first block. */
  interpret?(X: Float64Array): Promise<Pick<Summary, 'cut' | 'recovery'>>;
}

async function build(choice: Choice): Promise<Loaded> {
  switch (choice.kind) {
    case 'file':
      return { problem: await readProblem(choice.file) };
    case 'dense':
      return plantedProblem(choice.n, choice.m, 1);
    case 'lovasz':
      return { problem: lovaszProblem(choice.edges + 1, 1) };
    case 'correlation':
      return { problem: nearestCorrelation() };
    case 'phase':
      return { problem: phaseRetrieval(), interpret: async (X) => ({ recovery: recoverSignal(X) }) };
    case 'max-cut': {
      const graph = buildGraph();
      return { problem: relaxation(graph), interpret: async (X) => ({ cut: await roundCut(graph, X) }) };
    }
  }
}

/** The largest matrix block, or else the first block. */
function mainBlock({ blocks }: Problem): number {
  const orders = blocks.map((block) => (isMatrix(block) ? block.size : 0));
  return orders.reduce((best, order, k) => (order > orders[best] ? k : best), 0);
}

/** The page calls `load` first, and `solve` before it asks about a solution. */
export class Workbench {
  private problem!: Problem;
  private result!: Result;
  private interpret: Loaded['interpret'];
  private controller = new AbortController();

  async load(choice: Choice): Promise<Description> {
    const { problem, interpret } = await build(choice);
    this.problem = problem;
    this.interpret = interpret;
    return {
      shape: describeShape(problem.blocks, problem.b.length),
      blockCount: problem.blocks.length,
      comments: choice.kind === 'file' ? await leadingComments(choice.file) : '',
      warnings: problem.warnings ?? [],
      form: problem.convention?.form ?? 'primal',
    };
  }

  async solve(settings: Settings, onIteration: (iteration: Iteration) => unknown): Promise<Summary> {
    this.controller = new AbortController();
    let shown: unknown;
    this.result = await solve(this.problem, {
      ...settings,
      signal: this.controller.signal,
      onIteration: (iteration) => {
        shown = onIteration(iteration);
      },
    });
    // Iterations travel on a port of their own, so the summary could overtake the last of them.
    await shown;
    const { X, Z: _Z, ...summary } = this.result;
    return {
      ...summary,
      side: X.some((entries) => entries.some(Boolean)) ? 'X' : 'Z',
      block: mainBlock(this.problem),
      ...(await this.interpret?.(X[0])),
    };
  }

  /** Gets the solver's code compiled, so that the first of two timed solves does not pay for both. */
  async warmUp(): Promise<void> {
    await solve(plantedProblem(30, 120, 1).problem, { backend: 'cpu' });
  }

  abort(): void {
    this.controller.abort();
  }

  view(side: Side, block: number): Promise<BlockView> {
    return viewBlock(this.problem.blocks[block], this.result[side][block]);
  }

  solutionFile(): Blob {
    return new Blob([writeSolution(this.result, this.problem)], { type: 'application/octet-stream' });
  }
}

expose(new Workbench());
